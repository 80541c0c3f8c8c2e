"""The evidence for peptides as plain data. A run's comes from its raw file, so call these on a worker."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from omicsviewer.methods.peptides.result import REACH, envelope_of
from omicsviewer.methods.peptides.run.result import RunFit, eluting, elution_profile, isotope_peaks
from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError
from omicsviewer.model.molecule import Molecule
from omicsviewer.model.progress import Progress
from omicsviewer.model.run import Run
from omicsviewer.study import run_cache
from omicsviewer.study.annotation import fits, records
from omicsviewer.study.annotation.fits import NewFit
from omicsviewer.study.annotation.molecules import MoleculeRow
from omicsviewer.study.annotation.records import PEPTIDES, Fit, FittedSpectrum, TimeRange
from omicsviewer.study.annotation.scan_sums import summed_centroids
from omicsviewer.study.run_cache import RunRef
from omicsviewer.study.study import Study

Range = tuple[float, float]
EVERYTHING = (0.0, float("inf"))
_USUAL_PPM = 10.0
_UNRESOLVED_SHARE = 0.01  # of its m/z, to each side of a peak without isotopes


@dataclass(frozen=True)
class Envelope:
    """One peptide's fitted signal above the baseline, if it exists. It is zero outside its points."""

    index: int  # `MoleculeRow.index`
    molecule: Molecule  # as fitted
    mz: Floats
    intensities: Floats


@dataclass(frozen=True)
class SpectrumView:
    """`observed` is `baseline` + `model` + `residual`. The model weighs each envelope by its probability."""

    mz: Floats  # for centroids also those of fitted peaks that were not observed
    observed: Floats
    baseline: Floats
    model: Floats
    envelopes: tuple[Envelope, ...]
    profile: bool  # curves; else sticks
    times: TimeRange | None  # of the scans that were summed

    @property
    def residual(self) -> Floats:
        return self.observed - self.baseline - self.model


@dataclass(frozen=True)
class Elution:
    """Summed over a peptide's fitted peaks."""

    times: Floats
    observed: Floats
    fitted: Floats


def window_of(molecule: Molecule, ion: int = 0) -> Range:
    """The m/z range that holds an ion's isotopes and a little of its surroundings."""
    mz, charge = molecule.ions[ion].mz, abs(molecule.ions[ion].charge)
    if molecule.is_average:
        return mz * (1 - _UNRESOLVED_SHARE), mz * (1 + _UNRESOLVED_SHARE)
    return mz - 2.5 / charge, mz + (5.5 + molecule.mass / 900) / charge


def around(study: Study, row: MoleculeRow, progress: Progress, mz: Range | None = None) -> SpectrumView:
    """At the peptide's apex; by default around its strongest ion, else over `mz`, which may be EVERYTHING."""
    return spectrum(
        study, row.run, (row.molecule.rt, row.molecule.rt), mz or window_of(row.molecule), progress
    )


def spectrum(study: Study, run: str, times: TimeRange, mz: Range, progress: Progress) -> SpectrumView:
    """The sum of the scans in `times`, or the one nearest. A fit of one spectrum ignores `times`."""
    with study.store.lock:
        key, fit = fits.shown_key(study, PEPTIDES, run), _shown(study, run)
        fitted, run_fit = study.store.get(records.SPECTRUM_FIT, key), study.store.get(records.RUN_FIT, key)
    if run_fit is None:
        return _of_spectrum(cast(FittedSpectrum, fitted), fit, mz, progress)
    return _of_run(raw_run(study, run, progress), run_fit, times, mz, progress)


def preview(new: NewFit, mz: Range, progress: Progress) -> SpectrumView:
    """Of what `fit_scans` returned; its molecules are `new.fit.molecules`."""
    return _of_spectrum(cast(FittedSpectrum, new.details[records.SPECTRUM_FIT]), new.fit, mz, progress)


def is_of_a_spectrum(study: Study, run: str) -> bool:
    """Whether the run's fit is of one spectrum or sum of scans, and so has no elution profiles."""
    return bool(study.store.digest(records.SPECTRUM_FIT, fits.shown_key(study, PEPTIDES, run)))


