"""Drift correction from the aligned scans of each peak: GPRM-EIC and 2D-GPRM-EIC."""
