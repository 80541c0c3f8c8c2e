"""Picks a feature's own peak in each run, once the runs lie on the feature's new time axis."""

import numpy as np

from omicsviewer.methods.alignment.eics.integration import (
    FILL_REACH,
    belongs_to_neighbour,
    integrate_at,
    seek_peaks,
)
from omicsviewer.methods.alignment.eics.measuring import Traces
from omicsviewer.methods.alignment.eics.traces import convert_times
from omicsviewer.methods.alignment.warping.neighbourhood import Neighbourhood
from omicsviewer.model.arrays import Bools, Floats
from omicsviewer.model.feature import Alignment, Evidence, Origin

OUT_OF_LINE = 1.5  # peak widths


def own_time(evidence: Evidence, width: float, times: Floats) -> float:
    """Where most of the feature's detected apexes land on the axis `times`."""
    feature = evidence.feature
    landed = convert_times(feature.detected[:, 0], evidence.eics.raw_times, times)
    landed = np.sort(landed[~np.isnan(landed)])
    if not len(landed):
        return feature.rt
    first, last = (
        np.searchsorted(landed, landed - width / 2),
        np.searchsorted(landed, landed + width / 2, "right"),
    )
    best = np.lexsort((np.abs(landed - feature.rt), first - last))[0]
    return float(np.median(landed[first[best] : last[best]]))


def pick_peaks(
    evidence: Evidence, traces: Traces, times: Floats, neighbours: Neighbourhood, pinned: Floats
) -> Alignment:
    """Integrate the feature on the axis `times`. `pinned` is each run's chosen raw apex, or NaN."""
    feature, corrected = evidence.feature, evidence.eics.corrected_times
    rt, is_pinned = own_time(evidence, traces.width, times), ~np.isnan(pinned)
    times = times + np.nan_to_num(rt - convert_times(pinned, traces.times, times))[:, None]
    expected = convert_times(rt, times, traces.times)
    is_own = np.abs(feature.detected[:, 0] - expected) <= FILL_REACH * traces.width
    found = seek_peaks(traces, np.where(is_own | is_pinned, np.nan, expected))
    taken = belongs_to_neighbour(feature, found)
    if neighbours.kind == "line" and taken.any():
        places, trusted = convert_times(expected, traces.times, corrected), is_own | is_pinned
        foreign = taken & _out_of_line(places, trusted, neighbours, traces.width)
        foreign &= _is_frequented(evidence, places, traces.width)
        if foreign.any():
            usual = neighbours.fill(np.where(trusted, places, np.nan))
            times = np.where(foreign[:, None], corrected + (rt - usual)[:, None], times)
            found[foreign] = np.nan
    apexes = np.select([is_pinned, is_own], [pinned, feature.detected[:, 0]], found)
    origin = np.select([is_pinned, is_own | taken], [Origin.MANUAL, Origin.DETECTED], Origin.FILLED)
    return integrate_at(evidence, traces, times, rt, apexes, origin)


def _is_frequented(evidence: Evidence, places: Floats, width: float) -> Bools:
    """Whether other features have several peaks at each time; just one may be a bad injection."""
    eics, others = evidence.eics, evidence.feature.neighbours
    runs = others[:, 0].astype(int)
    theirs = np.sort(convert_times(others[:, 1], eics.raw_times[runs], eics.corrected_times[runs]))
    return np.searchsorted(theirs, places + width) - np.searchsorted(theirs, places - width) > 1


def _out_of_line(places: Floats, trusted: Bools, neighbours: Neighbourhood, width: float) -> Bools:
    """Which runs' places lie far outside those of the trusted runs before and after them in their batch."""
    runs = np.flatnonzero(trusted)
    if len(runs) < 2:
        return np.zeros(len(places), bool)
    following = np.searchsorted(runs, np.arange(len(places)))
    before, after = runs[np.maximum(following - 1, 0)], runs[np.minimum(following, len(runs) - 1)]
    batches = neighbours.batches
    enclosed = (before != after) & (batches[before] == batches) & (batches[after] == batches)
    beside = after - before <= 6  # over a longer gap, a drift may go and come back
    low, high = np.sort([places[before], places[after]], axis=0)
    return enclosed & beside & (np.maximum(low - places, places - high) > OUT_OF_LINE * width)
