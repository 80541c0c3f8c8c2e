"""Purification of mixed samples by topic models (Wang 2017, chapter 4)."""
