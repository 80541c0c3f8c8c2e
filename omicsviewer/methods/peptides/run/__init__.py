"""BPDA2d: the peptides of an LC-MS run (Sun 2012, chapter III)."""

from omicsviewer.methods.peptides.run.detection import bpda2d
from omicsviewer.methods.peptides.run.result import RunFit, eluting, elution_profile, isotope_peaks

__all__ = ["RunFit", "bpda2d", "eluting", "elution_profile", "isotope_peaks"]
