"""What BPDA finds in one spectrum."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.peptides.parameters import PeptideParameters
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.molecule import Molecule

REACH = 4.0  # standard deviations of a peak that are drawn


@dataclass(frozen=True)
class SpectrumFit:
    """The fitted peaks are those of each molecule if it exists; times its probability they sum to the fit."""

    molecules: tuple[Molecule, ...]  # by mass; every candidate above a small probability
    used: PeptideParameters  # with what was taken from the data filled in; centroids have no resolution
    warnings: tuple[str, ...]
    resolved: bool  # whether isotopes show as separate peaks
    profile: bool
    baseline: Floats  # (points,) in the order of the input; zeros for centroids
    peak_owners: Ints  # (peaks,) the molecule of each fitted peak
    peak_mz: Floats  # (peaks,)
    peak_heights: Floats  # (peaks,) above the baseline
    peak_widths: Floats  # (peaks,) standard deviation in m/z; for centroids, the tolerance


def envelope_of(fit: SpectrumFit, index: int, mz: Floats) -> Floats:
    """The fitted signal of molecule `index` above the baseline, at `mz` (points,).

    For profile data this is a curve. For centroids each fitted peak goes to the nearest point within the
    tolerance, and all other points get zero.
    """
    mz = np.asarray(mz, np.float64)
    signal = np.zeros(len(mz))
    own = fit.peak_owners == index
    for centre, height, width in zip(
        fit.peak_mz[own], fit.peak_heights[own], fit.peak_widths[own], strict=True
    ):
        reach = width * (REACH if fit.profile else 1)
        near = np.flatnonzero((mz > centre - reach) & (mz < centre + reach))
        if fit.profile:
            signal[near] += height * np.exp(-0.5 * ((mz[near] - centre) / width) ** 2)
        elif len(near):
            signal[near[np.abs(mz[near] - centre).argmin()]] += height
    return signal
