"""Peaks in single runs."""
