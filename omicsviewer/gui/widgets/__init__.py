"""Small parts that the shell and the workspaces are built from."""
