"""Peptides whose isotopes merge into one hump: each peak is a candidate with a single Gaussian."""

import numpy as np
from scipy import sparse

from omicsviewer.methods.peptides.parameters import PeptideParameters
from omicsviewer.methods.peptides.sampler import Posterior, sample_existence
from omicsviewer.methods.peptides.spectrum.observed import Observed
from omicsviewer.model.progress import Progress

HUMP_ODDS = -8.0  # no isotopes bear a hump out, so it takes about five noise deviations to be likely


def fit_humps(
    observed: Observed, parameters: PeptideParameters, workers: int | None, progress: Progress
) -> Posterior:
    """One candidate and one template for each of `observed.peaks`."""
    count = len(observed.peaks)
    weights = 1 / observed.deviations(np.zeros(len(observed.values)))
    templates = observed.rows(observed.peaks[:, None], np.ones((count, 1)))[0] @ sparse.diags_array(weights)
    return sample_existence(
        templates @ templates.T,
        templates @ (weights * observed.values),
        np.arange(count),
        scales=observed.peak_heights,
        candidate_odds=HUMP_ODDS,
        samples=parameters.samples,
        seed=parameters.seed,
        workers=workers,
        progress=progress,
    )
