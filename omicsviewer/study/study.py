"""An open study: what the window, the commands and the report read. Edits and steps write to its store."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Self, TypeVar

from omicsviewer.formats.files import replacing
from omicsviewer.model.errors import InputError
from omicsviewer.model.feature import Evidence
from omicsviewer.model.ordering import natural_key
from omicsviewer.model.parameters import Parameters
from omicsviewer.model.samples import Sample
from omicsviewer.study import records
from omicsviewer.study.features import FeatureRow, Features, FeatureView
from omicsviewer.study.records import Cohort, RunFile
from omicsviewer.study.storage import database, log
from omicsviewer.study.storage.log import Edit
from omicsviewer.study.storage.store import Change, Kind, Store, digest_of

P = TypeVar("P", bound=Parameters)
_ALIGNMENT_SETTINGS: tuple[Kind[Any], ...] = (
    records.READING,
    records.PEAK_PARAMETERS,
    records.GROUPING_PARAMETERS,
)


@dataclass(frozen=True)
class RunInfo:
    name: str
    sample: Sample
    file: RunFile


class Study:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.features = Features(store)
        self._runs: list[RunInfo] | None = None
        self._inputs = ""
        store.subscribe(self._forget)

    @classmethod
    def create(cls, path: Path) -> Self:
        """A new, empty study, in place of any file at `path`."""
        _refuse_if_open(path)
        database.create(path)
        return cls(Store(path))

    @classmethod
    def open(cls, path: Path, *, read_only: bool = False) -> Self:
        """It opens read-only also where another window has it or its folder cannot be written."""
        return cls(Store(path, read_only=read_only))

    def close(self) -> None:
        self.store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def path(self) -> Path:
        return self.store.path

    @property
    def read_only_reason(self) -> str:
        """Empty if the study can be changed; else a clause such as "it is open in another window"."""
        return self.store.read_only_reason

    def subscribe(self, listener: Callable[[Change], None]) -> None:
        """`listener` hears of each write, on the thread that made it. Ask `change.touches(records.RUN)`."""
        self.store.subscribe(listener)

    def save_as(self, path: Path) -> "Study":
        """Copy the study, history and all, and open the copy. This one stays open."""
        _refuse_if_open(path)
        with replacing(path) as draft:
            self.store.copy_to(draft)
        copy = Study.open(path)
        copy.store.write(
            {(records.RUN, run.name): copy.located(run.file, self._where(run.file)) for run in copy.runs()}
        )
        return copy

    # Runs

    def runs(self) -> list[RunInfo]:
        """In run order: the sheet's, else acquisition time, else the natural order of the names."""
        with self.store.lock:
            if self._runs is None:
                samples = self.store.all(records.SAMPLE)
                self._runs = _in_run_order(
                    [
                        RunInfo(name, samples.get(name, Sample(name)), file)
                        for name, file in self.store.all(records.RUN).items()
                    ]
                )
            return list(self._runs)

    def _forget(self, change: Change) -> None:
        if change.touches(records.RUN, records.SAMPLE):
            self._runs = None
        if change.touches(records.RUN, records.SAMPLE, records.PEAK_LIST, *_ALIGNMENT_SETTINGS):
            self._inputs = ""

    def sample(self, name: str) -> Sample:
        return self.store.get(records.SAMPLE, name) or Sample(name)

    def run_path(self, name: str) -> Path:
        """Where the run's file is, or was last seen."""
        return self._where(self.store.require(records.RUN, name))

    def _where(self, file: RunFile) -> Path:
        beside = Path(os.path.normpath(self.path.resolve().parent / file.path))
        return beside if beside.exists() else Path(file.absolute_path)

    def located(self, file: RunFile, path: Path) -> RunFile:
        """`file`, pointing at `path`."""
        path = path.absolute()
        try:
            relative = Path(os.path.relpath(path, self.path.resolve().parent))
        except ValueError:  # another drive
            relative = path
        return replace(file, path=relative.as_posix(), absolute_path=str(path))

    # Parameters

    def settings(self, kind: Kind[P]) -> P:
        """The study's parameters of one kind, such as `records.PEAK_PARAMETERS`."""
        return self.store.get(kind) or kind.type()

    def set_settings(self, kind: Kind[P], parameters: P) -> None:
        old, new = self.settings(kind).differences(parameters)
        if old:
            self.store.write({(kind, ""): parameters}, Edit(kind.name.capitalize(), "", old, new))

    # Results

    def cohort(self) -> Cohort | None:
        """None until the study has been aligned."""
        return self.store.get(records.COHORT)

    def alignment_inputs(self) -> str:
        """A digest of the decisions that the features rest on."""
        with self.store.lock:
            if not self._inputs:
                runs = [(r.name, r.sample.type, r.sample.batch) for r in self.runs() if not r.file.excluded]
                settings = [self.settings(kind) for kind in _ALIGNMENT_SETTINGS]
                self._inputs = digest_of([runs, settings, self.store.digest(records.PEAK_LIST)])
            return self._inputs

    def is_stale(self) -> bool:
        """Whether runs, sheet or parameters have changed since the features were found."""
        cohort = self.cohort()
        uncut = not all(map(self.features.was_found, self.store.keys(records.CUSTOM)))
        return cohort is not None and (uncut or cohort.inputs != self.alignment_inputs())

    def rows(self) -> list[FeatureRow]:
        """All features, by m/z and time."""
        return self.features.rows()

    def row(self, feature_id: str) -> FeatureRow:
        return self.features.row(feature_id)

    def feature(self, feature_id: str) -> FeatureView:
        return self.features.view(feature_id)

    def evidence(self, feature_id: str) -> Evidence:
        return self.features.evidence(feature_id)

    # Edits

    def undo(self) -> Edit | None:
        return self.store.undo()

    def redo(self) -> Edit | None:
        return self.store.redo()

    def next_undo(self) -> Edit | None:
        return self.store.query(log.next_undo)

    def next_redo(self) -> Edit | None:
        return self.store.query(log.next_redo)

    def history(self) -> list[Edit]:
        """Every edit, oldest first, those that were undone too."""
        return self.store.query(log.history)


def _refuse_if_open(path: Path) -> None:
    claim = database.claim(path)
    if claim is None:
        raise InputError(f"{path}: this study is open in a window. Close it there, or choose another name.")
    claim.release()


def _in_run_order(runs: list[RunInfo]) -> list[RunInfo]:
    runs.sort(key=lambda run: natural_key(run.name))
    times = {run.name: _moment(run.file.acquired) for run in runs}
    if None not in times.values():
        runs.sort(key=lambda run: times[run.name] or 0.0)
    orders = [run.sample.order for run in runs if run.sample.order is not None]
    batches = [(run.sample.batch, run.sample.order) for run in runs if run.sample.order is not None]
    restarts = len(set(orders)) < len(orders) == len(set(batches))  # the order counts from 1 in each batch
    runs.sort(
        key=lambda run: (
            run.sample.order is None,
            natural_key(run.sample.batch if restarts else ""),
            run.sample.order or 0,
        )
    )
    return runs


def _moment(text: str) -> float | None:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        return None
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
