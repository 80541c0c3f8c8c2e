"""Page 3: all features and all runs at once."""
