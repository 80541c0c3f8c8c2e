"""The plots that every workspace shares."""
