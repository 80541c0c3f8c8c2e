"""Chromatographic peak detection, with settings taken from the data."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from omicsviewer.methods.peaks import chromatogram, instrument, traces
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.parameters import Parameters, parameter
from omicsviewer.model.peaks import Peaks
from omicsviewer.model.run import Run

MIN_SCANS = 3
RUNS_TO_ESTIMATE_FROM = 5
CALIBRATION_ERROR = 6.0  # ppm allowed between runs, however tight each run is
FALLBACK_TOLERANCE = 10.0  # ppm, where no ion persists from scan to scan
FIRST_WIDTH = 6  # scans
WIDTH_ROUNDS = 3
WIDTH_PEAKS = 100


@dataclass(frozen=True)
class PeakParameters(Parameters):
    mz_tolerance: float | None = parameter(
        None,
        "m/z tolerance",
        "How far a centroid may lie to either side of its ion's m/z.",
        unit="ppm",
        low=0.1,
        high=5000,
        log=True,
    )
    peak_width: float | None = parameter(
        None,
        "Peak width",
        "Typical width of a peak at half its height. Raise it if ragged peaks are split; "
        "lower it if close peaks are joined.",
        unit="s",
        low=0.05,
        high=600,
        log=True,
    )
    signal_to_noise: float = parameter(
        3.0,
        "Signal to noise",
        "How many times the noise a peak must rise above its baseline.",
        low=1,
        high=1000,
        log=True,
    )
    min_height: float = parameter(
        0.0, "Minimum height", "Peaks lower than this are left out.", unit="counts", low=0, high=1e12
    )
    mz_floor: float | None = parameter(
        None,
        "Least m/z tolerance",
        "The tolerance never falls below this, which matters at low masses and at unit resolution.",
        unit="Da",
        low=0,
        high=1,
        advanced=True,
    )
    noise_level: float | None = parameter(
        None,
        "Noise level",
        "The least noise to assume, for data from which the instrument has removed the baseline.",
        unit="counts",
        low=0,
        high=1e12,
        advanced=True,
    )

    def mz_half_width(self, mz: Any) -> Any:
        """Half the width in Da of the window that holds an ion at `mz`, a number or an array."""
        return np.maximum(1e-6 * (self.mz_tolerance or FALLBACK_TOLERANCE) * mz, self.mz_floor or 0.0)


def estimate_peak_parameters(runs: Sequence[Run], given: PeakParameters) -> PeakParameters:
    """`given` with every None filled from a few of the runs. Blank and empty runs do not count."""
    usable = _fullest(runs)
    if given.noise_level is None:
        levels = [instrument.noise_level(run.intensities) for run in usable] or [0.0]
        given = _filled(given, noise_level=np.median(levels))
    if given.mz_tolerance is None:
        scatters = [scatter for run in usable if (scatter := instrument.mz_scatter(run))]
        tolerance, floor = np.median(scatters or [(FALLBACK_TOLERANCE, 0.0)], axis=0)
        given = _filled(given, mz_tolerance=np.hypot(tolerance, CALIBRATION_ERROR), mz_floor=floor)
    given = _filled(given, mz_floor=0.0)  # a tolerance that the analyst chose holds at every mass
    if given.peak_width is None:
        given = _filled(given, peak_width=np.median([_typical_width(run, given) for run in usable] or [5.0]))
    return given


def detect_peaks(run: Run, parameters: PeakParameters) -> Peaks:
    """The peaks of a run, by ascending m/z. Parameters still None are taken from this run."""
    if not _has_signal(run):
        return Peaks.empty()
    parameters = estimate_peak_parameters([run], parameters)
    table = _search(run, parameters, _criteria(run.times, parameters))
    return _as_peaks(table[np.lexsort((table[:, chromatogram.APEX], table[:, chromatogram.MZ]))])


def peaks_in_eic(times: Floats, intensities: Floats, parameters: PeakParameters) -> Peaks:
    """The peaks of one EIC in time order, as `detect_peaks` finds them. Their m/z is NaN."""
    times = np.array(times, np.float64)
    eic = np.nan_to_num(np.array(intensities, np.float64), posinf=0).clip(min=0)
    if len(times) < MIN_SCANS or not eic.any():
        return Peaks.empty()
    if eic.all():  # nothing was thresholded away, so the baseline itself shows the noise
        parameters = _filled(parameters, noise_level=1e-6 * eic.max())
    if parameters.noise_level is None or parameters.peak_width is None:
        scans = np.flatnonzero(eic)
        as_run = Run.from_points(times, np.ones(len(scans)), eic[scans], scans)
        parameters = estimate_peak_parameters([as_run], parameters)
    found = np.empty((len(times), chromatogram.COLUMNS))
    return _as_peaks(
        found[: chromatogram.find_in_chromatogram(times, eic, _criteria(times, parameters), found)]
    )


def _has_signal(run: Run) -> bool:
    return len(run.times) >= MIN_SCANS and len(run.mz) > 0


def _fullest(runs: Sequence[Run]) -> list[Run]:
    """A few runs spread over the cohort, without those that hold far fewer points than the others."""
    usable = [run for run in runs if _has_signal(run)]
    if not usable:
        return []
    enough = np.quantile([len(run.mz) for run in usable], 0.75) / 2
    usable = [run for run in usable if len(run.mz) >= enough]
    return usable[:: -(-len(usable) // RUNS_TO_ESTIMATE_FROM)]


def _filled(parameters: PeakParameters, **estimates: Any) -> PeakParameters:
    """Sets those fields that are None, within their ranges and to three digits, as a form shows them."""
    changes: dict[str, Any] = {
        spec.name: float(f"{np.clip(estimates[spec.name], spec.low, spec.high):.3g}")
        for spec in parameters.specs()
        if spec.name in estimates and getattr(parameters, spec.name) is None
    }
    return replace(parameters, **changes)


def _typical_width(run: Run, parameters: PeakParameters) -> float:
    """The median width of the clearest peaks, sought again with each better guess of it."""
    width = FIRST_WIDTH * _scan_interval(run.times)
    for _ in range(WIDTH_ROUNDS):
        guess = _filled(parameters, peak_width=width, noise_level=0.0)
        guess = replace(guess, signal_to_noise=3.0, min_height=min(float(np.median(run.intensities)), 1e12))
        peaks = _as_peaks(_search(run, guess, _criteria(run.times, guess), ions=4 * WIDTH_PEAKS))
        if len(peaks) == 0:
            break
        clearest = peaks.take(np.argsort(-peaks.signal_to_noise)[:WIDTH_PEAKS])
        clearest = clearest.take(clearest.signal_to_noise >= clearest.signal_to_noise[0] / 1000)
        previous, width = width, float(np.median(clearest.width))
        if abs(width - previous) < 0.2 * previous:
            break
    return width


def _scan_interval(times: Floats) -> float:
    return float(np.median(np.diff(times))) or 1.0


def _criteria(times: Floats, parameters: PeakParameters) -> chromatogram.Criteria:
    assert parameters.peak_width is not None
    width = min(parameters.peak_width / _scan_interval(times), len(times))
    noise = parameters.noise_level or 1e-12
    return chromatogram.criteria_for(width, noise, parameters.signal_to_noise, parameters.min_height)


def _search(
    run: Run, parameters: PeakParameters, criteria: chromatogram.Criteria, ions: int = 2**62
) -> Floats:
    """The table of peaks in the EICs of the `ions` strongest ions."""
    points = (
        _read_only(run.mz, np.float64),
        _read_only(run.intensities, np.float32),
        _read_only(run.scans, np.int32),
    )
    window = 1e-6 * (parameters.mz_tolerance or FALLBACK_TOLERANCE), float(parameters.mz_floor or 0)
    least = max(criteria.min_height, criteria.signal_to_noise * criteria.noise)
    strengths = traces.seed_strengths(points, len(run.times), *window, least)
    seeds = _strongest_first(strengths)
    return traces.find_in_run(
        np.array(run.times, np.float64), points, seeds, ions, *window, criteria
    ).reshape(-1, chromatogram.COLUMNS)


def _strongest_first(strengths: Floats) -> Ints:
    """The indices of the positive float32 values, falling, with ties in a fixed order.

    Positive floats sort as their bits do, and sorting keys is several times faster than a stable argsort.
    """
    indices = np.flatnonzero(strengths)
    keys = strengths[indices].view(np.int32).astype(np.int64) << 32 | indices
    return np.sort(keys)[::-1] & 0xFFFFFFFF


def _read_only(values: Any, kind: type) -> Any:
    """One array type for runs in memory and memory-mapped ones, so that numba compiles once."""
    view: Any = np.ascontiguousarray(values, kind).view()
    view.flags.writeable = False
    return view


def _as_peaks(table: Floats) -> Peaks:
    return Peaks(*table[:, : chromatogram.TOP].T.copy())
