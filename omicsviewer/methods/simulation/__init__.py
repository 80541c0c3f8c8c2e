"""Seeded data with a known truth."""
