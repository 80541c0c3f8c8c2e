"""The second visit to each run: cut out the EICs of all features, and turn them from by-run to by-feature."""

import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import IO

import numpy as np

from omicsviewer.methods.alignment.eics.cutting import cut_eics
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.errors import InputError
from omicsviewer.model.feature import Feature
from omicsviewer.model.progress import Progress
from omicsviewer.study import run_cache
from omicsviewer.study.features import scan_times
from omicsviewer.study.folders import cache_folder
from omicsviewer.study.records import Cohort, FeatureData
from omicsviewer.study.run_cache import RunRef
from omicsviewer.study.steps.detect import failure_message, run_ref
from omicsviewer.study.study import Study
from omicsviewer.study.workers import Workers

_MEMORY_BYTES = 128 * 2**20  # more than this of EICs waits on disk
_POINT_BYTES = 4


@dataclass(frozen=True)
class _Task:
    index: int
    ref: RunRef
    polarity: int
    mz_ranges: Floats
    first_scans: Ints
    counts: Ints
    offsets: Ints


def cut_features(
    study: Study, cohort: Cohort, features: Sequence[Feature], workers: Workers, progress: Progress
) -> Iterator[FeatureData]:
    """Each feature with its EICs, in the order given."""
    if not features:
        return
    limits = np.array([(f.mz_low, f.mz_high, f.window_start, f.window_end) for f in features])
    first_scans, counts = scan_times(cohort).windows(limits[:, 2], limits[:, 3])
    offsets = np.concatenate([[0], np.cumsum(np.maximum(counts.max(axis=0), 2), dtype=np.int64)])
    # Last run first: if the cohort is larger than the cache, those are the ones still in it.
    tasks = (
        _Task(i, run_ref(study, name), cohort.polarity, limits[:, :2], first_scans[i], counts[i], offsets)
        for i, name in reversed(list(enumerate(cohort.runs)))
    )
    scratch = cache_folder("scratch")
    try:
        with tempfile.SpooledTemporaryFile(_MEMORY_BYTES, dir=str(scratch)) as by_run:
            for done, (task, row) in enumerate(workers.map(_cut, tasks), start=1):
                if isinstance(row, InputError):
                    raise InputError(failure_message(task.ref, row))
                by_run.seek(task.index * row.nbytes)
                by_run.write(row.data)
                progress.report("Cutting out EICs", done, len(cohort.runs))
            for i, intensities in enumerate(_by_feature(by_run, len(cohort.runs), offsets)):
                yield FeatureData(features[i], first_scans[:, i].copy(), counts[:, i].copy(), intensities)
    except OSError as error:
        raise InputError(
            f"{scratch}: no room for the EICs here: {error.strerror}. Free some space."
        ) from error


def _cut(task: _Task, progress: Progress) -> Floats:
    run = run_cache.cached_run(task.ref.content_hash, task.polarity)
    if run is None:
        if task.ref.identified(progress).content_hash != task.ref.content_hash:
            raise InputError(
                f"{task.ref.path}: the file has changed since its peaks were detected. Align again."
            )
        run = run_cache.load_run(task.ref, task.polarity, progress)
    return cut_eics(run, task.mz_ranges, task.first_scans, task.counts, task.offsets)


def _by_feature(by_run: IO[bytes], runs: int, offsets: Ints) -> Iterator[Floats]:
    """Reads as many features at a time as fit in memory."""
    first = 0
    while first < len(offsets) - 1:
        affordable = offsets[first] + _MEMORY_BYTES // (runs * _POINT_BYTES)
        last = max(first + 1, int(np.searchsorted(offsets, affordable, side="right")) - 1)
        edges = offsets[first : last + 1] - offsets[first]
        block = np.empty((runs, edges[-1]), np.float32)
        for run in range(runs):
            by_run.seek(int(run * offsets[-1] + offsets[first]) * _POINT_BYTES)
            block[run] = np.frombuffer(by_run.read(block[run].nbytes), np.float32)
        yield from (eics.copy() for eics in np.split(block, edges[1:-1], axis=1))
        first = last
