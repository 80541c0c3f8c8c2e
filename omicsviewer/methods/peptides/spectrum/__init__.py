"""BPDA for one spectrum."""
