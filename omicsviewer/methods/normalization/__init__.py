"""Removing dilution, drift and batch steps from a table, and proving that it helped."""
