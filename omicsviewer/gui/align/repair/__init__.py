"""Repairing a feature by hand: bounds, pins, absent marks, splits, merges and new features."""
