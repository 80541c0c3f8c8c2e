"""Peptides whose isotopes merge into one hump: each peak is a candidate with a single Gaussian."""

import numpy as np
from scipy import sparse

from omicsviewer.methods.peptides.parameters import PeptideParameters
from omicsviewer.methods.peptides.sampler import Posterior, sample_existence
from omicsviewer.methods.peptides.spectrum.observed import Curve
from omicsviewer.methods.peptides.spectrum.widths import FWHM
from omicsviewer.model.arrays import Floats
from omicsviewer.model.progress import Progress

HUMP_ODDS = -8.0  # no isotopes bear a hump out, so it takes about five noise deviations to be likely
STRETCHES = np.linspace(0.8, 2.5, 35)  # of the usual width


def fit_humps(
    curve: Curve, parameters: PeptideParameters, workers: int | None, progress: Progress
) -> tuple[Posterior, Floats]:
    """One candidate for each of `curve.peaks`, and its standard deviation in m/z."""
    count, stretch = len(curve.peaks), _stretches(curve)
    weights = 1 / curve.deviations(np.zeros(len(curve.values)))
    templates = curve.gaussians(curve.peaks[:, None], np.ones((count, 1)), stretch) @ sparse.diags_array(
        weights
    )
    posterior = sample_existence(
        templates @ templates.T,
        templates @ (weights * curve.values),
        np.arange(count),
        scales=curve.peak_heights,
        candidate_odds=HUMP_ODDS,
        samples=parameters.rounds,
        seed=parameters.seed,
        workers=workers,
        progress=progress,
    )
    return posterior, stretch * curve.widths_at(curve.peaks)


def _stretches(curve: Curve) -> Floats:
    """Strong peaks are often wider. Each is measured on its steeper side, where no neighbour adds to it."""
    halves = FWHM / 2 * curve.widths_at(curve.peaks)[:, None] * STRETCHES
    flanks = np.minimum(*(curve.heights_at(curve.peaks[:, None] + side * halves) for side in (-1, 1)))
    return STRETCHES[np.argmax(flanks <= curve.heights_at(curve.peaks)[:, None] / 2, axis=1)]
