"""The peptide views."""
