"""Unmix: the sources that the samples are mixed from, found without their groups."""
