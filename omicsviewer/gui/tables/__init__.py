"""The one table for every list."""
