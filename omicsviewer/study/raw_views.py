"""What the Runs workspace draws, cut down to what a screen can show. Call these on a worker."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from omicsviewer.methods.peaks.detection import PeakParameters, estimate_peak_parameters, peaks_in_eic
from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError
from omicsviewer.model.peaks import Peaks
from omicsviewer.model.progress import Progress
from omicsviewer.model.run import Run
from omicsviewer.study import browse, records
from omicsviewer.study.storage.store import digest_of
from omicsviewer.study.study import Study

Range = tuple[float, float]
Curve = tuple[Floats, Floats]  # raw s, and intensities

_POINTS_IN_A_PLOT = 200_000
_LEAST_POINTS_IN_A_CURVE = 300
_PARTIAL_SECONDS = 0.4
_SURVEY_BINS = (2000, 100)
_MAP_CHUNK = 100_000  # points; numpy holds the GIL for each chunk


@dataclass(frozen=True)
class Curves:
    """By run name. It is handed over as a partial result too, while runs are still being read."""

    by_run: dict[str, Curve] = field(default_factory=dict)
    problems: dict[str, str] = field(default_factory=dict)
    waiting: int = 0


@dataclass(frozen=True)
class Spectrum:
    run: str
    time: float
    neighbours: Range  # the times of the scans before and after
    mz: Floats
    intensities: Floats
    suggested_mz: float | None = None  # the ion for which this scan was chosen, if no time was given


@dataclass(frozen=True)
class IonMap:
    times: Range
    mz: Range
    highest: Floats  # (m/z bins, time bins): the highest intensity in each, 0 without a point


@dataclass(frozen=True)
class PeakPreview:
    run: str
    curve: Curve
    peaks: Peaks
    used: PeakParameters


class RunBrowser:
    """Remembers every run's chromatograms, and the run last looked into. Make a new one if files change."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._traces: dict[str, records.RunTraces] = {}
        self._last: tuple[str, Run] | None = None

    def chromatograms(self, names: Sequence[str], base_peak: bool, progress: Progress) -> Curves:
        def read(name: str) -> Curve:
            if name not in self._traces:
                self._traces[name] = browse.traces(self._study, name, progress)
            traces = self._traces[name]
            return traces.times, traces.base_peak if base_peak else traces.total_ion_current

        return _collect(names, read, progress)

    def eics(self, names: Sequence[str], mz: Range, progress: Progress) -> Curves:
        def read(name: str) -> Curve:
            run = browse.open_run(self._study, name, progress)
            return _without_idle_zeros(run.times, run.eic(*mz))

        return _collect(names, read, progress)

    def run(self, name: str, progress: Progress) -> Run:
        last = self._last
        if last is None or last[0] != name:
            self._last = last = name, browse.open_run(self._study, name, progress)
        if not len(last[1].mz):
            raise InputError(f"{name} holds no ions.")
        return last[1]

    def spectrum(self, name: str, raw_time: float | None, progress: Progress) -> Spectrum:
        """Of the scan nearest a time; without one, of the top of a clear peak."""
        run, ion = self.run(name, progress), None
        if raw_time is None:
            point = _clear_peak(run, progress)
            scan, ion = int(run.scans[point]), float(run.mz[point])
        else:
            scan = int(abs(run.times - raw_time).argmin())
        before, own, after = run.times.take([scan - 1, scan, scan + 1], mode="clip").tolist()
        return Spectrum(name, own, (before, after), *run.spectrum(scan), ion)

    def preview_peaks(self, name: str, mz: Range, given: PeakParameters, progress: Progress) -> PeakPreview:
        """What `given` finds in one EIC. Values that the study has not estimated come from this run."""
        run = self.run(name, progress)
        known = self._study.store.get(records.ESTIMATE)
        if known and known.given == digest_of([self._study.settings(records.READING), given]):
            used = known.used
        else:
            used = estimate_peak_parameters([run], given)
        progress.check()
        eic = run.eic(*mz)
        return PeakPreview(
            name, _without_idle_zeros(run.times, eic), peaks_in_eic(run.times, eic, used), used
        )


