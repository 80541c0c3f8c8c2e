"""The step that finds the peptides or glycans of runs."""

import contextlib
import functools
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from omicsviewer.formats.runs import read_scans
from omicsviewer.methods.glycans.gpa import find_ions, group_glycans
from omicsviewer.methods.glycans.library import GlycanLibrary
from omicsviewer.methods.glycans.result import Ions
from omicsviewer.methods.peptides.run import bpda2d
from omicsviewer.methods.peptides.spectrum.bpda import bpda
from omicsviewer.model.errors import InputError, naming
from omicsviewer.model.parameters import Parameters
from omicsviewer.model.progress import Progress
from omicsviewer.model.run import Run
from omicsviewer.study import run_cache
from omicsviewer.study.annotation import fits, records
from omicsviewer.study.annotation.fits import NewFit
from omicsviewer.study.annotation.library import glycan_library
from omicsviewer.study.annotation.records import GLYCANS, PEPTIDES, Fit, FittedSpectrum, Source, TimeRange
from omicsviewer.study.annotation.scan_sums import spectrum_of
from omicsviewer.study.records import READING, RUN_SOURCE, RunSource
from omicsviewer.study.run_cache import RunRef
from omicsviewer.study.study import Study
from omicsviewer.study.workers import Workers, default_workers

UNRESOLVED = "Isotopes are unresolved, so the masses are average masses, not monoisotopic ones."


@dataclass(frozen=True)
class _Task:
    """All that a fit needs, taken from the study at one moment."""

    kind: str
    run: str
    ref: RunRef
    polarity: int  # 0 for the one that the run mostly has
    parameters: Any
    inputs: str
    scans: TimeRange | None
    current: Fit | None = None  # made with these inputs, though perhaps from another file
    library: GlycanLibrary | None = None
    ion_inputs: str = ""
    ions: tuple[Source, Ions] | None = None


def annotate(
    study: Study, kind: str, runs: Sequence[str] | None, progress: Progress, workers: int | None = None
) -> list[str]:
    """Bring the fits of `runs`, or with None of all included runs, up to date. Each is saved as it ends, and
    its run's name handed to `progress.partial`. Returns a message for each run that failed."""
    return list(annotate_runs(study, kind, runs, progress, workers).values())


def annotate_runs(
    study: Study, kind: str, runs: Sequence[str] | None, progress: Progress, workers: int | None
) -> dict[str, str]:
    """As `annotate`, with the messages by run."""
    study.store.check_writable()
    names = [run.name for run in study.runs() if not run.file.excluded] if runs is None else list(runs)
    if not names:
        raise InputError(
            f"There are no runs to find {kind} in. Add some, or include those that were excluded."
        )
    workers, stage = workers or default_workers(), f"Finding {kind}"
    tasks = (_task(study, kind, name, fits.scan_range(study, kind, name)) for name in names)
    failures: dict[str, str] = {}
    progress.report(stage, 0, len(names))

    with contextlib.closing(_results(tasks, len(names), workers, progress)) as results:
        for done, (task, result) in enumerate(results, start=1):
            if isinstance(result, InputError):
                failures[task.run] = str(result)
            elif result is not None:
                _save(study, result)
                progress.partial(task.run)
            progress.report(stage, done, len(names))
    return {name: failures[name] for name in names if name in failures}


