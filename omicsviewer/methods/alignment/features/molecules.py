"""The same molecule in many runs. Molecules are grouped as peaks are, with their mass in place of an m/z."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from omicsviewer.methods.alignment.curation.targets import match_targets
from omicsviewer.methods.alignment.features.finder import find_features
from omicsviewer.methods.alignment.features.parameters import GroupingParameters
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.molecule import Molecule
from omicsviewer.model.peaks import Correction, Peaks
from omicsviewer.model.progress import Progress
from omicsviewer.model.samples import Design

_BOUNDS_IN_WIDTHS = 2.5
_LEAST_WIDTH = 1.0  # s
_CLEAR = 100.0  # signal-to-noise: every molecule has passed a test of its own


@dataclass(frozen=True)
class Linked:
    """A row for each molecule of the cohort, by mass and time."""

    mass: Floats
    rt: Floats  # corrected s; NaN for lone spectra
    members: Ints  # (rows, runs): an index into that run's molecules, or -1


def link_molecules(
    runs: Sequence[Sequence[Molecule]],
    sure: Sequence[Sequence[bool]],
    design: Design,
    ppm: float,
    progress: Progress,
) -> Linked:
    """Every molecule that is `sure` is in one row. The others only fill gaps in those rows."""
    timed = all(np.isfinite(molecule.rt) for run in runs for molecule in run)
    peaks = [_as_peaks(run, timed) for run in runs]
    chosen = [np.flatnonzero(np.array(flags, bool)) for flags in sure]

    def half_width(mass: Floats) -> Floats:
        return 1e-6 * ppm * mass

    grouping = find_features(
        [found.take(indices) for found, indices in zip(peaks, chosen, strict=True)],
        design,
        GroupingParameters(min_fraction=0.0, clear_signal=0.0, correct_runs=timed),
        mz_half_width=half_width,
        scan_interval=_LEAST_WIDTH,
        progress=progress,
    )
    peaks_of_rows = np.array([feature.detected[:, 0] for feature in grouping.features]).reshape(-1, len(runs))
    places = np.array([(f.mz, f.rt, f.width) for f in grouping.features]).reshape(-1, 3)
    members = np.column_stack(
        [_members(places[:, 0], peaks_of_rows[:, run], peaks[run], chosen[run]) for run in range(len(runs))]
    )
    corrected = [_corrected(found, warp) for found, warp in zip(peaks, grouping.corrections, strict=True)]
    for run, found in enumerate(corrected):
        alone = found.take(left := np.setdiff1d(chosen[run], members[:, run]))
        places = np.vstack([places, np.column_stack([alone.mz, alone.apex, alone.width])])
        members = np.vstack([members, np.where(np.arange(len(runs)) == run, left[:, None], -1)])
    for run, found in enumerate(corrected):
        gaps, spare = (
            np.flatnonzero(members[:, run] < 0),
            np.setdiff1d(np.arange(len(found)), members[:, run]),
        )
        candidates = np.column_stack([found.mz, found.apex, found.width / 3])[spare]
        nearest = match_targets(places[gaps, 0], places[gaps, 1], candidates, half_width)
        taken, first = np.unique(nearest, return_index=True)
        members[gaps[first[taken >= 0]], run] = spare[taken[taken >= 0]]
    order = np.lexsort((places[:, 1], places[:, 0]))
    order = order[(members[order] >= 0).any(axis=1)]
    return Linked(
        places[order, 0], places[order, 1] if timed else np.full(len(order), np.nan), members[order]
    )


def _as_peaks(molecules: Sequence[Molecule], timed: bool) -> Peaks:
    rows = [(m.mass, m.abundance, *((m.rt, m.rt_start, m.rt_end) if timed else (0, 0, 0))) for m in molecules]
    mass, area, apex, start, end = np.array(rows, float).reshape(-1, 5).T.copy()
    width = np.maximum((end - start) / _BOUNDS_IN_WIDTHS, _LEAST_WIDTH)
    start, end = np.minimum(start, apex - width / 2), np.maximum(end, apex + width / 2)
    return Peaks(mass, apex, start, end, width, area / width, area, np.full(len(mass), _CLEAR))


def _corrected(peaks: Peaks, correction: Correction) -> Peaks:
    return replace(peaks, apex=correction.to_corrected(peaks.apex))


def _members(mass: Floats, apexes: Floats, peaks: Peaks, among: Ints) -> Ints:
    """A feature tells its peak in a run only by the apex; of the molecules at that time, it is the nearest in mass."""
    members, free = np.full(len(mass), -1), {float(apex): list[int]() for apex in peaks.apex[among]}
    for index in among.tolist():
        free[float(peaks.apex[index])].append(index)
    for row in np.flatnonzero(~np.isnan(apexes)).tolist():
        if candidates := free.get(float(apexes[row])):
            members[row] = candidates.pop(int(np.argmin(np.abs(peaks.mz[candidates] - mass[row]))))
    return members
