"""Page 2: the listed features as tiles."""
