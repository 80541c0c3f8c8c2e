"""A study's steps and parameters, to be applied to the next cohort."""
