"""The main job: from raw runs to realigned features. Whatever is still current is not done again."""

import contextlib
import functools
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from omicsviewer.methods.alignment.cutting import ScanTimes
from omicsviewer.methods.alignment.features import find_features
from omicsviewer.methods.alignment.integration import integrate_feature
from omicsviewer.model.errors import InputError
from omicsviewer.model.feature import Feature, Origin
from omicsviewer.model.progress import Progress
from omicsviewer.model.samples import Design
from omicsviewer.study import records, run_cache
from omicsviewer.study.features import evidence_of, outcome_of, scan_times
from omicsviewer.study.identity import identify, place_of
from omicsviewer.study.records import Cohort, EstimatedPeakParameters, FeatureData, FeatureEntry
from omicsviewer.study.steps.cut import cut_features
from omicsviewer.study.steps.detect import detect_all, peak_estimate
from omicsviewer.study.steps.realign import realign_pending
from omicsviewer.study.storage.store import Kind, Packed, digest_of, pack
from omicsviewer.study.study import RunInfo, Study
from omicsviewer.study.workers import Workers, default_workers

FEATURE_KINDS: tuple[Kind[Any], ...] = (records.FEATURE, records.FEATURE_DATA, records.BASELINE)
_PROCESSES_FROM_BYTES = 64 * 2**20  # less is parsed before worker processes have started
_EIC_ROWS_PER_TASK = 2000

Writes = dict[tuple[Kind[Any], str], object]


def align(study: Study, progress: Progress, *, workers: int | None = None) -> None:
    """Features appear in the study all at once; their realignments follow one by one."""
    study.store.check_writable()
    inputs = study.alignment_inputs()
    runs = [run for run in study.runs() if not run.file.excluded]
    if not runs:
        raise InputError("There are no runs to align. Add some, or include those that were excluded.")
    workers = workers or default_workers()
    with Workers(workers, progress, processes=workers > 1 and _is_much_to_parse(study, runs)) as pool:
        estimate = peak_estimate(study, runs, pool, progress)
        failures = detect_all(study, runs, estimate, pool, progress)
        _refuse_if_runs_are_lost(study, runs, failures)
        runs = [run for run in runs if run.name not in failures]
        contents = digest_of([(run.name, study.store.digest(records.RUN_PEAKS, run.name)) for run in runs])
        known = study.cohort()
        if known is None or (known.inputs, known.contents) != (inputs, contents):
            cohort, features = _group(study, runs, estimate, progress)
            left_out = tuple(f"Left out: {message}" for _, message in sorted(failures.items()))
            cohort = replace(cohort, inputs=inputs, contents=contents, warnings=left_out + cohort.warnings)
            _replace_features(study, cohort, features, pool, workers, progress)
    run_cache.prune()
    realign_pending(study, progress, workers=workers)


def _is_much_to_parse(study: Study, runs: list[RunInfo]) -> bool:
    total = 0
    for run in runs:
        with contextlib.suppress(OSError):
            total += study.run_path(run.name).stat().st_size
    return total > _PROCESSES_FROM_BYTES


def _refuse_if_runs_are_lost(study: Study, runs: list[RunInfo], failures: dict[str, str]) -> None:
    """A new file that fails is left out. But an unplugged drive must not empty a reviewed study."""
    if len(failures) == len(runs):
        raise InputError(failures[runs[0].name])
    cohort = study.cohort()
    if lost := [name for name in (cohort.runs if cohort else ()) if name in failures]:
        raise InputError(
            f"{failures[lost[0]]} The study's features were left as they are; or exclude that run."
        )


