"""Says so when the data do not bear out a simplex."""

import numpy as np

from omicsviewer.methods.deconvolution.mdl import CLEAR_GAP, gaps
from omicsviewer.methods.deconvolution.space import Spectrum
from omicsviewer.model.arrays import Floats

LEAST_VARIATION = 0.12  # the typical source's coefficient of variation between samples


def doubts(spectrum: Spectrum, proportions: Floats) -> tuple[str, ...]:
    samples, sources = proportions.shape
    if not _stands_out(spectrum):
        return (
            "The data show no clear simplex: no small set of sources stands out from the other variation. "
            "The samples may not be mixtures, or their proportions vary too little. Do not rely on these sources.",
        )
    found = []
    if np.median(proportions.std(axis=0) / proportions.mean(axis=0)) < LEAST_VARIATION:
        found.append(
            "The proportions vary too little between samples to show a clear simplex. "
            "Add samples of more different composition."
        )
    if _follows_dilution(proportions, spectrum.scales):
        found.append(
            "The proportions follow the samples' total signal, so this simplex may come from dilution against "
            "a background, or from saturation, and not from mixing."
        )
    if sources < spectrum.rank:
        found.append(
            f"{spectrum.rank} sources stand out from the noise, so some of these {sources} may be blends."
        )
    if sources > spectrum.rank:
        found.append(
            f"Only {spectrum.rank} sources stand out from the noise; any others may be noise or drift."
        )
    if samples - sources < 3:
        found.append(
            f"{samples} samples are too few to confirm a simplex of {sources} sources; there may be more."
        )
    return tuple(found)


def _follows_dilution(proportions: Floats, scales: Floats) -> bool:
    loads = np.log(scales)
    if loads.std() < 0.35:
        return False
    covariances = (loads - loads.mean()) @ proportions / len(loads)
    return bool((np.abs(covariances) > 0.8 * loads.std() * proportions.std(axis=0)).any())


def _stands_out(spectrum: Spectrum) -> bool:
    """A clear gap follows the sources' eigenvalues; or a small one, but they hold most of the variation
    between samples and what is left is like white noise."""
    rank, eigenvalues = spectrum.rank, spectrum.eigenvalues
    if rank < 2:
        return False
    gap = gaps(eigenvalues, len(spectrum.scales))[rank - 1]
    explained = eigenvalues[1:rank].sum() / eigenvalues[1:].sum()
    if gap >= CLEAR_GAP:
        return bool(explained >= (0.3 if spectrum.independent >= 0.5 else 0.5))
    return bool(gap >= 1.3 and explained >= 0.5 and spectrum.independent >= 0.5)
