"""Glycans in Annotate: their ions, how those elute together, and their compositions."""
