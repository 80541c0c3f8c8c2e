"""Bayesian peptide detection (Sun 2012, chapters II and III)."""
