"""Integrates features on the globally corrected axis, and stages them in the study file."""

import contextlib
import functools
import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from omicsviewer.methods.alignment.eics.integration import integrate_feature
from omicsviewer.model.errors import InputError
from omicsviewer.model.feature import Evidence, Origin
from omicsviewer.model.progress import Progress
from omicsviewer.study import records
from omicsviewer.study.feature_edits import Writes
from omicsviewer.study.features import evidence_of, outcome_of, scan_times
from omicsviewer.study.identity import place_of
from omicsviewer.study.records import Cohort, FeatureData, FeatureEntry
from omicsviewer.study.storage.store import Kind, Packed, pack
from omicsviewer.study.study import Study
from omicsviewer.study.workers import Workers

T = TypeVar("T")
FEATURE_KINDS: tuple[Kind[Any], ...] = (records.FEATURE, records.FEATURE_DATA, records.BASELINE)
_EIC_ROWS_PER_TASK = 2000


def stage_features(
    study: Study,
    cohort: Cohort,
    keys: Sequence[str],
    features: Iterable[FeatureData],
    progress: Progress,
    *,
    pool: Workers | None = None,
) -> Writes:
    """The features join the study when the writes returned are made."""
    times = scan_times(cohort)
    # A task gets its own evidence, since the times of a whole cohort are too many to send with each.
    items = ((key, data, evidence_of(data, cohort, times)) for key, data in zip(keys, features, strict=True))
    batches = _batched(items, max(1, _EIC_ROWS_PER_TASK // len(cohort.runs)))
    writes: Writes = {}
    with contextlib.nullcontext(pool) if pool else Workers(None, progress) as workers:
        for batch, result in workers.map(functools.partial(_integrate, cohort.runs), batches):
            if isinstance(result, InputError):
                raise InputError(f"Feature {batch[0][0]} could not be integrated: {result}")
            writes.update(zip(result, study.store.stage(list(result.values())), strict=True))
            progress.report("Integrating", len(writes) // len(FEATURE_KINDS), len(keys))
    return writes


def _batched(items: Iterator[T], size: int) -> Iterator[list[T]]:
    while batch := list(itertools.islice(items, size)):
        yield batch


def _integrate(
    runs: tuple[str, ...], batch: Sequence[tuple[str, FeatureData, Evidence]], progress: Progress
) -> dict[tuple[Kind[Any], str], Packed]:
    packed: dict[tuple[Kind[Any], str], Packed] = {}
    for key, data, evidence in batch:
        progress.check()
        feature = data.feature
        baseline = integrate_feature(evidence)
        peaks, raw = baseline.peaks, evidence.eics.raw_times
        inside = (raw >= peaks.start[:, None]) & (raw <= peaks.end[:, None])
        heights = (data.intensities * inside).max(axis=1)[peaks.origin != Origin.ABSENT]
        height = float(np.median(heights)) if len(heights) else 0.0
        place = place_of(feature, runs)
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
