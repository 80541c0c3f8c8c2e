"""The slow stage of GPA: the peaks of a run, deisotoped (Wang 2017, 3.2)."""

from collections.abc import Iterator

import numpy as np

from omicsviewer.methods.glycans.compositions import average_formula
from omicsviewer.methods.glycans.deisotoping import Deisotoper, FoundIon, Seed
from omicsviewer.methods.glycans.parameters import GlycanParameters
from omicsviewer.methods.glycans.result import Ions
from omicsviewer.methods.glycans.tracing import Tracer, width_in_scans
from omicsviewer.methods.peaks.detection import PeakParameters, detect_peaks, estimate_peak_parameters
from omicsviewer.model.arrays import Bools, Floats
from omicsviewer.model.peaks import Peaks
from omicsviewer.model.progress import Progress
from omicsviewer.model.run import Run

MIN_REMAINDER = 0.1  # share of a peak that must be unexplained for it to hold another ion
IONS_A_PEAK = 2  # the instrument may resolve two ions that lie within one peak's m/z window
MIN_SCANS = 5
UNIT_RESOLUTION = 0.25  # Da of scatter from which isotopes blur
RIPPLE_REACH = 5.0  # m/z from a strong ion
RIPPLE_SHARE = 0.05  # of its abundance, at most
RIPPLE_SCATTER = 0.2  # of the m/z window, at least
REPORT_EVERY = 50  # peaks


def find_ions(
    run: Run, parameters: GlycanParameters, *, polarity: int, progress: Progress | None = None
) -> Ions:
    """The deisotoped ions of a run. A negative `polarity` means negative mode; any other, positive."""
    progress = progress or Progress()
    progress.report("Tracing masses")
    given = PeakParameters(peak_width=parameters.peak_width, signal_to_noise=parameters.signal_to_noise)
    settings = estimate_peak_parameters([run], given)
    progress.check()
    peaks = detect_peaks(run, settings)
    peaks = peaks.take(np.argsort(-peaks.height, kind="stable"))
    found = list(_deisotope(run, peaks, settings, parameters, progress)) if len(peaks) else []
    return _as_ions(run.times, peaks, found, -1 if polarity < 0 else 1, settings)


def _deisotope(
    run: Run, peaks: Peaks, settings: PeakParameters, parameters: GlycanParameters, progress: Progress
) -> Iterator[tuple[int, FoundIon]]:
    """Each ion, after the peak that led to it."""
    progress.check()
    tracer = Tracer(run)
    formula = average_formula(parameters.derivative)
    width = width_in_scans(run.times, settings.peak_width or 0)
    deisotoper = Deisotoper(tracer, formula, parameters.max_charge, width, len(run.times))
    half_widths = settings.mz_half_width(peaks.mz)
    first, last = np.searchsorted(run.times, (peaks.start, peaks.end))
    rise, fall = np.searchsorted(run.times, (peaks.apex - peaks.width / 2, peaks.apex + peaks.width / 2))
    rise, fall = np.maximum(rise, first), np.minimum(fall, last)
    for peak in np.flatnonzero(last - first + 1 >= MIN_SCANS):
        if peak % REPORT_EVERY == 0:
            progress.report("Fitting isotopes", int(peak), len(peaks))
        for _ in range(IONS_A_PEAK):
            share, mz = tracer.remainder(peaks.mz[peak], half_widths[peak], rise[peak], fall[peak])
            if share < MIN_REMAINDER:
                break
            ion = deisotoper.take_ion(Seed(mz, half_widths[peak], np.arange(first[peak], last[peak] + 1)))
            if ion is None:
                break
            yield int(peak), ion


def _as_ions(
    times: Floats, peaks: Peaks, found: list[tuple[int, FoundIon]], sign: int, settings: PeakParameters
) -> Ions:
    areas = np.array([_area(times, ion, peaks.start[peak], peaks.end[peak]) for peak, ion in found])
    seeds = peaks.take(np.array([peak for peak, _ in found], int))
    order = np.argsort(-areas, kind="stable")
    order = order[~_is_ripple(seeds, areas, np.array([ion.scatter for _, ion in found]))[order]]
    seeds = seeds.take(order)
    ions = [found[index][1] for index in order]
    return Ions(
        mz=np.array([ion.mz for ion in ions]),
        charge=sign * np.array([ion.charge for ion in ions], np.int64),
        rt=seeds.apex,
        rt_start=seeds.start,
        rt_end=seeds.end,
        abundance=areas[order],
        times=np.array(times),
        eic_first=np.array([ion.eic_first for ion in ions], np.int64),
        eic_offsets=np.cumsum([0, *(len(ion.eic) for ion in ions)]),
        eic_values=np.concatenate([np.empty(0), *(ion.eic for ion in ions)]).astype(np.float32),
        peak_width=settings.peak_width or 0.0,
        warnings=_warnings(peaks, len(ions), settings),
    )


def _is_ripple(seeds: Peaks, areas: Floats, scatters: Floats) -> Bools:
    """The raised baseline around a strong ion rises and falls with it, but its centroids keep no m/z."""
    is_ripple = np.zeros(len(seeds), bool)
    for ion in np.flatnonzero(scatters > RIPPLE_SCATTER):
        is_ripple[ion] = np.any(
            (np.abs(seeds.mz - seeds.mz[ion]) <= RIPPLE_REACH)
            & (np.abs(seeds.apex - seeds.apex[ion]) <= seeds.width / 2)
            & (RIPPLE_SHARE * areas >= areas[ion])
            & (3 * scatters <= scatters[ion])
        )
    return is_ripple


def _area(times: Floats, ion: FoundIon, start: float, end: float) -> float:
    times = times[ion.eic_first :][: len(ion.eic)]
    inside = (times >= start) & (times <= end)
    return float(np.trapezoid(ion.eic[inside], times[inside]))


def _warnings(peaks: Peaks, ions: int, settings: PeakParameters) -> tuple[str, ...]:
    if len(peaks) == 0:
        return (
            "The run has no chromatographic peaks. Glycans are found in LC-MS runs, not in lone spectra.",
        )
    if settings.mz_half_width(np.median(peaks.mz)) >= UNIT_RESOLUTION:
        return ("The run's resolution is too low to tell charges by their isotopes, so masses are unsure.",)
    if ions == 0:
        return ("No peak has the isotopes of a glycan. Check that the run was not deisotoped already.",)
    return ()
