"""Parsed runs, memory-mapped and sorted by m/z. The cache can be deleted at any time."""

import contextlib
import hashlib
import itertools
import mmap
import os
import shutil
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from omicsviewer.formats.files import replacing
from omicsviewer.formats.runs import read_scans
from omicsviewer.methods.peaks.centroid import centroid_run
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.model.run import Run, Scans
from omicsviewer.model.version import VERSION
from omicsviewer.study.folders import cache_folder
from omicsviewer.study.storage import codec

MAX_BYTES = 20 * 2**30
_SPARE_BYTES = 2 * 2**30  # the cache never takes the last of a disk
_HEADER_BYTES = 1024
_PRUNE_EVERY_RUNS = 50
_runs_kept = itertools.count(1)
POLARITIES = {"positive": 1, "negative": -1}
POLARITY_NAMES = {sign: name for name, sign in POLARITIES.items()}
_hashes: dict[
    tuple[Path, str], str
] = {}  # by path and stamp, for runs that are browsed before they are aligned


@dataclass(frozen=True)
class RunRef:
    """A file, and what is known of its content from an earlier visit."""

    path: Path
    content_hash: str = ""
    stamp: str = ""

    def identified(self, progress: Progress) -> "RunRef":
        """With the hash of the file as it is now."""
        stamp = stamp_of(self.path)
        if stamp == self.stamp:
            return self
        try:
            if (self.path, stamp) not in _hashes:
                _hashes[self.path, stamp] = _content_hash(self.path, progress)
        except OSError as error:
            raise InputError(
                f"{self.path}: cannot be read: {error.strerror}. Check its permissions."
            ) from error
        return RunRef(self.path, _hashes[self.path, stamp], stamp)


def _content_hash(path: Path, progress: Progress) -> str:
    digest = hashlib.sha256()
    for part in filter(Path.is_file, sorted(path.rglob("*")) if path.is_dir() else [path]):
        with part.open("rb") as file:
            while block := file.read(2**20):
                progress.check()
                digest.update(block)
    return digest.hexdigest()[:32]


def stamp_of(path: Path) -> str:
    try:
        status = path.stat()
    except OSError as error:
        raise InputError(
            f"{path}: the file is not there. Put it back, or relink the study's runs."
        ) from error
    return f"{status.st_size}:{status.st_mtime_ns}"


def load_run(ref: RunRef, polarity: int, progress: Progress) -> Run:
    """One polarity of an identified file, centroided."""
    run = cached_run(ref.content_hash, polarity)
    return _parsed(ref, _read(ref.path, progress), polarity) if run is None else run


def probe_run(ref: RunRef, progress: Progress) -> tuple[RunRef, int]:
    """Identify a file and say which polarity it mostly has, parsing it into the cache if need be."""
    ref = ref.identified(progress)
    for polarity in POLARITY_NAMES:
        if _cache_path(ref.content_hash, polarity).with_suffix(".main").exists():
            return ref, polarity
    scans = _read(ref.path, progress)
    _parsed(ref, scans, _main_polarity(scans))
    return ref, _main_polarity(scans)


def _main_polarity(scans: Scans) -> int:
    # Switching runs have about as many of each, and one scan more or less must not decide.
    return -1 if np.sum(scans.polarities < 0) > 1.2 * np.sum(scans.polarities > 0) else 1


def _read(path: Path, progress: Progress) -> Scans:
    scans = read_scans(path, check=progress.check)
    if not len(scans.times):
        raise InputError(
            f"{path}: it holds no MS1 scan. Convert it again with its full scans, or leave it out."
        )
    return scans


def _parsed(ref: RunRef, scans: Scans, polarity: int) -> Run:
    stated = bool(np.any(scans.polarities == polarity))
    if not stated and np.any(scans.polarities == -polarity):
        raise InputError(
            f"{ref.path}: it has only {POLARITY_NAMES[-polarity]} scans, and this study uses "
            f"{POLARITY_NAMES[polarity]} ones. Give each polarity a study of its own."
        )
    run = centroid_run(scans, polarity=polarity if stated else 0)
    _keep(run, _cache_path(ref.content_hash, polarity))
    with contextlib.suppress(OSError):
        _cache_path(ref.content_hash, _main_polarity(scans)).with_suffix(".main").touch()
    return run


def _cache_path(content_hash: str, polarity: int) -> Path:
    return cache_folder("runs") / f"{content_hash}-{POLARITY_NAMES[polarity]}-{VERSION}.run"


def cached_run(content_hash: str, polarity: int) -> Run | None:
    path = _cache_path(content_hash, polarity)
    try:
        with path.open("rb") as file:
            mapped = memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY))
        os.utime(path)  # recently used files are pruned last
        return codec.decode(Run, bytes(mapped[:_HEADER_BYTES]).decode(), mapped[_HEADER_BYTES:])
    except (OSError, ValueError):
        return None


def _keep(run: Run, path: Path) -> None:
    with contextlib.suppress(OSError, InputError):  # without the cache, work is only slower
        if shutil.disk_usage(path.parent).free > _SPARE_BYTES:
            header, payload = codec.encode(run)
            with replacing(path) as draft, draft.open("wb") as file:
                file.write(header.encode().ljust(_HEADER_BYTES))
                file.write(payload)
        if next(_runs_kept) % _PRUNE_EVERY_RUNS == 0:  # here, since a cluster's workers have their own caches
            prune()


def prune(limit: int = MAX_BYTES) -> None:
    """Delete the least recently used runs past `limit` bytes."""
    files = []
    for path in cache_folder("runs").iterdir():
        with contextlib.suppress(OSError):  # another process may be pruning too
            status = path.stat()
            files.append((status.st_mtime, status.st_size, path))
    total = 0
    for _, size, path in sorted(files, reverse=True):
        total += size
        if total > limit:
            with contextlib.suppress(OSError):
                path.unlink()
