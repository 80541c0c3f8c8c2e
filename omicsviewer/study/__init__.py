"""The study file, its edits, and one step for each job."""
