"""Glycans in a run, by GPA (Wang 2017, chapter 3)."""
