"""The Purify half of the Deconvolve workspace."""
