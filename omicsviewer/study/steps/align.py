"""The main job: from raw runs to realigned features. Whatever is still current is not done again."""

import contextlib
from dataclasses import replace

from omicsviewer.model.errors import InputError
from omicsviewer.model.feature import Feature
from omicsviewer.model.progress import Progress
from omicsviewer.study import records, run_cache
from omicsviewer.study.custom_features import carried_customs
from omicsviewer.study.feature_edits import Writes
from omicsviewer.study.features import feature_of
from omicsviewer.study.identity import identify
from omicsviewer.study.records import Cohort, Place
from omicsviewer.study.steps.cut import cut_features
from omicsviewer.study.steps.detect import detect_all, peak_estimate
from omicsviewer.study.steps.group import group
from omicsviewer.study.steps.integrate import FEATURE_KINDS, stage_features
from omicsviewer.study.steps.realign import realign_pending
from omicsviewer.study.storage.store import digest_of
from omicsviewer.study.study import RunInfo, Study
from omicsviewer.study.workers import Workers, default_workers

_PROCESSES_FROM_BYTES = 64 * 2**20  # less is parsed before worker processes have started


def align(
    study: Study, progress: Progress, *, workers: int | None = None, scheduler: str | None = None
) -> list[str]:
    """Features appear in the study all at once; their realignments follow one by one.

    `scheduler` is the address of a Dask cluster to use in place of local workers. Returns warnings about
    workers that died, which the study does not keep, since its results are the same.
    """
    study.store.check_writable()
    inputs = study.alignment_inputs()
    runs = [run for run in study.runs() if not run.file.excluded]
    if not runs:
        raise InputError("There are no runs to align. Add some, or include those that were excluded.")
    workers = workers or default_workers()
    processes = workers > 1 and _is_much_to_parse(study, runs)
    with Workers(workers, progress, processes=processes, scheduler=scheduler) as pool:
        estimate = peak_estimate(study, runs, pool, progress)
        failures = detect_all(study, runs, estimate, pool, progress)
        _refuse_if_runs_are_lost(study, runs, failures)
        runs = [run for run in runs if run.name not in failures]
        contents = digest_of([(run.name, study.store.digest(records.RUN_PEAKS, run.name)) for run in runs])
        known = study.cohort()
        if known is None or (known.inputs, known.contents) != (inputs, contents):
            cohort, features = group(study, runs, estimate, progress)
            left_out = tuple(f"Left out: {message}" for _, message in sorted(failures.items()))
            cohort = replace(cohort, inputs=inputs, contents=contents, warnings=left_out + cohort.warnings)
            _replace_features(study, cohort, features, pool, progress)
        else:
            _cut_missing_customs(study, known, pool, progress)
        run_cache.prune()
        realign_pending(study, progress, pool=pool)
        return pool.warnings()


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


def _replace_features(
    study: Study, cohort: Cohort, features: list[Feature], pool: Workers, progress: Progress
) -> None:
    store = study.store
    by_key = dict(zip(identify(features, cohort, _known_places(study)), features, strict=True))
    by_key |= carried_customs(study, cohort)
    cut = cut_features(study, cohort, list(by_key.values()), pool, progress)
    writes = stage_features(study, cohort, list(by_key), cut, progress, pool=pool)
    with store.lock:
        outdated = (*FEATURE_KINDS, records.PROPOSAL, records.PROPOSAL_ENTRY)
        removals: Writes = {(kind, key): None for kind in outdated for key in store.keys(kind)}
        store.write(removals | writes | {(records.COHORT, ""): cohort})
    store.sweep()


def _known_places(study: Study) -> dict[str, Place]:
    store = study.store
    known = {name: custom.place for name, custom in store.all(records.CUSTOM).items()}
    known |= {name: review.place for name, review in store.all(records.REVIEW).items()}
    if known:  # until someone has reviewed, identifiers depend on the input alone
        known |= {
            key: entry.place for key, entry in store.all(records.FEATURE).items() if feature_of(key) == key
        }
    return known


def _cut_missing_customs(study: Study, cohort: Cohort, pool: Workers, progress: Progress) -> None:
    """An undo or redo can bring back a custom feature from before the last alignment."""
    customs = carried_customs(study, cohort)
    missing = {
        key: feature for key, feature in customs.items() if not study.store.digest(records.FEATURE, key)
    }
    cut = cut_features(study, cohort, list(missing.values()), pool, progress)
    study.store.write(stage_features(study, cohort, list(missing), cut, progress, pool=pool))
