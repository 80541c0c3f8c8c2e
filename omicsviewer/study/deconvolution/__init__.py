"""Deconvolution of a study's tables: solving, keeping and comparing solutions."""
