"""Splits one feature in two, and merges two into one, from their EICs alone."""

from dataclasses import replace

import numpy as np

from omicsviewer.methods.alignment.eics.integration import belongs_to_neighbour
from omicsviewer.methods.alignment.eics.measuring import Traces, find_apexes
from omicsviewer.methods.alignment.eics.traces import as_rows, convert_times
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.errors import InputError
from omicsviewer.model.feature import Alignment, Evidence, Feature

_SOUGHT_WIDTHS = 2.0  # how far from the cut a peak is sought, where the feature's own bounds end sooner
_SAME_PEAK_WIDTHS = 0.25


def split(evidence: Evidence, alignment: Alignment, time: float) -> tuple[Feature, Feature]:
    """The peaks before and after `time`, which lies on the axis of `alignment`."""
    feature = evidence.feature
    traces = Traces.of(evidence)
    start, cut, end = (
        convert_times(at, as_rows(alignment.times), traces.times)
        for at in (
            min(alignment.start, time - _SOUGHT_WIDTHS * feature.width),
            time,
            max(alignment.end, time + _SOUGHT_WIDTHS * feature.width),
        )
    )
    start, end = np.fmin(start, alignment.peaks.start), np.fmax(end, alignment.peaks.end)
    sides = []
    for name, low, high in (("before", start, cut), ("after", cut, end)):
        apexes = find_apexes(traces, low, high)
        apexes[belongs_to_neighbour(feature, apexes)] = np.nan
        if np.isnan(apexes).all():
            raise InputError(
                f"The feature has no peak of its own {name} {time:.1f} s. Split it between two peaks."
            )
        reach = 1.5 * feature.width
        sides.append(
            np.column_stack([apexes, np.maximum(apexes - reach, low), np.minimum(apexes + reach, high)])
        )
    first, second = (
        replace(
            feature,
            rt=_typical_time(evidence, own),
            detected=own,
            neighbours=np.concatenate([feature.neighbours, _listed(other)]),
        )
        for own, other in (sides, sides[::-1])
    )
    return first, second


def why_not_merge(a: Feature, b: Feature) -> str:
    """Empty if `b` is close enough to be joined to `a`."""
    if max(a.mz_low, b.mz_low) - min(a.mz_high, b.mz_high) > a.mz_high - a.mz_low:
        return f"m/z {a.mz:.4f} and {b.mz:.4f} are too far apart to be one ion"
    if max(a.window_start, b.window_start) > min(a.window_end, b.window_end):
        return f"{a.rt:.1f} s and {b.rt:.1f} s are too far apart to be one peak"
    return ""


def merge(first: Evidence, second: Evidence) -> Feature:
    """One feature with the peaks of both. Where a run has both, the higher one is its apex."""
    a, b = first.feature, second.feature
    if reason := why_not_merge(a, b):
        raise InputError(f"{reason}, so they were not merged.")
    takes_second = (_heights(second) > _heights(first))[:, None]
    detected = np.where(takes_second, b.detected, a.detected)
    others = np.unique(np.concatenate([a.neighbours, b.neighbours]), axis=0)
    runs = others[:, 0].astype(int)
    distances = np.fmin(*(np.abs(others[:, 1] - piece.detected[runs, 0]) for piece in (a, b)))
    own = distances < _SAME_PEAK_WIDTHS * a.width
    share = float(takes_second.mean())
    return replace(
        a if a.flagged or not b.flagged else b,
        mz=(1 - share) * a.mz + share * b.mz,
        mz_low=min(a.mz_low, b.mz_low),
        mz_high=max(a.mz_high, b.mz_high),
        rt=_typical_time(first, detected),
        width=(1 - share) * a.width + share * b.width,
        window_start=min(a.window_start, b.window_start),
        window_end=max(a.window_end, b.window_end),
        detected=detected,
        neighbours=others[~own],
    )


def share_centroids(a: Feature, b: Feature) -> bool:
    """Whether the m/z of either lies in the other's range, so that its EICs hold that ion too."""
    return a.mz_low <= b.mz <= a.mz_high or b.mz_low <= a.mz <= b.mz_high


def overlay_eics(
    first_scans: Ints, counts: Ints, parts: list[tuple[Ints, Ints, Floats]], *, shared: bool
) -> Floats:
    """EICs over the given scans, from others given as first scans, counts and intensities.

    They come close to a cut over both m/z ranges: the parts add up, unless their centroids are `shared`.
    """
    combine = np.maximum if shared else np.add
    intensities = np.zeros((len(counts), max(int(counts.max()), 2)), np.float32)
    for part_first, part_counts, values in parts:
        runs, points = np.nonzero(np.arange(values.shape[1]) < part_counts[:, None])
        places = points + (part_first - first_scans)[runs]
        inside = (places >= 0) & (places < counts[runs])
        combine.at(intensities, (runs[inside], places[inside]), values[runs[inside], points[inside]])
    return intensities


def _listed(detected: Floats) -> Floats:
    """(runs, 3) peaks in the form of `Feature.neighbours`."""
    return np.column_stack([np.arange(len(detected)), detected])[~np.isnan(detected[:, 0])]


def _typical_time(evidence: Evidence, detected: Floats) -> float:
    eics = evidence.eics
    times = convert_times(detected[:, 0], as_rows(eics.raw_times), as_rows(eics.corrected_times))
    return evidence.feature.rt if np.isnan(times).all() else float(np.nanmedian(times))


def _heights(evidence: Evidence) -> Floats:
    """Of each run's detected peak; -1 without one."""
    apex, start, end = evidence.feature.detected.T
    inside = (evidence.eics.raw_times >= start[:, None]) & (evidence.eics.raw_times <= end[:, None])
    return np.where(np.isnan(apex), -1.0, (evidence.eics.intensities * inside).max(axis=1))
