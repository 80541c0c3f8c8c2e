"""Integrates features on the globally corrected axis, and stages them in the study file."""

import functools
import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from omicsviewer.methods.alignment.eics.cutting import ScanTimes
from omicsviewer.methods.alignment.eics.integration import integrate_feature
from omicsviewer.model.errors import InputError
from omicsviewer.model.feature import Origin
from omicsviewer.model.progress import Progress
from omicsviewer.study import records
from omicsviewer.study.feature_edits import Writes
from omicsviewer.study.features import evidence_of, outcome_of, scan_times
from omicsviewer.study.identity import place_of
from omicsviewer.study.records import Cohort, FeatureData, FeatureEntry
from omicsviewer.study.storage.store import Kind, Packed, pack
from omicsviewer.study.study import Study
from omicsviewer.study.workers import Workers

FEATURE_KINDS: tuple[Kind[Any], ...] = (records.FEATURE, records.FEATURE_DATA, records.BASELINE)
_EIC_ROWS_PER_TASK = 2000


def stage_features(
    study: Study,
    cohort: Cohort,
    keys: Sequence[str],
    features: Iterable[FeatureData],
    progress: Progress,
    *,
    workers: int | None = None,
) -> Writes:
    """The features join the study when the writes returned are made."""
    batches = _batched(zip(keys, features, strict=True), max(1, _EIC_ROWS_PER_TASK // len(cohort.runs)))
    writes: Writes = {}
    with Workers(workers, progress) as threads:
        for _, result in threads.map(functools.partial(_integrate, cohort, scan_times(cohort)), batches):
            if isinstance(result, InputError):
                raise result
            writes.update(zip(result, study.store.stage(list(result.values())), strict=True))
            progress.report("Integrating", len(writes) // len(FEATURE_KINDS), len(keys))
    return writes


def _batched(items: Iterator[tuple[str, FeatureData]], size: int) -> Iterator[list[tuple[str, FeatureData]]]:
    while batch := list(itertools.islice(items, size)):
        yield batch


def _integrate(
    cohort: Cohort, times: ScanTimes, batch: Sequence[tuple[str, FeatureData]], progress: Progress
) -> dict[tuple[Kind[Any], str], Packed]:
    packed: dict[tuple[Kind[Any], str], Packed] = {}
    for key, data in batch:
        progress.check()
        feature, evidence = data.feature, evidence_of(data, cohort, times)
        baseline = integrate_feature(evidence)
        peaks, raw = baseline.peaks, evidence.eics.raw_times
        inside = (raw >= peaks.start[:, None]) & (raw <= peaks.end[:, None])
        heights = (data.intensities * inside).max(axis=1)[peaks.origin != Origin.ABSENT]
        height = float(np.median(heights)) if len(heights) else 0.0
        place = place_of(feature, cohort.runs)
        entry = FeatureEntry(
            place,
            feature.flagged,
            feature.p_value,
            feature.reason,
            feature.width,
            height,
            outcome_of(baseline),
        )
        values = (entry, data, replace(baseline, times=np.empty((0, 0))))
        packed |= {(kind, key): pack(value) for kind, value in zip(FEATURE_KINDS, values, strict=True)}
    return packed
