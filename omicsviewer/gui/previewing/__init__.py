"""What the workspaces that preview a method on a table have in common."""
