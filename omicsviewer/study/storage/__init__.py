"""The study file: typed records in SQLite, with a log of edits."""
