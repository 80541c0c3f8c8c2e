"""Which imputation classifies best, by simulation (Sun 2012, chapter V)."""

from omicsviewer.methods.planning.imputation.experiment import METHODS, trial
from omicsviewer.methods.planning.imputation.parameters import SUGGESTED, ExperimentParameters

__all__ = ["METHODS", "SUGGESTED", "ExperimentParameters", "trial"]
