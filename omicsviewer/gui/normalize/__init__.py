"""The Normalize workspace: signal drift and missing values."""
