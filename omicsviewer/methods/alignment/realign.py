"""Realigns one feature: ncGTW on its EICs, its own peak picked on the new axis, and the checks."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np

from omicsviewer.methods.alignment.checks import judge
from omicsviewer.methods.alignment.eics.integration import check_runs
from omicsviewer.methods.alignment.eics.measuring import Traces
from omicsviewer.methods.alignment.eics.traces import convert_times, interpolate_rows, scan_interval
from omicsviewer.methods.alignment.picking import own_time, pick_peaks
from omicsviewer.methods.alignment.solver.structure import STRUCTURES
from omicsviewer.methods.alignment.warping.layers import GROUP_SIZE
from omicsviewer.methods.alignment.warping.ncgtw import GROUP_SIZES, Aligner
from omicsviewer.methods.alignment.warping.neighbourhood import Neighbourhood
from omicsviewer.methods.alignment.warping.preparation import Prepared, prepare
from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError
from omicsviewer.model.feature import Alignment, Eics, Evidence, Realignment
from omicsviewer.model.parameters import Parameters, parameter
from omicsviewer.model.progress import Progress

FEWEST_POINTS = 5
RUNS_FOR_PREVIEW = 50  # from here on the first guess is worth drawing


@dataclass(frozen=True)
class RealignParameters(Parameters):
    structure: str = parameter(
        "line",
        "Structure",
        "Which runs should be warped alike. Line: neighbours in run order. Block: the runs of one batch. "
        "Uniform: all runs.",
        choices=STRUCTURES,
    )
    smoothness: float | None = parameter(
        None,
        "Smoothness",
        "How alike the warps of neighbouring runs must be. Low values follow every peak, even a wrong one; "
        "high values leave the runs as they are.",
        low=1e-4,
        high=10.0,
        log=True,
    )
    consistency: float | None = parameter(
        None,
        "Consistency",
        "How closely the common time axis must follow the alignments of pairs of runs. "
        "Low values leave the runs as they are.",
        low=1e-3,
        high=10.0,
        log=True,
        advanced=True,
    )
    max_shift: float | None = parameter(
        None,
        "Max shift",
        "The furthest that a run's peak may be moved from where the global correction put it.",
        unit="s",
        low=0.1,
        high=300.0,
        log=True,
    )
    group_size: int | None = parameter(
        None,
        "Group size",
        "How many runs are aligned at once, before the groups are aligned in turn. Large groups are slow.",
        unit="runs",
        low=GROUP_SIZES[0],
        high=GROUP_SIZES[1],
        advanced=True,
    )


def realign_feature(
    evidence: Evidence,
    before: Alignment,
    parameters: RealignParameters,
    *,
    pins: Mapping[int, float] = MappingProxyType({}),
    progress: Progress | None = None,
) -> Realignment:
    """What ncGTW makes of a feature whose ordinary result is `before`.

    `pins` maps a run to the raw time of the apex that the analyst chose in it. For a large cohort, a rough
    `Alignment` is first handed to `progress.partial`.
    """
    progress = progress or Progress()
    feature, runs = evidence.feature, len(evidence.eics.counts)
    _check_pins(pins, evidence.eics)
    if not pins and (evidence.eics.counts >= FEWEST_POINTS).sum() < 2:
        return Realignment(
            before, False, "Fewer than two runs cover this feature, so there is nothing to align."
        )
    traces, grid = Traces.of(evidence), Grid(evidence)
    margin = max(feature.rt - feature.window_start, feature.window_end - feature.rt, traces.width)
    max_shift = parameters.max_shift or round(float(np.clip(margin, 0.1, 300)), 1)
    group_size = parameters.group_size or GROUP_SIZE
    neighbours = Neighbourhood.of(parameters.structure, runs, evidence.design.batches)
    aligner = Aligner(
        prepared_on_grid(evidence, traces, grid),
        neighbours,
        max_shift=max_shift / grid.step,
        smoothness=parameters.smoothness,
        progress=progress,
    )
    shifts = aligner.first_guess()
    if pins:
        rt = own_time(evidence, traces.width, grid.shifted(shifts))
        chosen = convert_times(_pinned_times(pins, runs), traces.times, grid.corrected)
        shifts = aligner.guess_around(shifts, {run: (chosen[run] - rt) / grid.step for run in pins})
    if runs >= RUNS_FOR_PREVIEW:
        progress.partial(
            pick_peaks(evidence, traces, grid.shifted(shifts), neighbours, _pinned_times(pins, runs))
        )
    warps = aligner.warp(shifts, consistency=parameters.consistency, group_size=group_size)
    after = pick_peaks(evidence, traces, grid.warped(warps.positions), neighbours, _pinned_times(pins, runs))
    used = {
        "smoothness": warps.smoothness,
        "consistency": warps.consistency,
        "max_shift": max_shift,
        "group_size": group_size,
    }
    used = {name: value for name, value in used.items() if math.isfinite(value)}
    return Realignment(after, *judge(evidence, before, after, max_shift), used, warps.cost_curve)


class Grid:
    """Evenly spaced corrected times that cover all of a feature's EICs."""

    def __init__(self, evidence: Evidence) -> None:
        eics, self.corrected = evidence.eics, evidence.eics.corrected_times.astype(float)
        self.step = scan_interval(eics)
        rows = np.flatnonzero(eics.counts)
        ends = [*self.corrected[rows, 0], *self.corrected[rows, eics.counts[rows] - 1]] or [
            evidence.feature.rt
        ]
        self.times = min(ends) + self.step * np.arange(int((max(ends) - min(ends)) / self.step) + 2)

    def shifted(self, shifts: Floats) -> Floats:
        return self.corrected - self.step * shifts[:, None]

    def warped(self, positions: Floats) -> Floats:
        moves = self.step * (positions - np.arange(len(self.times)))
        return self.corrected + interpolate_rows(
            self.corrected, np.broadcast_to(self.times, moves.shape), moves
        )


def prepared_on_grid(evidence: Evidence, traces: Traces, grid: Grid) -> Prepared:
    curves = interpolate_rows(grid.times[None], grid.corrected, traces.values, traces.counts)
    apexes = evidence.feature.detected[:, :1]
    heights = interpolate_rows(apexes, traces.times, traces.smoothed, traces.counts)[:, 0] - traces.baseline
    heights = heights[~np.isnan(heights)]
    # In a blank, the highest of a few stray ions must not count like a real peak.
    faint = 0.05 * float(np.median(heights)) if len(heights) else 0.0
    return prepare(curves, width=traces.width / grid.step, noise=traces.noise, faint=faint)


def _check_pins(pins: Mapping[int, float], eics: Eics) -> None:
    check_runs(pins.keys(), len(eics.counts))
    for run, time in pins.items():
        measured = eics.raw_times[run, : eics.counts[run]]
        if not (len(measured) and measured[0] <= time <= measured[-1]):
            raise InputError(
                f"An apex cannot be pinned at {time:g} s. Choose a point on the run's chromatogram."
            )


def _pinned_times(pins: Mapping[int, float], runs: int) -> Floats:
    times = np.full(runs, np.nan)
    times[list(pins)] = list(pins.values())
    return times
