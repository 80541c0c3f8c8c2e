"""The Runs workspace: the sample sheet and the raw data."""