def _results(
    tasks: Iterator[_Task], count: int, workers: int, progress: Progress
) -> Generator[tuple[_Task, NewFit | InputError | None], None, None]:
    update = functools.partial(_update, max(workers // count, 1))
    if count > 1:
        with Workers(workers, progress) as pool:
            yield from pool.map(update, tasks)
        return
    task = next(tasks)  # a lone run tells its own stages, since a count of runs would stand still
    try:
        yield task, update(task, progress)
    except InputError as error:
        yield task, error


def _update(workers: int, task: _Task, progress: Progress) -> NewFit | None:
    if task.current and _is_same_file(task.ref, task.current.source, progress):
        return None
    return _fit(task, workers, progress)


def fit_scans(study: Study, run: str, scans: TimeRange, progress: Progress) -> NewFit:
    """BPDA on the sum of a run's scans in a range; on the nearest scan if the range is one moment.

    Nothing is stored: see `peptide_views.preview` and `keep_scans`.
    """
    return _fit(_task(study, PEPTIDES, run, (float(scans[0]), float(scans[1]))), default_workers(), progress)


def keep_scans(study: Study, new: NewFit) -> None:
    """Let what `fit_scans` found stand for its run, as one edit. `fits.set_scan_range` takes it back."""
    with study.store.lock:
        _save(study, new)
        fits.set_scan_range(study, [new.run], new.fit.scans)


def _save(study: Study, new: NewFit) -> None:
    with study.store.lock:
        known = study.store.get(RUN_SOURCE, new.run)
        if not (known and known.detection):  # so that the file is known again if it moves
            source = new.fit.source
            study.store.write({(RUN_SOURCE, new.run): RunSource(source.content_hash, source.stamp, "")})
        fits.save(study, new)


def _task(study: Study, kind: str, run: str, scans: TimeRange | None) -> _Task:
    with study.store.lock:
        parameters, inputs = study.settings(records.PARAMETERS[kind]), fits.inputs(study, kind, scans)
        kept, path = fits.kept(study, kind, run), study.run_path(run)
        known = next((fit.source for fit in kept.values()), None)
        ref = RunRef(path, known.content_hash, known.stamp) if known else RunRef(path)
        polarity = run_cache.POLARITIES.get(study.settings(READING).polarity, 0)
        current = next((fit for fit in kept.values() if fit.inputs == inputs), None)
        task = _Task(kind, run, ref, polarity, parameters, inputs, scans, current)
        if kind == PEPTIDES:
            return task
        ion_inputs = fits.ion_inputs(study, parameters)
        key = next((key for key, fit in kept.items() if fit.ion_inputs == ion_inputs), None)
        ions = (kept[key].source, study.store.require(records.GLYCAN_IONS, key)) if key else None
        return replace(task, library=glycan_library(study, parameters), ion_inputs=ion_inputs, ions=ions)


def _is_same_file(ref: RunRef, source: Source, progress: Progress) -> bool:
    """One that is gone is taken to be the same: what was found in it still holds."""
    return not ref.path.exists() or ref.identified(progress).content_hash == source.content_hash


def _fit(task: _Task, workers: int, progress: Progress) -> NewFit:
    return _glycans(task, progress) if task.kind == GLYCANS else _peptides(task, workers, progress)


def _open(task: _Task, progress: Progress) -> tuple[Source, Run]:
    progress.report(f"Reading {task.run}")
    ref, polarity = task.ref.identified(progress), task.polarity
    if not polarity:
        _, polarity = run_cache.probe_run(ref, progress)
    return Source(ref.content_hash, ref.stamp, polarity), run_cache.load_run(ref, polarity, progress)


def _peptides(task: _Task, workers: int, progress: Progress) -> NewFit:
    source, run = _open(task, progress)
    if task.scans is not None or len(run.times) == 1:
        return _peptides_of_spectrum(task, source, run, workers, progress)
    with naming(task.ref.path):
        found = bpda2d(run, task.parameters, polarity=source.polarity, workers=workers, progress=progress)
    fit = Fit(task.inputs, source, found.molecules, _from_data(task.parameters, found.used), found.warnings)
    return NewFit(PEPTIDES, task.run, fit, {records.RUN_FIT: found})


def _peptides_of_spectrum(task: _Task, source: Source, run: Run, workers: int, progress: Progress) -> NewFit:
    scans = read_scans(task.ref.path, check=progress.check)  # the cache has only centroids
    with naming(task.ref.path):
        mz, intensities, times = spectrum_of(scans, run, source.polarity, task.scans, progress)
        found = bpda(
            mz, intensities, task.parameters, polarity=source.polarity, workers=workers, progress=progress
        )
    molecules = found.molecules
    if times.any():  # a spectrum file has no time
        timed = functools.partial(replace, rt=float(np.mean(times)), rt_start=times[0], rt_end=times[-1])
        molecules = tuple(map(timed, molecules))
    warnings = found.warnings
    if not found.resolved and not any("unresolved" in warning for warning in warnings):
        warnings = (UNRESOLVED, *warnings)
    fit = Fit(task.inputs, source, molecules, _from_data(task.parameters, found.used), warnings, task.scans)
    return NewFit(
        PEPTIDES, task.run, fit, {records.SPECTRUM_FIT: FittedSpectrum(mz, intensities, len(times), found)}
    )


def _glycans(task: _Task, progress: Progress) -> NewFit:
    if task.ions and _is_same_file(task.ref, task.ions[0], progress):
        source, ions = task.ions
    else:
        source, run = _open(task, progress)
        if len(run.times) == 1:
            raise InputError(
                f"{task.ref.path}: it holds one spectrum, and glycans are grouped by how their ions elute. "
                "Give an LC-MS run."
            )
        with naming(task.ref.path):
            ions = find_ions(run, task.parameters, polarity=source.polarity, progress=progress)
    with naming(task.ref.path):
        found = group_glycans(ions, task.parameters, task.library)
    warnings = tuple(dict.fromkeys([*ions.warnings, *found.warnings]))
    used = _from_data(task.parameters, found.used)
    fit = Fit(task.inputs, source, found.molecules, used, warnings, ion_inputs=task.ion_inputs)
    return NewFit(GLYCANS, task.run, fit, {records.GLYCAN_IONS: ions, records.GLYCAN_FIT: found})


def _from_data(given: Parameters, used: Parameters) -> dict[str, float]:
    values = {
        spec.name: getattr(used, spec.name) for spec in given.specs() if getattr(given, spec.name) is None
    }
    return {name: value for name, value in values.items() if value is not None}
