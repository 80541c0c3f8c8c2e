"""OmicsViewer's Python API."""
