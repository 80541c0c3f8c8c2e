"""A study's named tables. A step never overwrites its input: it makes a new table that remembers its parent."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from omicsviewer.formats.tables.options import TableOptions
from omicsviewer.model.errors import InputError
from omicsviewer.model.feature import RunPeaks, Verdict
from omicsviewer.model.progress import Progress
from omicsviewer.model.table import ImportedTable, Table
from omicsviewer.study import records
from omicsviewer.study.feature_edits import Writes
from omicsviewer.study.seen_labels import SEEN_LABELS
from omicsviewer.study.steps.realign import realign_pending
from omicsviewer.study.storage.log import Edit
from omicsviewer.study.storage.store import Kind, digest_of, pack
from omicsviewer.study.study import Study

AREAS = "Areas"  # the table of an aligned study; it follows the review, and is never stored
# What a table of molecules is made from, by their kind. These are no tables, but have a version as those do.
MOLECULES = {"peptides": "the list of peptides", "glycans": "the list of glycans"}


@dataclass(frozen=True)
class TableEntry:
    """Keyed by the table's name, as its values are."""

    step: str  # "align", "import", or the step that made it
    features: int
    samples: tuple[str, ...]
    number: int = 0  # tables are listed in the order in which they were made
    parent: str = ""
    parent_version: str = ""
    description: tuple[str, ...] = ()  # what was done, in sentences that suit a methods paragraph
    parameters: dict[str, str] = field(default_factory=dict)  # value by label
    scale: str = "auto"  # where the step that made it knows: one of scales.SCALES, or scales.RESCALED


TABLE_ENTRY = Kind("table entry", TableEntry)
TABLE = Kind("table", Table)
TABLE_READING = Kind("table reading", TableOptions)  # by table, unless all was guessed


def entries(study: Study) -> dict[str, TableEntry]:
    """Every table by name, oldest first."""
    stored = dict(sorted(study.store.all(TABLE_ENTRY).items(), key=lambda item: item[1].number))
    cohort = study.cohort()
    return (
        {AREAS: TableEntry("align", len(study.features.ids()), cohort.runs, scale="linear")} if cohort else {}
    ) | stored


def latest(study: Study) -> str:
    """The name of the newest table."""
    names = list(entries(study))
    if not names:
        raise InputError(f"{study.path}: the study has no table yet. Align its runs, or open a table.")
    return names[-1]


def load(study: Study, name: str, progress: Progress) -> Table:
    if name == AREAS and study.cohort():
        return _areas(study, progress)
    table = study.store.get(TABLE, name)
    if table is None:
        raise InputError(
            f"{study.path}: there is no table {name!r}. It has: {', '.join(entries(study)) or 'none'}."
        )
    return table


def load_to_analyse(study: Study, name: str, progress: Progress) -> Table:
    table = load(study, name, progress)
    if not table.features:
        raise InputError(
            f"{name}: it has no features. Take back some exclusions in Align, or choose another table."
        )
    return table


def molecule_kind(name: str) -> str:
    return next((kind for kind, source in MOLECULES.items() if source == name), "")


def version(study: Study, name: str) -> str:
    """Changes whenever the table's values may have; empty if there is no such table."""
    store = study.store
    if kind := molecule_kind(name):
        from omicsviewer.study.annotation import across_runs  # late: it makes tables

        return across_runs.version(study, kind)
    if name != AREAS:
        return store.digest(TABLE, name)
    return _areas_version(study, every_acceptance=False)


def has_version(study: Study, name: str, wanted: str) -> bool:
    """For a version that was stored. In some studies, that of Areas counts even acceptances that change nothing."""
    return version(study, name) == wanted or (
        name == AREAS and _areas_version(study, every_acceptance=True) == wanted
    )


def _areas_version(study: Study, *, every_acceptance: bool) -> str:
    store = study.store
    with store.lock:
        decided = [
            (key, shaping)
            for key, review in store.all(records.REVIEW).items()
            if (shaping := _shaping(review)) and (every_acceptance or not _only_confirms(study, key, review))
        ]
        customs = [store.digest(records.CUSTOM, key) for key in store.keys(records.CUSTOM)]
        return digest_of(
            [store.digest(records.COHORT), store.digest(records.REALIGN_PARAMETERS), decided, customs]
        )


class Source:
    """A table as it was when some work began. Make it before loading, so that an edit meanwhile counts."""

    def __init__(self, study: Study, name: str, scale: str = "auto") -> None:
        self._study, self.name, self.scale = study, name, scale
        self.version = version(study, name)

    def is_current(self) -> bool:
        return version(self._study, self.name) == self.version

    def serves(self, name: str, scale: str) -> bool:
        return (name, scale) == (self.name, self.scale) and self.is_current()


def _repairs(review: records.Review) -> tuple[object, ...]:
    return review.parameters, review.pins, review.bounds, review.run_bounds, review.absent, review.merged_into


def _shaping(review: records.Review) -> list[object]:
    """What of a review can change areas. A note or a flag cannot."""
    repairs = _repairs(review)
    return (
        [review.verdict, review.accepted, *repairs]
        if review.verdict != Verdict.UNREVIEWED or any(repairs)
        else []
    )


