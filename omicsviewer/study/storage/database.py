"""Creating, locking and opening the SQLite file, and saying in plain words what went wrong with it."""

import contextlib
import os
import sqlite3
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from omicsviewer.formats.files import replacing
from omicsviewer.model.errors import InputError
from omicsviewer.study.folders import cache_folder

FORMAT_VERSION = 1
SUFFIX = ".omicsviewer"
_APPLICATION_ID = 0x4F6D5677  # "OmVw"
_SCHEMA = f"""
PRAGMA page_size = 8192;
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
BEGIN;
CREATE TABLE contents (digest TEXT PRIMARY KEY, header TEXT NOT NULL, packed INTEGER NOT NULL, payload BLOB NOT NULL);
CREATE TABLE records (kind TEXT, key TEXT, digest TEXT NOT NULL, PRIMARY KEY (kind, key)) WITHOUT ROWID;
CREATE TABLE edits (id INTEGER PRIMARY KEY, time TEXT, what TEXT, subject TEXT, old TEXT, new TEXT, state TEXT);
CREATE TABLE changes (edit INTEGER NOT NULL, kind TEXT, key TEXT, old TEXT, new TEXT);
CREATE INDEX changes_by_edit ON changes (edit);
COMMIT;
"""


class SaveError(InputError):
    """The study file cannot be written. What it held is intact, and it can be saved elsewhere."""

    def __init__(self, message: str, path: Path | None = None) -> None:
        super().__init__(message)
        self.path = path
        self.again: Callable[[Any], object] | None = None  # makes the refused edit in the store of a copy


def create(path: Path) -> None:
    with replacing(path) as draft, saving(path), contextlib.closing(sqlite3.connect(draft)) as connection:
        connection.executescript(_SCHEMA)


def claim(path: Path) -> FileLock | None:
    """The right to write to `path`, or None if another window has it. It ends with its process."""
    return _take(_lock_file(path, "lock"))


def claim_to_read(path: Path) -> FileLock | None:
    """Tell the window that writes to `path` to leave its earlier contents in place."""
    try:
        return _take(_lock_file(path, f"{os.urandom(6).hex()}.reader"))
    except (OSError, InputError):  # reading must work where nothing can be written
        return None


def release(lock: FileLock) -> None:
    lock.release()
    if lock.lock_file.endswith(".reader"):
        with contextlib.suppress(OSError):
            Path(lock.lock_file).unlink()


def has_readers(path: Path) -> bool:
    pattern = _lock_file(path, "*.reader")
    for file in pattern.parent.glob(pattern.name):
        left_behind = _take(file)
        if left_behind is None:
            return True
        release(left_behind)
    return False


def _lock_file(path: Path, suffix: str) -> Path:
    resolved = os.path.normcase(path.resolve())
    # Not beside the study, where it would litter the analyst's folders.
    name = f"{zlib.crc32(os.fsencode(resolved)):08x}{zlib.adler32(os.fsencode(resolved)):08x}.{suffix}"
    return cache_folder("locks") / name


def _take(file: Path) -> FileLock | None:
    lock = FileLock(file, thread_local=False)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        return None
    return lock


def is_writable(path: Path) -> bool:
    return os.access(path, os.W_OK) and os.access(path.parent, os.W_OK)  # the journal lies beside the file


def connect(path: Path) -> sqlite3.Connection:
    """Open an existing study. A file that is refused is not written to."""
    if not path.is_file():
        raise InputError(f"{path}: there is no such study file. Check the path.")
    with reading(path):
        connection = sqlite3.connect(
            f"{path.resolve().as_uri()}?mode=rw",
            uri=True,
            timeout=10,
            isolation_level=None,
            check_same_thread=False,
        )
        try:
            _check_format(connection, path)
            connection.execute("PRAGMA trusted_schema = OFF")
            connection.execute("PRAGMA synchronous = FULL")
        except BaseException:
            connection.close()
            raise
    return connection


def _check_format(connection: sqlite3.Connection, path: Path) -> None:
    if connection.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
        raise InputError(f"{path}: this is not an OmicsViewer study. Choose a {SUFFIX} file that it saved.")
    version = connection.execute("PRAGMA user_version").fetchone()[0]
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path}: a newer OmicsViewer saved this study (format {version}; this one reads up to "
            f"{FORMAT_VERSION}). The file was left untouched. Update OmicsViewer to open it."
        )


@contextlib.contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (sqlite3.Error, zlib.error, ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"{path}: this file is damaged or is not an OmicsViewer study ({error}). Open a backup copy."
        ) from error


@contextlib.contextmanager
def saving(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        full = getattr(error, "sqlite_errorcode", 0) == sqlite3.SQLITE_FULL
        cause = "the disk is full" if full else str(error)
        if path.exists() and not is_writable(path):
            cause = "its file or folder is read-only"
        raise SaveError(
            f"{path}: the last change could not be saved: {cause}. Everything before it is safe. "
            "Make room or allow writing there, or save the study elsewhere.",
            path,
        ) from error
