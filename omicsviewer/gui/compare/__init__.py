"""The Compare workspace: which features differ between groups, and whether that will hold up."""
