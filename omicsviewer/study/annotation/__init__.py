"""Peptides and glycans in a study: fits, the analyst's decisions, and what views and exports need."""
