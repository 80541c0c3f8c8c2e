"""A feature's area in every run: detected peaks measured, missing ones filled, absent ones left absent."""

import math
from collections.abc import Collection, Mapping

import numpy as np

from omicsviewer.methods.alignment.eics.measuring import (
    RESOLVED,
    Traces,
    find_apexes,
    find_bounds,
    measure_areas,
    typical_extents,
)
from omicsviewer.methods.alignment.eics.scores import score
from omicsviewer.methods.alignment.eics.traces import as_rows, convert_times
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.errors import InputError
from omicsviewer.model.feature import Alignment, Evidence, Feature, Origin, RunPeaks

FILL_REACH = 0.75  # peak widths: how far from its expected place a missing peak is sought


def integrate_feature(evidence: Evidence) -> Alignment:
    """The ordinary result, on the globally corrected axis."""
    feature, times = evidence.feature, as_rows(evidence.eics.corrected_times)
    traces = Traces.of(evidence)
    detected = feature.detected[:, 0]
    missing = np.isnan(detected)
    found = seek_peaks(traces, np.where(missing, convert_times(feature.rt, times, traces.times), np.nan))
    found[belongs_to_neighbour(feature, found)] = np.nan
    origin = np.where(missing, Origin.FILLED, Origin.DETECTED)
    return integrate_at(evidence, traces, times, feature.rt, np.where(missing, found, detected), origin)


def seek_peaks(traces: Traces, expected: Floats) -> Floats:
    """The raw apex of a real peak near each run's expected raw time; NaN without one."""
    reach = FILL_REACH * traces.width
    return find_apexes(traces, expected - reach, expected + reach)


def belongs_to_neighbour(feature: Feature, apexes: Floats) -> Bools:
    """Whether each run's raw apex is that of a peak which grouping gave to another feature."""
    runs = feature.neighbours[:, 0].astype(int)
    same = np.abs(feature.neighbours[:, 1] - apexes[runs]) < 0.5 * feature.width
    return np.bincount(runs[same], minlength=len(apexes)) > 0


def integrate_at(
    evidence: Evidence, traces: Traces, times: Floats, rt: float, apexes: Floats, origin: Ints
) -> Alignment:
    """Measure the peak at each run's raw apex, by one rule whatever its origin. NaN means absent."""
    before, after = typical_extents(traces, evidence.feature.detected[:, 0])
    earlier, later = _nearest_other_peaks(evidence.feature, apexes, traces.width)
    starts = find_bounds(traces, apexes, before, earlier, -1)
    ends = find_bounds(traces, apexes, after, later, 1)
    areas = measure_areas(traces, starts, ends)
    absent = np.isnan(apexes) | ((areas <= 0) & (origin != Origin.MANUAL))
    expected = convert_times(rt, times, traces.times)
    starts, ends = np.where(absent, expected - before, starts), np.where(absent, expected + after, ends)
    peaks = _run_peaks(traces, times, apexes, (starts, ends), areas, np.where(absent, Origin.ABSENT, origin))
    return Alignment(times, rt, rt - before, rt + after, peaks, score(evidence, times, rt, peaks.area))


def reintegrate(
    evidence: Evidence,
    alignment: Alignment,
    *,
    bounds: tuple[float, float] | None,
    run_bounds: Mapping[int, tuple[float, float]],
    absent: Collection[int],
) -> Alignment:
    """`alignment` with the analyst's edits; runs that no edit touches keep their values.

    `bounds` holds for all runs and lies on the alignment's axis. `run_bounds` is in raw seconds and
    overrides it for single runs. `absent` overrides both.
    """
    old, times = alignment.peaks, alignment.times
    check_runs([*run_bounds, *absent], len(times))
    traces = Traces.of(evidence)
    starts, ends, apexes = (np.array(values, float) for values in (old.start, old.end, old.apex))
    origin, edited = old.origin.copy(), np.full(len(times), bounds is not None)
    rt, (start, end) = alignment.rt, _ordered(bounds or (alignment.start, alignment.end))
    if bounds is not None:
        starts, ends = convert_times(start, times, traces.times), convert_times(end, times, traces.times)
        kept = (starts <= apexes) & (apexes <= ends)
        apexes = np.where(kept, apexes, find_apexes(traces, starts, ends))
        origin = np.where(kept, origin, np.where(np.isnan(apexes), Origin.ABSENT, Origin.FILLED))
        if not start <= rt <= end:
            landed = convert_times(apexes, traces.times, times)[~np.isnan(apexes)]
            rt = float(np.median(landed)) if len(landed) else (start + end) / 2
    for run, limits in run_bounds.items():
        starts[run], ends[run] = _ordered(limits)
        apexes[run] = _highest_point(traces, run, starts[run], ends[run])
        origin[run], edited[run] = Origin.MANUAL, True
    origin[list(absent)] = Origin.ABSENT
    areas = np.where(edited, measure_areas(traces, starts, ends), old.area)
    peaks = _run_peaks(traces, times, apexes, (starts, ends), areas, origin)
    return Alignment(times, rt, start, end, peaks, score(evidence, times, rt, peaks.area))


def check_runs(runs: Collection[int], count: int) -> None:
    for run in runs:
        if not 0 <= run < count:
            raise InputError(f"There is no run {run}: choose one from 0 to {count - 1}.")


def _ordered(bounds: tuple[float, float]) -> tuple[float, float]:
    start, end = sorted(map(float, bounds))
    if not (math.isfinite(start) and math.isfinite(end) and start < end):
        raise InputError(f"A peak cannot run from {start:g} to {end:g} s. Choose two different times.")
    return start, end


def _highest_point(traces: Traces, run: int, start: float, end: float) -> float:
    times = traces.times[run, : traces.counts[run]]
    inside = np.flatnonzero((start <= times) & (times <= end))
    return float(times[inside[traces.smoothed[run, inside].argmax()]]) if len(inside) else (start + end) / 2


def _run_peaks(
    traces: Traces, times: Floats, apexes: Floats, bounds: tuple[Floats, Floats], areas: Floats, origin: Ints
) -> RunPeaks:
    absent = origin == Origin.ABSENT
    apexes, areas = np.where(absent, np.nan, apexes), np.where(absent, np.nan, areas)
    return RunPeaks(
        apexes, convert_times(apexes, traces.times, times), *bounds, areas, origin.astype(np.int8)
    )


def _nearest_other_peaks(feature: Feature, apexes: Floats, width: float) -> tuple[Floats, Floats]:
    """The raw apexes of the known peaks just before and just after each run's own; NaN without one."""
    runs, others = feature.neighbours[:, 0].astype(int), feature.neighbours[:, 1]
    distances = others - apexes[runs]
    earlier, later = np.full((2, len(apexes)), np.nan)
    np.fmax.at(earlier, runs, np.where(distances < -RESOLVED * width, others, np.nan))
    np.fmin.at(later, runs, np.where(distances > RESOLVED * width, others, np.nan))
    return earlier, later
