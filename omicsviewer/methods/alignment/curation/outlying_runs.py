"""Runs that differ from the rest so much that the analyst should look at them."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import median_filter

from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.peaks import Correction
from omicsviewer.model.samples import Design

FEWEST_RUNS = 5
_ROBUST_Z = 5.0
_SIGNAL_RATIO = 2.0  # a smaller difference can be biology, however alike the other runs are
_SHIFT_WIDTHS = 1.5


def outlying_runs(
    peak_counts: Ints,
    total_signal: Floats,
    corrections: Sequence[Correction],
    design: Design,
    *,
    times: Floats,
    width: float,
) -> dict[int, str]:
    """Why each outlying run stands out. Blanks are expected to, and are not judged.

    `times` are raw seconds at which to compare the corrections; `width` is the typical peak width.
    """
    runs = np.flatnonzero(~design.is_blank)
    if len(runs) < FEWEST_RUNS:
        return {}
    reasons: dict[int, list[str]] = {}
    for noun, values in (("number of peaks", peak_counts[runs]), ("total signal", total_signal[runs])):
        levels = np.log(np.maximum(values, 1e-3 * max(np.median(values), 1)))
        levels -= _usual(levels[:, None], design.batches[runs])[:, 0]
        for i in _standing_out(levels, np.log(_SIGNAL_RATIO)):
            reasons.setdefault(int(runs[i]), []).append(
                f"Its {noun} is {_share(levels[i])} that in the runs beside it."
            )
    shifts = np.array([corrections[run].to_corrected(times) - times for run in runs.tolist()])
    distances = np.sqrt(np.mean((shifts - _usual(shifts, design.batches[runs])) ** 2, axis=1))
    for i in _standing_out(distances, _SHIFT_WIDTHS * width):
        reasons.setdefault(int(runs[i]), []).append(
            f"Its retention times lie {distances[i]:.1f} s from those of the runs beside it."
        )
    return {run: " ".join(reasons[run]) for run in sorted(reasons)}


def _share(level: float) -> str:
    return f"{np.exp(level):.0%} of" if level < 0 else f"{np.exp(level):,.1f} times"


def _usual(values: Floats, batches: Ints) -> Floats:
    """The median of each row's neighbours in its batch, so that neither drift nor a batch step stands out."""
    usual = median_filter(values, (7, 1), mode="mirror")
    for batch in np.unique(batches):
        if np.sum(own := batches == batch) >= FEWEST_RUNS:
            usual[own] = median_filter(values[own], (7, 1), mode="mirror")
    return usual


def _standing_out(deviations: Floats, least: float) -> Ints:
    spread = 1.4826 * np.median(np.abs(deviations))
    return np.flatnonzero(np.abs(deviations) > max(least, _ROBUST_Z * spread))
