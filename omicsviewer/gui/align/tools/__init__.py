"""The right pane: the verdict, ncGTW's settings, and the tabs that lead to the repairs."""
