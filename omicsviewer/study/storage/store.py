"""Typed records by kind and key. Each write is one transaction; a write with an `Edit` can be undone.

Contents are stored by their digest and records point at them. So a job can stage gigabytes in small
transactions and then switch to them in one short one, and the log of edits holds only digests.
"""

import contextlib
import hashlib
import sqlite3
import threading
import zlib
from collections import OrderedDict, defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, NewType, TypeVar, cast

from omicsviewer.model.errors import InputError
from omicsviewer.study.storage import codec, database, log
from omicsviewer.study.storage.log import Edit

T = TypeVar("T")
Staged = NewType("Staged", str)
_CACHE_BYTES = 192 * 2**20
_PACK_FROM_BYTES = 4096


@dataclass(frozen=True)
class Kind(Generic[T]):
    """A family of records that share a dataclass. Its name is part of the file format."""

    name: str
    type: type[T]


Writes = Mapping[
    tuple[Kind[Any], str], object
]  # a dataclass, what `stage` returned for one, or None to delete


@dataclass(frozen=True)
class Change:
    """Which records a write touched."""

    keys: Mapping[str, frozenset[str]]

    def touches(self, *kinds: Kind[Any]) -> bool:
        return any(kind.name in self.keys for kind in kinds)

    def of(self, kind: Kind[Any]) -> frozenset[str]:
        return self.keys.get(kind.name, frozenset())

    def __or__(self, other: "Change") -> "Change":
        none: frozenset[str] = frozenset()
        return Change(
            {k: self.keys.get(k, none) | other.keys.get(k, none) for k in {*self.keys, *other.keys}}
        )


@dataclass(frozen=True)
class Packed:
    """A value as the file holds it. Packing is the slow part of a write, and needs no store."""

    digest: str
    header: str
    compressed: bool
    payload: bytes


def digest_of(value: object) -> str:
    return _digest(*codec.encode(value))


def _digest(header: str, payload: bytes) -> str:
    return hashlib.sha256(header.encode() + payload).hexdigest()[:32]


