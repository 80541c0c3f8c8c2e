"""The scan-level purification model (Wang 2017, 4.3 and appendix B): `fit_peaks`, then IPM on the fitted areas."""

from omicsviewer.methods.purification.spm.convergence import Convergence
from omicsviewer.methods.purification.spm.fitting import PeakFits, Scans, fit_peaks
from omicsviewer.methods.purification.spm.parameters import SpmParameters

__all__ = ["Convergence", "PeakFits", "Scans", "SpmParameters", "fit_peaks"]
