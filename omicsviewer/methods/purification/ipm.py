"""The intensity-level purification model (Wang 2017, 4.2 and appendix A)."""

import numpy as np

from omicsviewer.methods.purification.parameters import PurifyParameters
from omicsviewer.methods.purification.result import Purification
from omicsviewer.model.arrays import Floats
from omicsviewer.model.progress import Progress


def ipm(
    cases: Floats,
    controls: Floats,
    parameters: PurifyParameters | None = None,
    *,
    progress: Progress | None = None,
) -> Purification:
    """Purify `cases` of `controls`, both (features, samples), linear, NaN for missing."""
    return _fit(cases, controls, None, parameters or PurifyParameters(), progress or Progress())


def purify_unlabelled(
    fit: Purification, controls: Floats, samples: Floats, parameters: PurifyParameters | None = None
) -> tuple[Floats, Floats]:
    """Purity (samples,) and profiles (features, samples) against a fixed fit."""
    result = _fit(samples, controls, fit.mean_profile, parameters or PurifyParameters(), Progress())
    return result.purity, result.profiles


def _shares(values: Floats) -> Floats:
    values = np.nan_to_num(values) + 1e-12 * np.nanmean(values)
    return values / values.sum(axis=0)


def _fit(
    cases: Floats, controls: Floats, fixed: Floats | None, parameters: PurifyParameters, progress: Progress
) -> Purification:
    counts, topics = _shares(cases), _shares(controls)
    mean = counts.mean(axis=1) if fixed is None else _shares(fixed)
    theta = np.full((topics.shape[1] + 1, counts.shape[1]), 0.5 / topics.shape[1])
    theta[-1] = 0.5
    objective = []
    for _ in range(parameters.iterations):
        panel = np.column_stack([topics, mean])
        ratio = counts / (panel @ theta)
        objective.append(-float((counts * np.log(ratio)).sum()))
        if fixed is None:
            mean = _shares(mean * (ratio @ theta[-1]))
        theta *= panel.T @ ratio
        progress.check()
    progress.partial(np.array(objective))
    totals = np.nansum(cases, axis=0)
    profiles = np.where(np.isnan(cases), np.nan, _shares(mean[:, None] * ratio) * totals)
    return Purification(
        theta[-1], theta[:-1].T, profiles, mean * totals.mean(), np.array(objective), len(objective), True, {}
    )
