"""The Deconvolve workspace."""
