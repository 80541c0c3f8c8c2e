"""A robust penalised spline for each run, through the shifts of the features that the runs share."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.progress import Progress

_STIFFNESSES = 10.0 ** np.arange(8, -2, -1)
_PLACES_A_BEND = 5  # elution times needed for each degree of freedom of the warp
_TRIAL_RUNS = 16
_FOLDS = 5


@dataclass(frozen=True)
class _Spline:
    basis: Floats  # (anchors, knots): linear interpolation between the knots
    roughness: Floats  # (knots, knots)

    @classmethod
    def of(cls, times: Floats, knots: Floats) -> "_Spline":
        unit = np.eye(len(knots))
        slopes, bends = np.diff(unit, axis=0), np.diff(unit, 2, axis=0)
        basis = np.column_stack([np.interp(times, knots, row) for row in unit])
        # The small charge on slope levels the warp off where there are no anchors.
        return cls(basis, bends.T @ bends + 0.002 * slopes.T @ slopes)

    def normal(self, weights: Floats) -> Floats:
        """(runs, knots, knots), tridiagonal because only neighbouring knots share an anchor."""
        knot = np.arange(self.basis.shape[1])
        matrix = np.zeros((len(weights), len(knot), len(knot)))
        matrix[:, knot, knot] = weights @ self.basis**2 + 1e-6
        beside = weights @ (self.basis[:, 1:] * self.basis[:, :-1])
        matrix[:, knot[1:], knot[:-1]] = matrix[:, knot[:-1], knot[1:]] = beside
        return matrix

    def fit(self, shifts: Floats, weights: Floats, stiffness: float) -> Floats:
        matrix = self.normal(weights) + stiffness * self.roughness
        return np.linalg.solve(matrix, ((weights * shifts) @ self.basis)[..., None])[..., 0]

    def freedom(self, weights: Floats, stiffness: float) -> float:
        normal = self.normal(weights.mean(axis=0, keepdims=True))[0]
        return float(np.trace(np.linalg.solve(normal + stiffness * self.roughness, normal)))


def smooth_shifts(
    shifts: Floats, times: Floats, knots: Floats, start: Floats, width: float, progress: Progress
) -> tuple[Floats, Ints]:
    """Fit (runs, anchors) `shifts`, NaN where a run lacks the anchor, from the (runs, knots) guess `start`.

    `times` ascend. Returns each run's shift at the knots, and how many anchors bore on it.
    """
    spline = _Spline.of(times, knots)
    present = np.isfinite(shifts)
    known = np.where(present, shifts, 0)
    places = _places(times, width)
    trial = np.argsort(-present.sum(axis=1), kind="stable")[: max(len(shifts) * 3 // 4, 2)]
    trial = np.sort(trial)[:: max(len(trial) // _TRIAL_RUNS, 1)]
    fitted, stiffness = start, _STIFFNESSES[0]
    for sweep in range(6):
        progress.check()
        weights = _weights(known - fitted @ spline.basis.T, present, places, width)
        if sweep % 2 == 0:
            stiffness = _best_stiffness(spline, known[trial], weights[trial], places)
        fitted = spline.fit(known, weights, stiffness)
    first, last = np.searchsorted(knots, times[[0, -1]])
    level_beyond = np.clip(np.arange(len(knots)), max(first - 1, 0), last)
    return fitted[:, level_beyond], np.count_nonzero(weights, axis=1)


def _places(times: Floats, width: float) -> Ints:
    """Number the anchors by elution time. Ions that elute together may be one compound, and count as one."""
    places, opened = np.zeros(len(times), int), times[0]
    for anchor in range(1, len(times)):
        is_new = times[anchor] - opened > width / 3
        places[anchor] = places[anchor - 1] + is_new
        opened = times[anchor] if is_new else opened
    return places


def _weights(residuals: Floats, present: Floats, places: Ints, width: float) -> Floats:
    """Trust a feature by how well it follows the warps in all runs, and a peak by how well in its own."""
    squares = np.where(present, residuals**2, 0)
    variance = squares.sum(axis=0) / present.sum(axis=0)
    typical = max(2 * float(np.quantile(variance, 0.25)), (0.01 * width) ** 2)
    trust = 2 * typical / (typical + variance) / np.sqrt(np.bincount(places)[places])
    # Far looser than its neighbours in time: it drifts on its own. A loose stretch, though, needs anchors.
    around = np.lib.stride_tricks.sliding_window_view(np.pad(variance, 10, mode="reflect"), 21)
    trust[variance > 9 * np.maximum(np.median(around, axis=1), typical)] = 0
    run_variance = squares @ trust / np.maximum(present @ trust, 1e-9)
    scale = np.maximum(run_variance, typical)[:, None]
    return present * trust / (1 + squares / (4 * scale))


def _best_stiffness(spline: _Spline, shifts: Floats, weights: Floats, places: Ints) -> float:
    """The stiffest warp that predicts left-out elution times about as well as any."""
    most_freedom = max((places[-1] + 1) / _PLACES_A_BEND, 1.1)
    errors: list[float] = []
    for stiffness in _STIFFNESSES:
        if errors and spline.freedom(weights, stiffness) > most_freedom:
            break
        error = 0.0
        for fold in range(_FOLDS):
            held = places % _FOLDS == fold
            predicted = spline.fit(shifts, weights * ~held, stiffness) @ spline.basis[held].T
            error += float((weights[:, held] * np.abs(shifts[:, held] - predicted)).sum())
        errors.append(error)
    return float(_STIFFNESSES[np.argmax(np.array(errors) <= 1.02 * min(errors))])
