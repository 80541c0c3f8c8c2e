"""Purification of a study's tables. It makes a new named table, which has seen the labels."""
