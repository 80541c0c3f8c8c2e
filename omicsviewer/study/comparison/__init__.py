"""Cases against controls: tests, panels and pathways on a study's tables."""
