"""Follow each ion's apex from run to run. A track holds at most one peak of a run."""

import numpy as np
from numba import njit

from omicsviewer.methods.alignment.features.table import Groups, PeakTable
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.progress import Progress

_REACH = 1.25  # peak widths from one run to the next: well short of an isomer two widths away
_PATIENCE = 20  # runs that a track waits for its next peak, for each peak that it has
_MASS, _TIME, _WIDTH, _LEVEL, _COUNT, _LAST, _PRESENCE, _LABEL = range(8)


def follow(table: PeakTable, runs: int, progress: Progress) -> Groups:
    """Put every peak on the track that it continues best, or on a new one."""
    labels = np.empty(len(table.run), np.int32)
    tracks = np.empty((0, 8))
    for run, span in enumerate(table.run_rows(runs)):
        progress.check()
        rows = span.start + np.argsort(table.mass[span], kind="stable")
        peaks = np.column_stack([table.mass[rows], table.time[rows], table.width[rows], table.level[rows]])
        track, peak, fit = _candidates(tracks, peaks, run)
        best_first = np.argsort(-fit, kind="stable")
        tracks, labels[rows] = _extend(tracks, peaks, track[best_first], peak[best_first], run, span.start)
    return Groups.of(labels)


@njit(nogil=True, cache=True)
def _candidates(tracks: Floats, peaks: Floats, run: int) -> tuple[Ints, Ints, Floats]:
    """Each track and peak within reach of one another, and the log-likelihood that they belong together."""
    masses = peaks[:, _MASS].copy()
    which_track, which_peak, fits = [], [], []
    for t in range(len(tracks)):
        track = tracks[t]
        for p in range(np.searchsorted(masses, track[_MASS] - 1), len(peaks)):
            mass = masses[p] - track[_MASS]
            if mass > 1:
                break
            width = (track[_COUNT] * track[_WIDTH] + peaks[p, _WIDTH]) / (track[_COUNT] + 1)
            width = min(width, 2 * min(track[_WIDTH], peaks[p, _WIDTH]))  # a hump must not reach for a spike
            time = (peaks[p, _TIME] - track[_TIME]) / width
            if abs(time) > _REACH:
                continue
            unlike = (peaks[p, _LEVEL] - track[_LEVEL]) ** 2 + 4 * np.log(
                peaks[p, _WIDTH] / track[_WIDTH]
            ) ** 2
            prior = np.log(track[_PRESENCE] / (1 + 0.2 * (run - track[_LAST])))
            which_track.append(t)
            which_peak.append(p)
            fits.append(prior - 3 * time**2 - 3 * mass**2 - 1.5 * np.log1p(unlike))
    return np.array(which_track), np.array(which_peak), np.array(fits)


@njit(nogil=True, cache=True)
def _extend(
    tracks: Floats, peaks: Floats, which_track: Ints, which_peak: Ints, run: int, first_label: int
) -> tuple[Floats, Ints]:
    """Take the pairs in turn. Returns the tracks that live on, and each peak's label."""
    labels = np.full(len(peaks), -1, np.int32)
    for pair in range(len(which_track)):
        track, p = tracks[which_track[pair]], which_peak[pair]
        if labels[p] < 0 and track[_LAST] < run:
            labels[p] = int(track[_LABEL])
            _update(track, peaks[p], run)
    living = np.empty((len(tracks) + len(peaks), 8))
    count = 0
    for track in tracks:
        if run - track[_LAST] <= _PATIENCE * track[_COUNT]:
            for field in range(8):
                living[count, field] = track[field]
            count += 1
    for p in range(len(peaks)):
        if labels[p] < 0:
            labels[p] = first_label + p
            for field in range(8):
                living[count, field] = labels[p] if field == _LABEL else 0
            _update(living[count], peaks[p], run)
            count += 1
    return living[:count], labels


@njit(nogil=True, cache=True)
def _update(track: Floats, peak: Floats, run: int) -> None:
    track[_COUNT] += 1
    for field in (_MASS, _TIME, _WIDTH, _LEVEL):
        memory = 2.5 if field == _TIME else 10.0  # in peaks: only the apex is expected to wander
        track[field] += (peak[field] - track[field]) / min(track[_COUNT], memory)
    track[_PRESENCE] = 0.2 + track[_PRESENCE] * 0.8 ** (run - track[_LAST])
    track[_LAST] = run