def _group(
    study: Study, runs: list[RunInfo], estimate: EstimatedPeakParameters, progress: Progress
) -> tuple[Cohort, list[Feature]]:
    progress.report("Correcting and grouping")
    times = [study.store.require(records.RUN_TRACES, run.name).times for run in runs]
    intervals = [np.median(np.diff(scans)) for scans in times if len(scans) > 1]
    design = Design.of([run.sample for run in runs])
    grouping = find_features(
        [study.store.require(records.RUN_PEAKS, run.name) for run in runs],
        design,
        study.settings(records.GROUPING_PARAMETERS),
        mz_half_width=estimate.used.mz_half_width,
        scan_interval=float(np.median(intervals)) if intervals else 1.0,
        progress=progress,
    )
    warnings = list(grouping.warnings)
    if not grouping.features:
        warnings.append("No features were found. Check the runs, or lower the signal-to-noise threshold.")
    cohort = Cohort(
        runs=tuple(run.name for run in runs),
        design=design,
        scan_times=np.concatenate(times),
        scan_offsets=np.cumsum([0, *map(len, times)]),
        corrections=tuple(grouping.corrections),
        peak_parameters=estimate.used,
        polarity=estimate.polarity,
        used=grouping.used,
        warnings=tuple(warnings),
        inputs="",
        contents="",
    )
    return cohort, grouping.features


def _replace_features(
    study: Study, cohort: Cohort, features: list[Feature], pool: Workers, workers: int, progress: Progress
) -> None:
    store = study.store
    known = {name: review.place for name, review in store.all(records.REVIEW).items()}
    if known:  # until someone has reviewed, identifiers depend on the input alone
        known |= {name: entry.place for name, entry in store.all(records.FEATURE).items()}
    ids = identify(features, cohort, known)
    writes = stage_features(study, cohort, dict(zip(ids, features, strict=True)), pool, workers, progress)
    with store.lock:
        outdated = (*FEATURE_KINDS, records.PROPOSAL, records.PROPOSAL_ENTRY)
        removals: Writes = {(kind, key): None for kind in outdated for key in store.keys(kind)}
        store.write(removals | writes | {(records.COHORT, ""): cohort})
    store.sweep()


def stage_features(
    study: Study,
    cohort: Cohort,
    features: dict[str, Feature],
    pool: Workers,
    workers: int,
    progress: Progress,
) -> Writes:
    """Cut and integrate features into the file. They join the study when the writes returned are made."""
    cut = cut_features(study, cohort, list(features.values()), pool, progress)
    batches = _batched(zip(features, cut, strict=True), max(1, _EIC_ROWS_PER_TASK // len(cohort.runs)))
    writes: Writes = {}
    with Workers(workers, progress) as threads:
        for _, result in threads.map(functools.partial(_integrate, cohort, scan_times(cohort)), batches):
            if isinstance(result, InputError):
                raise result
            writes.update(zip(result, study.store.stage(list(result.values())), strict=True))
            progress.report("Integrating", len(writes) // len(FEATURE_KINDS), len(features))
    return writes


def _batched(items: Iterator[tuple[str, FeatureData]], size: int) -> Iterator[list[tuple[str, FeatureData]]]:
    while batch := list(itertools.islice(items, size)):
        yield batch


def _integrate(
    cohort: Cohort, times: ScanTimes, batch: Sequence[tuple[str, FeatureData]], progress: Progress
) -> dict[tuple[Kind[Any], str], Packed]:
    packed: dict[tuple[Kind[Any], str], Packed] = {}
    for feature_id, data in batch:
        progress.check()
        feature, evidence = data.feature, evidence_of(data, cohort, times)
        baseline = integrate_feature(evidence)
        peaks, raw = baseline.peaks, evidence.eics.raw_times
        inside = (raw >= peaks.start[:, None]) & (raw <= peaks.end[:, None])
        heights = (data.intensities * inside).max(axis=1)[peaks.origin != Origin.ABSENT]
        height = float(np.median(heights)) if len(heights) else 0.0
        place = place_of(feature, cohort.runs)
        entry = FeatureEntry(
            place, feature.flagged, feature.p_value, feature.reason, height, outcome_of(baseline)
        )
        values = (entry, data, replace(baseline, times=np.empty((0, 0))))
        packed |= {(kind, feature_id): pack(value) for kind, value in zip(FEATURE_KINDS, values, strict=True)}
    return packed
