"""The Align workspace: judge and tune the realignment of each feature."""
