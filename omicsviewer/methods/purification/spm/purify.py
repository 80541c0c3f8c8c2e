"""SPM's second part (S2 of appendix B): IPM on the fitted areas."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.purification.ipm import ipm, purify_unlabelled
from omicsviewer.methods.purification.parameters import PurifyParameters
from omicsviewer.methods.purification.result import Purification
from omicsviewer.methods.purification.spm.convergence import Convergence
from omicsviewer.methods.purification.spm.fitting import PeakFits, Scans, fit_peaks
from omicsviewer.methods.purification.spm.parameters import SpmParameters
from omicsviewer.methods.purification.spm.shape import density
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.progress import Progress


@dataclass(frozen=True)
class ScanPurification:
    purification: Purification
    fits: PeakFits  # of all samples; keep them to purify again with other labels
    cases: Ints  # the sample that each case is

    @property
    def convergence(self) -> Convergence:
        return self.fits.convergence


def spm(
    scans: Scans,
    is_case: Bools,
    is_control: Bools,
    parameters: PurifyParameters | None = None,
    spm_parameters: SpmParameters | None = None,
    *,
    progress: Progress | None = None,
) -> ScanPurification:
    """`fit_peaks`, then `purify_fits`. The two masks are (samples,)."""
    parameters = parameters or PurifyParameters()
    fits = fit_peaks(scans, spm_parameters, seed=parameters.seed, progress=progress)
    purification = purify_fits(fits, is_case, is_control, parameters, progress=progress)
    return ScanPurification(purification, fits, np.flatnonzero(is_case))


def purify_fits(
    fits: PeakFits,
    is_case: Bools,
    is_control: Bools,
    parameters: PurifyParameters | None = None,
    *,
    progress: Progress | None = None,
) -> Purification:
    """Purify the cases' fitted areas. Compare the result with the controls' fitted areas, not the table's."""
    return ipm(fits.areas[:, is_case], fits.areas[:, is_control], parameters, progress=progress)


def purify_unlabelled_fits(
    fit: Purification,
    fits: PeakFits,
    is_control: Bools,
    is_held_out: Bools,
    parameters: PurifyParameters | None = None,
) -> tuple[Floats, Floats]:
    """Purity (held out,) and profiles (features, held out) against what `purify_fits` gave for these controls."""
    return purify_unlabelled(fit, fits.areas[:, is_control], fits.areas[:, is_held_out], parameters)


def eic_curves(
    result: ScanPurification, feature: int, case: int, times: Floats, start: float, end: float
) -> tuple[Floats, Floats]:
    """A case's EIC above its baseline at aligned `times`: as fitted to the observed scans, and purified.

    `start` and `end` are the feature's aligned bounds, in seconds. Both curves are NaN if the peak was not fitted.
    """
    sample = result.cases[case]
    shape = result.fits.shapes[feature, sample].astype(float)
    curve = density((times - start) / (end - start), shape) / (end - start)
    return result.fits.areas[feature, sample] * curve, result.purification.profiles[feature, case] * curve
