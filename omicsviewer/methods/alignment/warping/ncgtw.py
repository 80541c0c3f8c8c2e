"""Neighbour-wise compound-specific graphical time warping: the whole alignment of a set of curves."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from omicsviewer.methods.alignment.eics.traces import interpolate_rows
from omicsviewer.methods.alignment.solver.pairwise import checked_amount, checked_curves
from omicsviewer.methods.alignment.solver.structure import Batches, Structure
from omicsviewer.methods.alignment.warping.distortion import common_peaks, correct_distortion
from omicsviewer.methods.alignment.warping.following import Follower
from omicsviewer.methods.alignment.warping.layers import (
    GROUP_SIZE,
    NARROW,
    POINTS_PER_WIDTH,
    WIDE,
    warp_in_layers,
)
from omicsviewer.methods.alignment.warping.neighbourhood import Neighbourhood
from omicsviewer.methods.alignment.warping.preparation import Prepared, prepare
from omicsviewer.methods.alignment.warping.smoothness import stiffness
from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress

GROUP_SIZES = (3, 20)
MAX_POINTS = 5_000
MAX_VALUES = 20_000_000


@dataclass(frozen=True, eq=False)
class Warps:
    """The result of `ncgtw`. The two smoothness values are NaN if there was nothing to align."""

    positions: Floats  # (runs, points): where each point lands on the common axis, in points; rising
    smoothness: float
    consistency: float
    # (solves, 3): smoothness, fit and distance between neighbouring warps, on the way to the knee
    cost_curve: Floats = field(default_factory=lambda: np.empty((0, 3)))


def ncgtw(
    curves: ArrayLike,
    *,
    structure: Structure = "line",
    smoothness: float | None = None,
    batches: Batches = None,
    consistency: float | None = None,
    max_shift: float | None = None,
    group_size: int = GROUP_SIZE,
    progress: Progress | None = None,
) -> Warps:
    """Align `curves` (runs, points), given in run order, without a reference. Peaks keep their shape.

    `structure` says which runs drift alike: "line" (neighbours in run order), "block" (those with one label
    in `batches`; without labels the blocks are found from the curves), "uniform" (all), or a networkx graph
    on the runs 0, 1, ... `smoothness` and `consistency` weigh the couplings of stage 1 and stage 2 (equations
    2.4 and 2.7), for peaks scaled to a height of 1; None takes them from the data. No point moves further
    than `max_shift` points. Runs are solved in groups of `group_size`, so the time is linear in their number.
    """
    curves = checked_curves(curves)
    runs, points = curves.shape
    _check_size(runs, points, group_size)
    smoothness, consistency, max_shift = (
        None if value is None else checked_amount(name, value)
        for name, value in (
            ("smoothness", smoothness),
            ("consistency", consistency),
            ("max_shift", max_shift),
        )
    )
    aligner = Aligner(
        prepare(curves / (np.abs(curves).max(axis=1, keepdims=True) + 1e-300)),
        Neighbourhood.of(structure, runs, batches),
        max_shift=points if max_shift is None else min(max_shift, points),
        smoothness=smoothness,
        progress=progress or Progress(),
    )
    return aligner.warp(aligner.first_guess(), consistency=consistency, group_size=int(group_size))


class Aligner:
    """ncGTW in two steps, between which a caller may draw the first guess or pin some of its shifts."""

    def __init__(
        self,
        prepared: Prepared,
        neighbours: Neighbourhood,
        *,
        max_shift: float,
        smoothness: float | None,
        progress: Progress,
    ) -> None:
        self._prepared, self._neighbours = prepared, neighbours
        self._max_shift, self._smoothness, self._progress = max_shift, smoothness, progress

    def first_guess(self) -> Floats:
        """One shift a run, in points. A block structure without batches gets its blocks here."""
        neighbours = self._neighbours
        if neighbours.kind == "block" and np.ptp(neighbours.batches) == 0:
            in_line = self._follower(Neighbourhood.of("line", neighbours.runs))
            self._neighbours = replace(neighbours, batches=in_line.find_blocks(in_line.follow()))
        return self._follower(self._neighbours).follow()

    def guess_around(self, shifts: Floats, pinned: dict[int, float]) -> Floats:
        return self._follower(self._neighbours).follow_pinned(shifts, pinned)

    def warp(self, shifts: Floats, *, consistency: float | None, group_size: int) -> Warps:
        """Both stages on the shifted curves, and then the correction of distortion."""
        prepared, smoothness = self._prepared, self._smoothness
        axis = np.arange(prepared.signal.shape[1], dtype=float)
        warps, active = axis - shifts[:, None], np.flatnonzero(prepared.has_peak)
        if len(active) < 2:
            return Warps(warps, np.nan, np.nan)
        narrow = stiffness(smoothness) >= 1 and line_up(prepared, shifts)
        grid = self._working_grid(shifts, narrow)
        layered = warp_in_layers(
            self._on_grid(warps, grid)[active],
            self._neighbours.among(active),
            smoothness=smoothness,
            consistency=consistency,
            group_size=group_size,
            narrow=narrow,
            progress=self._progress,
        )
        moves = (layered.positions - np.arange(len(grid))) * (grid[1] - grid[0])
        warps[active] += interpolate_rows(warps[active], np.broadcast_to(grid, moves.shape), moves)
        freedom = 1 / max(stiffness(smoothness), 1.0)
        positions = correct_distortion(prepared, warps, shifts, self._neighbours, freedom)
        positions = np.clip(positions, axis - self._max_shift, axis + self._max_shift)
        return Warps(positions, layered.smoothness, layered.consistency, layered.cost_curve)

    def _follower(self, neighbours: Neighbourhood) -> Follower:
        return Follower(
            self._prepared, neighbours, self._max_shift, stiffness(self._smoothness), self._progress
        )

    def _working_grid(self, shifts: Floats, narrow: bool) -> Floats:
        """The stretch of the common axis that holds peaks, with room for the warps to leave the diagonal."""
        peaks, step = self._prepared.peaks, self._prepared.detail / POINTS_PER_WIDTH
        landed = (peaks.place - shifts[peaks.run])[peaks.certainty >= min(0.5, peaks.certainty.max())]
        margin = ((NARROW if narrow else WIDE) + POINTS_PER_WIDTH) * step
        return np.arange(landed.min() - margin, landed.max() + margin + step, step)

    def _on_grid(self, warps: Floats, grid: Floats) -> Floats:
        outside = np.maximum(np.maximum(warps[:, :1] - grid, grid - warps[:, -1:]), 0)
        fade = np.clip(1 - outside / self._prepared.width, 0, 1)
        return interpolate_rows(grid[None], warps, self._prepared.levelled) * fade


def line_up(prepared: Prepared, shifts: Floats) -> bool:
    """Whether the shifts alone bring the peaks together so well that only small warps remain."""
    peaks = prepared.peaks
    landed = peaks.place - shifts[peaks.run]
    centres = common_peaks(landed, peaks.certainty, prepared.detail)
    if not len(centres):
        return False
    nearest = np.searchsorted((centres[1:] + centres[:-1]) / 2, landed)
    close = np.abs(landed - centres[nearest]) < 0.4 * prepared.detail
    # A peak that drifts on its own is spread over several centres, each of which holds few runs.
    well_attended = (
        np.bincount(nearest, peaks.certainty, len(centres))[nearest] > 0.4 * prepared.has_peak.sum()
    )
    return bool(np.average(close & well_attended, weights=peaks.certainty) > 0.85)


def _check_size(runs: int, points: int, group_size: int) -> None:
    if points > MAX_POINTS or runs * points > MAX_VALUES:
        raise InputError(
            f"{runs} curves of {points} points are too many: the limits are {MAX_POINTS:,} points and "
            f"{MAX_VALUES:,} values. Cut out the stretch around the peaks of interest."
        )
    if group_size not in range(GROUP_SIZES[0], GROUP_SIZES[1] + 1):
        raise InputError(
            f"The group size is {group_size!r}. "
            f"Give a whole number from {GROUP_SIZES[0]} to {GROUP_SIZES[1]}."
        )
