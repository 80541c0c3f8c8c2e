"""The peptides of one run, and the signal that was fitted for each."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.peptides.parameters import PeptideParameters
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.molecule import Molecule


@dataclass(frozen=True)
class RunFit:
    """Molecule k gives each of its isotope peaks' heights times its elution profile (equation 3.3)."""

    molecules: tuple[Molecule, ...]  # by ascending mass
    used: PeptideParameters  # with what was taken from the data
    warnings: tuple[str, ...]
    times: Floats  # (scans,) s
    peak_offsets: Ints  # (molecules + 1,): molecule k has peaks peak_offsets[k]:peak_offsets[k + 1]
    peak_mz: Floats
    peak_heights: Floats  # at the apex, above the baseline
    first_scans: Ints  # (molecules,) where each profile starts
    profile_offsets: Ints  # (molecules + 1,) into `profiles`
    profiles: Floats  # a value a scan, 1 at the apex


def isotope_peaks(
    fit: RunFit, molecule: int, start: float, end: float | None = None
) -> tuple[Floats, Floats]:
    """The fitted m/z, ascending, and heights of a molecule's peaks over all its charges.

    They are those of the scan nearest to `start` seconds, or summed over the scans from `start` to `end`.
    """
    first, stop = _scans(fit, start, end)
    offset = fit.first_scans[molecule]
    share = _profile(fit, molecule)[max(first - offset, 0) : max(stop - offset, 0)].sum()
    peaks = slice(*fit.peak_offsets[molecule : molecule + 2])
    return fit.peak_mz[peaks], share * fit.peak_heights[peaks]


def elution_profile(
    fit: RunFit, molecule: int, mz_low: float = 0.0, mz_high: float = np.inf
) -> tuple[Floats, Floats]:
    """Times in seconds, and the molecule's fitted intensity between two m/z values at each."""
    profile, first = _profile(fit, molecule), fit.first_scans[molecule]
    peaks = slice(*fit.peak_offsets[molecule : molecule + 2])
    inside = (fit.peak_mz[peaks] >= mz_low) & (fit.peak_mz[peaks] <= mz_high)
    return fit.times[first : first + len(profile)], profile * fit.peak_heights[peaks][inside].sum()


def eluting(fit: RunFit, start: float, end: float | None = None) -> Ints:
    """The molecules with signal in the scans that `isotope_peaks` takes for these times."""
    first, stop = _scans(fit, start, end)
    return np.flatnonzero(
        np.maximum(fit.first_scans, first) < np.minimum(fit.first_scans + np.diff(fit.profile_offsets), stop)
    )


def _profile(fit: RunFit, molecule: int) -> Floats:
    return fit.profiles[slice(*fit.profile_offsets[molecule : molecule + 2])]


def _scans(fit: RunFit, start: float, end: float | None) -> tuple[int, int]:
    if end is not None:
        return int(np.searchsorted(fit.times, start)), int(np.searchsorted(fit.times, end, side="right"))
    nearest = int(np.abs(fit.times - start).argmin()) if len(fit.times) else 0
    return nearest, nearest + 1