def _clear_peak(run: Run, progress: Progress) -> int:
    """A point worth starting from. The highest of all is often background that never goes away."""
    picture = ion_map(run, None, _SURVEY_BINS, progress)
    tops = picture.highest.max(axis=1)
    rise = np.where(tops > 0, tops - 4 * np.median(picture.highest, axis=1), -np.inf)
    row, edges = rise.argmax(), np.linspace(*picture.mz, len(tops) + 1)
    first, stop = np.searchsorted(run.mz, (edges[row] - 1e-6, edges[row + 1] + 1e-6))
    return int(first + run.intensities[first:stop].argmax())


def _collect(names: Sequence[str], read: Callable[[str], Curve], progress: Progress) -> Curves:
    curves, shown_at = Curves(), time.monotonic()
    points = max(_POINTS_IN_A_PLOT // max(len(names), 1), _LEAST_POINTS_IN_A_CURVE)
    for done, name in enumerate(names):
        progress.check()
        if time.monotonic() - shown_at > _PARTIAL_SECONDS:
            progress.partial(replace(curves, by_run=dict(curves.by_run), waiting=len(names) - done))
            shown_at = time.monotonic()
        try:
            curves.by_run[name] = thinned(*read(name), points)
        except InputError as error:
            curves = replace(curves, problems={**curves.problems, name: str(error)})
    return curves


def _without_idle_zeros(times: Floats, intensities: Floats) -> Curve:
    """The same line through fewer points."""
    keep = np.ones(len(times), bool)
    keep[1:-1] = (intensities[:-2] + intensities[1:-1] + intensities[2:]) > 0
    return times[keep], intensities[keep]


def thinned(times: Floats, intensities: Floats, points: int) -> Curve:
    """At most about `points`: the lowest and the highest of each stretch, so that no peak is lost."""
    if len(times) <= points:
        return times, intensities
    size = -(-2 * len(times) // points)
    stretches = np.pad(intensities, (0, -len(times) % size), mode="edge").reshape(-1, size)
    starts = np.arange(len(stretches)) * size
    keep = np.unique([starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1)])
    return times[keep], intensities[keep]


def ion_map(
    run: Run, window: tuple[Range, Range] | None, shape: tuple[int, int], progress: Progress
) -> IonMap:
    """The run between times and m/z values, or all of it, as a picture of `shape` (m/z bins, time bins)."""
    margin = 0.01 * (run.mz[-1] - run.mz[0]) + 0.5
    whole = (run.times[0], max(run.times[-1], run.times[0] + 1)), (run.mz[0] - margin, run.mz[-1] + margin)
    (start, end), (low, high) = window or whole
    rows, columns = shape
    # A column shows the scan nearest its centre; where scans are denser, each scan goes to its own column.
    centres = start + (np.arange(columns) + 0.5) * (end - start) / columns
    nearest = np.searchsorted((run.times[1:] + run.times[:-1]) / 2, centres)
    shown, slot_of_column = np.unique(nearest, return_inverse=True)
    own_column = np.floor((run.times - start) / (end - start) * columns).astype(int)
    inside = (own_column >= 0) & (own_column < columns)
    slot_of_scan = np.full(len(run.times), len(shown))
    slot_of_scan[inside] = slot_of_column[own_column[inside]]
    slot_of_scan[shown] = np.arange(len(shown))

    highest = np.zeros((rows, len(shown) + 1), np.float32)
    first, stop = np.searchsorted(run.mz, (low, high))
    for chunk in range(first, stop, _MAP_CHUNK):
        progress.check()
        points = slice(chunk, min(chunk + _MAP_CHUNK, stop))
        row = np.minimum(((run.mz[points] - low) / (high - low) * rows).astype(int), rows - 1)
        cells = row * highest.shape[1] + slot_of_scan[run.scans[points]]
        np.maximum.at(highest.ravel(), cells, run.intensities[points])
    measured = (centres >= whole[0][0]) & (centres <= whole[0][1])
    return IonMap((start, end), (low, high), highest[:, slot_of_column] * measured)
