"""The log of the analyst's edits, which is both the history and the undo stack."""

import sqlite3
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

DONE, UNDONE, ABANDONED = "done", "undone", "abandoned"  # abandoned: undone, and no longer open to redo
_COLUMNS = "what, subject, old, new, time, state, id"


@dataclass(frozen=True)
class Edit:
    """One edit in the analyst's words."""

    what: str  # "Verdict"
    subject: str = ""  # the feature or run that it concerns
    old: str = ""
    new: str = ""
    time: str = ""  # ISO 8601 with the local offset; the log fills in this and what follows
    state: str = DONE
    id: int = 0

    @property
    def title(self) -> str:
        return f"{self.what}: {self.subject}" if self.subject else self.what


class Move(NamedTuple):
    """A record's digest before and after; empty where the record does not exist."""

    kind: str
    key: str
    old: str
    new: str


def append(connection: sqlite3.Connection, edit: Edit, moves: list[Move]) -> None:
    connection.execute("UPDATE edits SET state = ? WHERE state = ?", (ABANDONED, UNDONE))
    now = datetime.now().astimezone().isoformat(timespec="seconds")
    edit_id = connection.execute(
        "INSERT INTO edits (time, what, subject, old, new, state) VALUES (?, ?, ?, ?, ?, ?)",
        (now, edit.what, edit.subject, edit.old, edit.new, DONE),
    ).lastrowid
    connection.executemany("INSERT INTO changes VALUES (?, ?, ?, ?, ?)", [(edit_id, *move) for move in moves])


def history(connection: sqlite3.Connection) -> list[Edit]:
    return [Edit(*row) for row in connection.execute(f"SELECT {_COLUMNS} FROM edits ORDER BY id")]


def next_undo(connection: sqlite3.Connection) -> Edit | None:
    row = connection.execute(
        f"SELECT {_COLUMNS} FROM edits WHERE state = ? ORDER BY id DESC", (DONE,)
    ).fetchone()
    return Edit(*row) if row else None


def next_redo(connection: sqlite3.Connection) -> Edit | None:
    row = connection.execute(
        f"SELECT {_COLUMNS} FROM edits WHERE state = ? ORDER BY id", (UNDONE,)
    ).fetchone()
    return Edit(*row) if row else None


def undo(connection: sqlite3.Connection) -> tuple[Edit | None, list[Move]]:
    edit = next_undo(connection)
    return edit, [Move(m.kind, m.key, m.new, m.old) for m in _mark(connection, edit, UNDONE)]


def redo(connection: sqlite3.Connection) -> tuple[Edit | None, list[Move]]:
    edit = next_redo(connection)
    return edit, _mark(connection, edit, DONE)


def _mark(connection: sqlite3.Connection, edit: Edit | None, state: str) -> list[Move]:
    if edit is None:
        return []
    connection.execute("UPDATE edits SET state = ? WHERE id = ?", (state, edit.id))
    return moves_of(connection, edit.id)


def moves_of(connection: sqlite3.Connection, edit_id: int) -> list[Move]:
    rows = connection.execute("SELECT kind, key, old, new FROM changes WHERE edit = ?", (edit_id,))
    return [Move(*row) for row in rows]
