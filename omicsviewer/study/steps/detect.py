"""The first visit to each run: parse it and detect its peaks. A run whose peaks are current is not opened."""

import time
from collections import Counter
from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.peaks.detection import detect_peaks, estimate_peak_parameters
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.study import records, run_cache
from omicsviewer.study.records import EstimatedPeakParameters, RunSource, RunTraces
from omicsviewer.study.run_cache import RunRef
from omicsviewer.study.storage.store import Kind, Packed, digest_of, pack
from omicsviewer.study.study import RunInfo, Study
from omicsviewer.study.workers import WorkerDied, Workers

PROBED_RUNS = 3
EARLY_RUNS = 12
_SAVE_EVERY_SECONDS = 0.5


@dataclass(frozen=True)
class _Task:
    name: str
    ref: RunRef
    estimate: EstimatedPeakParameters
    known: RunSource | None


def run_ref(study: Study, name: str) -> RunRef:
    source = study.store.get(records.RUN_SOURCE, name)
    path = study.run_path(name)
    return RunRef(path, source.content_hash, source.stamp) if source else RunRef(path)


def failure_message(ref: RunRef, error: InputError) -> str:
    return f"{ref.path}: {error}" if isinstance(error, WorkerDied) else str(error)


def peak_estimate(
    study: Study, runs: list[RunInfo], workers: Workers, progress: Progress
) -> EstimatedPeakParameters:
    """The study's peak parameters and polarity, with what was left automatic taken from a few runs."""
    reading, given = study.settings(records.READING), study.settings(records.PEAK_PARAMETERS)
    progress.report("Taking defaults from the data")
    known = study.store.get(records.ESTIMATE)
    candidates = _probe_order(runs)

    def inputs(refs: list[RunRef]) -> str:
        return digest_of([reading, given, [ref.content_hash for ref in refs]])

    usual = [run_ref(study, name) for name in candidates[:PROBED_RUNS]]
    if known and known.given == inputs(usual) and all(map(_is_unchanged, usual)):
        return known
    probes = _probe(study, candidates, workers)
    votes = Counter(polarity for _, polarity in probes)
    polarity = run_cache.POLARITIES.get(reading.polarity) or (-1 if votes[-1] > votes[1] else 1)
    loaded, failures = [], []
    for ref, _ in probes:
        try:
            loaded.append(run_cache.load_run(ref, polarity, progress))
        except InputError as error:
            failures.append(error)
    if not loaded:
        raise failures[0]
    estimate = EstimatedPeakParameters(
        inputs([ref for ref, _ in probes]), estimate_peak_parameters(loaded, given), polarity
    )
    study.store.write({(records.ESTIMATE, ""): estimate})
    return estimate


def _probe_order(runs: list[RunInfo]) -> list[str]:
    """Runs to take defaults from, best first: early ones, so that adding later runs changes no default."""
    early = [run.name for run in runs if run.sample.type != "blank"][:EARLY_RUNS]
    places = ((np.arange(PROBED_RUNS) + 0.5) * len(early) / PROBED_RUNS).astype(int)
    spread = [early[i] for i in places] if early else []
    return list(dict.fromkeys(spread + early + [run.name for run in runs]))


def _probe(study: Study, candidates: list[str], workers: Workers) -> list[tuple[RunRef, int]]:
    failure = ""
    for first in range(0, len(candidates), PROBED_RUNS):
        refs = [run_ref(study, name) for name in candidates[first : first + PROBED_RUNS]]
        results = dict(workers.map(run_cache.probe_run, refs))
        if probes := [result for ref in refs if not isinstance(result := results[ref], InputError)]:
            return probes
        failure = failure or next(
            failure_message(r, e) for r, e in results.items() if isinstance(e, InputError)
        )
    raise InputError(failure)


def detect_all(
    study: Study, runs: list[RunInfo], estimate: EstimatedPeakParameters, workers: Workers, progress: Progress
) -> dict[str, str]:
    """Bring every run's peaks up to date, saving as it goes. Returns why each run that failed did."""
    tasks = [
        _Task(run.name, run_ref(study, run.name), estimate, study.store.get(records.RUN_SOURCE, run.name))
        for run in runs
    ]
    tasks = [task for task in tasks if not _is_current(task)]
    failures: dict[str, str] = {}
    unsaved: dict[tuple[Kind[object], str], object] = {}
    saved_at = time.monotonic()
    progress.report("Detecting peaks", 0, len(tasks))
    try:
        for done, (task, result) in enumerate(workers.map(_detect, tasks), start=1):
            if isinstance(result, InputError):
                failures[task.name] = failure_message(task.ref, result)
            else:
                unsaved |= {(kind, task.name): value for kind, value in result}
            if time.monotonic() - saved_at > _SAVE_EVERY_SECONDS:
                study.store.write(unsaved)
                unsaved, saved_at = {}, time.monotonic()
            progress.report("Detecting peaks", done, len(tasks))
    finally:
        study.store.write(unsaved)
    return failures


def _is_unchanged(ref: RunRef) -> bool:
    try:
        return run_cache.stamp_of(ref.path) == ref.stamp
    except InputError:
        return False


def _is_current(task: _Task) -> bool:
    detection = _detection_digest(task.estimate)
    return task.known is not None and task.known.detection == detection and _is_unchanged(task.ref)


def _detection_digest(estimate: EstimatedPeakParameters) -> str:
    return digest_of([estimate.used, estimate.polarity])


def _detect(task: _Task, progress: Progress) -> list[tuple[Kind, Packed]]:
    ref = task.ref.identified(progress)
    source = RunSource(ref.content_hash, ref.stamp, _detection_digest(task.estimate))
    results: list[tuple[Kind, Packed]] = [(records.RUN_SOURCE, pack(source))]
    if task.known and (task.known.content_hash, task.known.detection) == (
        source.content_hash,
        source.detection,
    ):
        return results  # only copied or touched
    run = run_cache.load_run(ref, task.estimate.polarity, progress)
    peaks = detect_peaks(run, task.estimate.used)
    return [*results, (records.RUN_TRACES, pack(RunTraces.of(run))), (records.RUN_PEAKS, pack(peaks))]
