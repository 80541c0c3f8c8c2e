"""Normalization and imputation of a study's tables. Each makes a new named table."""