def elution(study: Study, row: MoleculeRow, progress: Progress) -> Elution | None:
    """None for a fit of one spectrum, and for a peptide that the present fit lacks."""
    fit = study.store.get(records.RUN_FIT, fits.shown_key(study, PEPTIDES, row.run))
    if fit is None or row.index is None or row.index >= len(fit.molecules):
        return None
    run, reach = raw_run(study, row.run, progress), 1e-6 * (fit.used.ppm or _USUAL_PPM)
    times, profile = elution_profile(fit, row.index)
    observed = np.zeros(len(run.times))
    for mz in isotope_peaks(fit, row.index, row.molecule.rt)[0]:
        observed += run.eic(mz * (1 - reach), mz * (1 + reach))
    margin = (times[-1] - times[0]) / 2
    near = (run.times >= times[0] - margin) & (run.times <= times[-1] + margin)
    return Elution(run.times[near], observed[near], np.interp(run.times[near], times, profile, 0, 0))


def raw_run(study: Study, run: str, progress: Progress) -> Run:
    """The centroids that were fitted, as for the m/z-time map. The cache may outlive the file."""
    source, path = _shown(study, run).source, study.run_path(run)
    cached = run_cache.cached_run(source.content_hash, source.polarity)
    if cached is not None:
        return cached
    ref = RunRef(path, source.content_hash, source.stamp).identified(progress)
    if ref.content_hash != source.content_hash:
        raise InputError(f"{path}: the file has changed since its peptides were found. Find them again.")
    return run_cache.load_run(ref, source.polarity, progress)


def _shown(study: Study, run: str) -> Fit:
    fit = fits.shown(study, PEPTIDES, run)
    if fit is None:
        raise InputError(f"{run}: its peptides have not been sought yet. Find them first.")
    return fit


def _of_spectrum(fitted: FittedSpectrum, listed: Fit, window: Range, progress: Progress) -> SpectrumView:
    fit, inside = fitted.fit, (fitted.mz >= window[0]) & (fitted.mz <= window[1])
    mz, reach = fitted.mz[inside], REACH * fit.peak_widths
    near = (fit.peak_mz + reach >= window[0]) & (fit.peak_mz - reach <= window[1])
    model, envelopes = np.zeros(len(mz)), []
    for index in np.unique(fit.peak_owners[near]).tolist():
        progress.check()
        signal, molecule = envelope_of(fit, index, mz), listed.molecules[index]
        model += molecule.probability * signal
        drawn = signal > 0
        if drawn.any():
            drawn = (
                np.convolve(drawn, [1, 1, 1])[1:-1] > 0 if fit.profile else drawn
            )  # down to zero each side
            envelopes.append(Envelope(index, molecule, mz[drawn], signal[drawn]))
    observed, baseline = fitted.intensities[inside], fit.baseline[inside]
    return SpectrumView(mz, observed, baseline, model, tuple(envelopes), fit.profile, listed.scans)


def _of_run(run: Run, fit: RunFit, times: TimeRange, window: Range, progress: Progress) -> SpectrumView:
    scans = np.flatnonzero((run.times >= times[0]) & (run.times <= times[1]))
    first, last = scans[[0, -1]] if len(scans) else [np.abs(run.times - np.mean(times)).argmin()] * 2
    start, end, ppm = float(run.times[first]), float(run.times[last]), fit.used.ppm or _USUAL_PPM
    points = np.arange(*np.searchsorted(run.mz, window))
    points = points[(run.scans[points] >= first) & (run.scans[points] <= last)]
    mz, observed = summed_centroids(run.mz[points], run.intensities[points], ppm * (last > first), progress)
    envelopes = []
    for index in eluting(fit, start, end).tolist():
        peaks, heights = isotope_peaks(fit, index, start, end)
        inside = (peaks >= window[0]) & (peaks <= window[1]) & (heights > 0)
        if inside.any():
            snapped = _snapped(peaks[inside], mz, ppm)
            envelopes.append(Envelope(index, fit.molecules[index], snapped, heights[inside]))
    grid = np.unique(np.concatenate([mz, *(envelope.mz for envelope in envelopes)]))
    on_grid, model = np.zeros(len(grid)), np.zeros(len(grid))
    on_grid[np.searchsorted(grid, mz)] = observed
    for envelope in envelopes:
        weighted = envelope.molecule.probability * envelope.intensities
        np.add.at(model, np.searchsorted(grid, envelope.mz), weighted)
    return SpectrumView(grid, on_grid, np.zeros(len(grid)), model, tuple(envelopes), False, (start, end))


def _snapped(peaks: Floats, mz: Floats, ppm: float) -> Floats:
    """Each fitted peak at the nearest observed m/z, if one is within the tolerance."""
    if not len(mz):
        return peaks
    nearest = mz[np.searchsorted((mz[1:] + mz[:-1]) / 2, peaks)]
    return np.where(np.abs(nearest / peaks - 1) <= 1e-6 * ppm, nearest, peaks)