def pack(value: object) -> Packed:
    header, payload = codec.encode(value)
    digest = _digest(header, payload)
    if len(payload) >= _PACK_FROM_BYTES:
        sample = payload[len(payload) // 2 :][:_PACK_FROM_BYTES]
        if len(zlib.compress(sample, 1)) < 0.7 * len(
            sample
        ):  # sparse EICs shrink; dense numbers only cost time
            return Packed(digest, header, True, zlib.compress(payload, 1))
    return Packed(digest, header, False, payload)


class Store:
    """Safe to use from several threads. Listeners are called on the thread that wrote."""

    def __init__(self, path: Path, *, read_only: bool = False) -> None:
        self.path = path
        self.lock = threading.RLock()  # hold it to read, decide and write as one
        self._connection = database.connect(path)
        self._claim = None if read_only else database.claim(path)
        self.read_only_reason = self._why_read_only(read_only)
        if self.read_only_reason:
            self._let_go()
            self._claim = database.claim_to_read(path)
        self.logs_edits = True  # off while a command sets a study up, which is no edit of the analyst's
        self._listeners: list[Callable[[Change], None]] = []
        self._cache: OrderedDict[tuple[str, str], tuple[Any, int]] = OrderedDict()
        self._cached_bytes = 0
        self._unsaved: dict[str, Any] = {}
        self._digests: dict[str, dict[str, str]] = defaultdict(dict)
        try:
            with database.reading(path):
                for kind, key, digest in self._connection.execute("SELECT kind, key, digest FROM records"):
                    self._digests[kind][key] = digest
        except InputError:
            self.close()
            raise

    def _why_read_only(self, asked: bool) -> str:
        if asked:
            return "it was opened for reading"
        if self._claim is None:
            return "it is open in another window"
        return "" if database.is_writable(self.path) else "its file or folder is read-only"

    def close(self) -> None:
        with self.lock:
            self._connection.close()
            self._let_go()

    def _let_go(self) -> None:
        if self._claim is not None:
            database.release(self._claim)

    def subscribe(self, listener: Callable[[Change], None]) -> None:
        self._listeners.append(listener)

    def keys(self, kind: Kind[Any]) -> list[str]:
        with self.lock:
            return sorted(self._digests[kind.name])

    def digest(self, kind: Kind[Any], key: str = "") -> str:
        """Names the record's present content; empty if there is no such record."""
        return self._digests[kind.name].get(key, "")

    def get(self, kind: Kind[T], key: str = "") -> T | None:
        with self.lock:
            digest = self.digest(kind, key)
            return self._load(kind, digest) if digest else None

    def require(self, kind: Kind[T], key: str = "") -> T:
        value = self.get(kind, key)
        if value is None:
            raise InputError(f"{self.path}: the study has no {kind.name} {key!r}.")
        return value

    def all(self, kind: Kind[T]) -> dict[str, T]:
        with self.lock:
            return {key: self.require(kind, key) for key in self.keys(kind)}

    def _load(self, kind: Kind[T], digest: str) -> T:
        if digest in self._unsaved:
            return cast(T, self._unsaved[digest])
        slot = (kind.name, digest)
        if slot not in self._cache:
            with database.reading(self.path):
                query = "SELECT header, packed, payload FROM contents WHERE digest = ?"
                row = self._connection.execute(query, (digest,)).fetchone()
                if row is None and self.read_only_reason:
                    raise InputError(f"{self.path}: another program has changed this study. Open it again.")
                header, packed, payload = row
                # Writable, or numba would compile each kernel a second time for read-only arrays.
                payload = bytearray(zlib.decompress(payload) if packed else payload)
                self._cache[slot] = codec.decode(kind.type, header, payload), len(header) + len(payload)
            self._cached_bytes += self._cache[slot][1]
            while self._cached_bytes > _CACHE_BYTES and len(self._cache) > 1:
                self._cached_bytes -= self._cache.popitem(last=False)[1][1]
        self._cache.move_to_end(slot)
        return cast(T, self._cache[slot][0])

    def check_writable(self) -> None:
        if self.read_only_reason:
            raise database.SaveError(
                f"{self.path}: this study cannot be changed here, because {self.read_only_reason}. "
                "Save a copy elsewhere to go on working.",
                self.path,
            )

    @contextlib.contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        self.check_writable()
        with self.lock, database.saving(self.path):
            self._connection.execute("BEGIN IMMEDIATE")
            try:
                yield self._connection
                self._connection.execute("COMMIT")
            finally:
                if self._connection.in_transaction:
                    self._connection.execute("ROLLBACK")

    def stage(self, values: list[Packed]) -> list[Staged]:
        """Store contents that no record points at yet."""
        with self._transaction() as connection:
            _insert(connection, values)
        return [Staged(value.digest) for value in values]

    def write(self, writes: Writes, edit: Edit | None = None) -> None:
        """Apply all of `writes` or none. One that changes nothing is not logged."""
        fresh: list[Packed] = []
        wanted: dict[tuple[str, str], str] = {}
        for (kind, key), value in writes.items():
            if value is not None and not isinstance(value, str):
                fresh.append(value if isinstance(value, Packed) else pack(value))
                value = fresh[-1].digest
            wanted[kind.name, key] = value or ""
        with self.lock:
            moves = [
                log.Move(kind, key, self._digests[kind].get(key, ""), digest)
                for (kind, key), digest in wanted.items()
                if self._digests[kind].get(key, "") != digest
            ]
            if not moves:
                return
            again = (lambda store: store.write(writes, edit)) if edit else None
            with _repeatable(again), self._transaction() as connection:
                _insert(connection, fresh)
                _point(connection, moves)
                if edit is not None and self.logs_edits:
                    log.append(connection, edit, moves)
            self._publish(moves)

    def remember(self, results: Writes) -> None:
        """Write results that can be computed again. A read-only study holds them in memory instead."""
        if not self.read_only_reason:
            self.write(results)
            return
        with self.lock:
            moves = [log.Move(kind.name, key, "", digest_of(value)) for (kind, key), value in results.items()]
            self._unsaved |= {move.new: value for move, value in zip(moves, results.values(), strict=True)}
            self._publish(moves)

    def undo(self) -> Edit | None:
        return self._replay(log.undo)

    def redo(self) -> Edit | None:
        return self._replay(log.redo)

    def _replay(
        self, step: Callable[[sqlite3.Connection], tuple[Edit | None, list[log.Move]]]
    ) -> Edit | None:
        with self.lock:
            with _repeatable(lambda store: store._replay(step)), self._transaction() as connection:
                edit, moves = step(connection)
                _point(connection, moves)
            self._publish(moves)
        return edit

    def _publish(self, moves: list[log.Move]) -> None:
        touched = defaultdict(set)
        for move in moves:
            touched[move.kind].add(move.key)
            if move.new:
                self._digests[move.kind][move.key] = move.new
            else:
                self._digests[move.kind].pop(move.key, None)
        change = Change({kind: frozenset(keys) for kind, keys in touched.items()})
        for listener in self._listeners:
            listener(change)

    def query(self, read: Callable[[sqlite3.Connection], T]) -> T:
        with self.lock, database.reading(self.path):
            return read(self._connection)

    def sweep(self) -> None:
        """Free the contents that neither a record nor the log points at. No job may be staging."""
        unused = self.query(
            lambda connection: connection.execute(
                "SELECT digest FROM contents EXCEPT SELECT digest FROM records "
                "EXCEPT SELECT old FROM changes EXCEPT SELECT new FROM changes"
            ).fetchall()
        )
        if database.has_readers(self.path):  # they still show the study as they found it
            return
        for first in range(0, len(unused), 50):  # short transactions keep the window's reads quick
            with self._transaction() as connection:
                in_use = {digest for digests in self._digests.values() for digest in digests.values()}
                batch = [row for row in unused[first : first + 50] if row[0] not in in_use]
                connection.executemany("DELETE FROM contents WHERE digest = ?", batch)

    def copy_to(self, path: Path) -> None:
        with self.lock, database.saving(path), contextlib.closing(sqlite3.connect(path)) as copy:
            self._connection.backup(copy)


@contextlib.contextmanager
def _repeatable(again: Callable[[Store], object] | None) -> Iterator[None]:
    try:
        yield
    except database.SaveError as error:
        error.again = again
        raise


def _insert(connection: sqlite3.Connection, values: list[Packed]) -> None:
    rows = [(value.digest, value.header, value.compressed, value.payload) for value in values]
    connection.executemany("INSERT OR IGNORE INTO contents VALUES (?, ?, ?, ?)", rows)


def _point(connection: sqlite3.Connection, moves: list[log.Move]) -> None:
    connection.executemany(
        "INSERT OR REPLACE INTO records VALUES (?, ?, ?)", [(m.kind, m.key, m.new) for m in moves if m.new]
    )
    connection.executemany(
        "DELETE FROM records WHERE kind = ? AND key = ?", [(m.kind, m.key) for m in moves if not m.new]
    )
