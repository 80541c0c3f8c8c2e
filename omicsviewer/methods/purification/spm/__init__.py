"""The scan-level purification model (Wang 2017, 4.3 and appendix B)."""

from omicsviewer.methods.purification.spm.convergence import Convergence
from omicsviewer.methods.purification.spm.fitting import PeakFits, Scans, fit_peaks
from omicsviewer.methods.purification.spm.parameters import SpmParameters
from omicsviewer.methods.purification.spm.purify import (
    ScanPurification,
    eic_curves,
    purify_fits,
    purify_unlabelled_fits,
    spm,
)

__all__ = [
    "Convergence",
    "PeakFits",
    "ScanPurification",
    "Scans",
    "SpmParameters",
    "eic_curves",
    "fit_peaks",
    "purify_fits",
    "purify_unlabelled_fits",
    "spm",
]