def _only_confirms(study: Study, feature_id: str, review: records.Review) -> bool:
    """Whether the analyst accepted the very areas that the feature has unreviewed."""
    accepted = review.accepted
    if accepted is None or review.verdict != Verdict.ACCEPTED or any(_repairs(review)):
        return False
    if accepted.cohort != study.store.digest(records.COHORT) or feature_id not in study.features:
        return False
    row = study.row(feature_id)
    by_itself = row.flagged and bool(row.proposal and row.proposal.helps)
    same_settings = accepted.parameters == study.settings(records.REALIGN_PARAMETERS)
    return same_settings and not row.pending and accepted.realigned == by_itself


def is_stale(study: Study, name: str) -> bool:
    """Whether a table that this one descends from has changed or gone since, or the groups that it saw."""
    entry = study.store.get(TABLE_ENTRY, name)
    if entry is None or not entry.parent:
        return False
    if (seen := study.store.get(SEEN_LABELS, name)) and not seen.still_hold(study, entry.samples):
        return True
    return not has_version(study, entry.parent, entry.parent_version) or is_stale(study, entry.parent)


def stale_warnings(study: Study, names: Iterable[str]) -> list[str]:
    return [
        f"The table {name} is stale: what it was made from has changed."
        for name in names
        if is_stale(study, name)
    ]


def lineage(study: Study, name: str) -> list[str]:
    """The names from the first ancestor that still exists down to `name`."""
    known, names = entries(study), list[str]()
    while name in known and name not in names:
        names.insert(0, name)
        name = known[name].parent
    return names


def free_name(wanted: str, taken: Mapping[str, object] | set[str]) -> str:
    name, number = wanted, 1
    while name in taken:
        number += 1
        name = f"{wanted} {number}"
    return name


def table_writes(
    study: Study,
    wanted_name: str,
    table: Table,
    step: str,
    *,
    parent: str = "",
    parent_version: str = "",
    description: tuple[str, ...] = (),
    parameters: dict[str, str] | None = None,
    scale: str = "auto",
) -> tuple[str, Writes]:
    """The name that a new table gets, and the writes that add it as part of an edit.

    Take `parent_version` before loading the parent, so that an edit made meanwhile leaves this table stale.
    """
    known = entries(study)
    # A removed parent's name stays taken, or its children would descend from a stranger.
    name = free_name(
        wanted_name, {AREAS, *MOLECULES.values(), *known, *(entry.parent for entry in known.values())}
    )
    number = 1 + max((entry.number for entry in known.values()), default=0)
    entry = TableEntry(
        step,
        len(table.features),
        table.samples,
        number,
        parent,
        parent_version,
        description,
        parameters or {},
        scale,
    )
    writes: Writes = {(TABLE_ENTRY, name): entry, (TABLE, name): pack(table)}
    if seen := study.store.get(SEEN_LABELS, parent):
        writes[SEEN_LABELS, name] = replace(seen, inherited=True)
    return name, writes


def add_imported(study: Study, imported: ImportedTable, source: Path) -> str:
    """Add a table with the sheet that it carries, which leaves known samples as they are. Returns its name."""
    description = (f"The table was read from {source.name}.", *imported.notes)
    name, writes = table_writes(
        study, source.name.partition(".")[0] or "Table", imported.table, "import", description=description
    )
    writes[TABLE_READING, name] = imported.options
    known = set(study.store.keys(records.SAMPLE))
    writes |= {(records.SAMPLE, sample.name): sample for sample in imported.sheet if sample.name not in known}
    study.store.write(writes, Edit("Open table", name))
    return name


def remove(study: Study, name: str) -> None:
    from omicsviewer.study.purification import records as purification  # late: it loads the models

    kinds = (TABLE_ENTRY, TABLE, TABLE_READING, SEEN_LABELS, *purification.KINDS)
    study.store.write({(kind, name): None for kind in kinds}, Edit("Remove table", name))


def sample_names(study: Study) -> list[str]:
    """Everything that the sample sheet describes: the runs in run order, then the tables' other samples."""
    names = [run.name for run in study.runs()]
    return list(dict.fromkeys(names + [name for entry in entries(study).values() for name in entry.samples]))


def areas_before_realignment(study: Study, progress: Progress) -> Table:
    """The features of Areas as the global correction alone gives them: no ncGTW, and no repair."""
    return _collect(study, study.features.baseline_peaks, progress)


def _areas(study: Study, progress: Progress) -> Table:
    realign_pending(study, progress)
    return _collect(study, study.features.current_peaks, progress)


def _collect(study: Study, peaks_of: Callable[[str], RunPeaks], progress: Progress) -> Table:
    rows, runs = [row for row in study.rows() if row.verdict != Verdict.EXCLUDED], study.features.runs
    values = np.empty((len(rows), len(runs)))
    for index, row in enumerate(rows):
        progress.report("Collecting areas", index, len(rows))
        values[index] = peaks_of(row.id).area
    annotations = {"mz": tuple(f"{row.mz:.5f}" for row in rows), "rt": tuple(f"{row.rt:.3f}" for row in rows)}
    if study.store.digest(records.PEAK_LIST):
        from omicsviewer.study.target_names import (
            target_names,  # late: it reads the sheet, which lists tables
        )

        if names := target_names(study, *np.array([(row.mz, row.rt) for row in rows]).reshape(-1, 2).T):
            annotations["name"] = names
    return Table(tuple(row.id for row in rows), runs, values, annotations)
