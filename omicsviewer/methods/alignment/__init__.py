"""Retention-time alignment: one warp for each run, then ncGTW for each feature that needs it."""
