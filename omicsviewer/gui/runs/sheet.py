"""The runs and their sample sheet, editable in place."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QKeyEvent, QKeySequence

from omicsviewer.gui import theme
from omicsviewer.gui.session import Session
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.table import Table
from omicsviewer.gui.widgets import dialogs
from omicsviewer.model.samples import SAMPLE_TYPES, Sample
from omicsviewer.study import run_edits, sheet_edits
from omicsviewer.study.study import RunInfo
from omicsviewer.study.tables import sample_names

_HELP = {
    "order": "The place in the run order. Grey numbers follow acquisition time, or else the names.",
    "type": "Sample, pooled quality control, or blank.",
    "group": "The biological group, such as case or control.",
    "batch": "Runs that were acquired together.",
}
_TYPES = {kind: "QC" if kind == "qc" else kind.capitalize() for kind in SAMPLE_TYPES}
_ROOMY_COLUMN, _WIDEST_COLUMN = 130, 176


@dataclass(frozen=True)
class TableSample:
    """A row for a sample that is known only from a table."""

    name: str
    sample: Sample


Row = RunInfo | TableSample


class SampleSheet(Table):
    def __init__(self, session: Session) -> None:
        super().__init__([], key=lambda run: run.name)
        self._session = session
        self._colours: Mapping[str, QColor] = {}
        self._places_in_order: dict[str, int] = {}
        self._outliers: Mapping[str, str] = {}
        self._shape: list[tuple[str, int]] = []
        self._fields: list[str] = []  # the sheet's name for each column, up to Note
        self.setAccessibleName("Sample sheet")
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)  # names of runs differ at either end
        self.horizontalHeader().setStretchLastSection(True)

    def show_runs(self, runs: list[RunInfo], colours: Mapping[str, QColor]) -> None:
        """`runs` are in run order. The tables' other samples follow them."""
        study = self._session.study
        rows: list[Row] = [
            *runs,
            *(TableSample(name, study.sample(name)) for name in sample_names(study)[len(runs) :]),
        ]
        self._colours = colours
        cohort = self._session.study.cohort()
        self._outliers = cohort.outliers if cohort else {}
        self._places_in_order = {run.name: place for place, run in enumerate(runs, 1)}
        factors = dict.fromkeys(factor for row in rows for factor in row.sample.factors)
        self._fields = ["run", *_HELP, *factors]
        columns = [
            Column(
                "Run" if runs else "Sample",
                lambda run: run.name,
                self._marked,
                colour=self._colour,
                swatch=self._swatch if runs else None,
                copied=lambda run: run.name,
                tip=self._describe,
            ),
            *(self._sheet_column(name) for name in (*_HELP, *factors)),
        ]
        if runs:
            columns.append(Column("Note", _note_of, tip=_note_of, colour=_faded, edit=self._note))
        if reason := self._session.why_read_only():
            columns = [replace(column, edit=None, tip=column.tip or (lambda _: reason)) for column in columns]
        columns = [
            replace(column, width=max(self._width(column, rows), 0 if runs else _ROOMY_COLUMN))
            for column in columns
        ]
        shape = [(column.title, column.width) for column in columns]
        if shape != self._shape:
            self._shape = shape
            self.set_columns(columns)
        self.set_rows(rows)
        if self.current_row() is None:
            self.step(0)

    def paste(self) -> None:
        """A whole sheet with its headers, or a block of cells at the cursor."""
        if reason := self._session.why_not_change():
            self._session.say(reason)
            return
        names, selected = [row.name for row in self.rows], [row.name for row in self.selected_rows()]
        top = names.index(selected[0]) if selected else 0
        columns = self._fields[max(self.currentIndex().column(), 0) :]
        text, warnings = QGuiApplication.clipboard().text(), list[str]()
        study = self._session.study
        if self._session.attempt(
            lambda: warnings.extend(sheet_edits.paste(study, text, names[top:], columns, selected))
        ):
            self._session.say("Pasted. Undo takes all of it back.")
        if warnings:
            dialogs.tell(self.window(), "\n\n".join(warnings))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        else:
            super().keyPressEvent(event)

    def wanted_width(self) -> int:
        return sum(width for _, width in self._shape) + self.verticalScrollBar().sizeHint().width() + 2

    def _sheet_column(self, name: str) -> Column:
        column = Column(
            name.capitalize() if name in _HELP else name,
            lambda run: run.sample.cell(name),
            help=_HELP.get(name, ""),
            colour=_faded,
            edit=partial(self._edit, name),
        )
        if name == "type":
            return replace(column, text=lambda run: _TYPES[run.sample.type], choices=tuple(_TYPES.values()))
        if name != "order":
            return column
        return replace(column, value=self._order, colour=lambda run: _faded(run, run.sample.order is None))

    def _order(self, run: Row) -> int | None:
        return self._places_in_order.get(run.name) if run.sample.order is None else run.sample.order

    def _width(self, column: Column, runs: list[Row]) -> int:
        longest = max((column.text_of(run) for run in runs), key=len, default="")
        widest = max(map(self.fontMetrics().horizontalAdvance, (longest, column.title)))
        return min(widest + (32 if column.swatch else 14), _WIDEST_COLUMN)

    def _marked(self, run: Row) -> str:
        return f"⚠ {run.name}" if run.name in self._outliers else run.name

    def _colour(self, run: Row) -> str | None:
        return _faded(run) or (theme.colours().warning if run.name in self._outliers else None)

    def _note(self, rows: list[Row], text: str) -> None:
        for run in (row for row in rows if isinstance(row, RunInfo)):
            if not self._session.attempt(
                partial(run_edits.set_run_note, self._session.study, run.name, text)
            ):
                break

    def _swatch(self, run: Row) -> QColor:
        return self._colours.get(run.name, QColor(theme.colours().grid))

    def _describe(self, run: Row) -> str:
        if isinstance(run, TableSample):
            return f"{run.name}\nA sample of a table, without a raw run"
        lines = (
            str(self._session.study.run_path(run.name)),
            f"Acquired {run.file.acquired}" if run.file.acquired else "",
            f"Stands out: {self._outliers[run.name]}" if run.name in self._outliers else "",
            "Excluded from the alignment" if run.file.excluded else "",
        )
        return "\n".join(line for line in lines if line)

    def _edit(self, column: str, runs: list[Row], text: str) -> None:
        if column == "order" and text == str(self._order(runs[0])) and len(runs) == 1:
            return  # opening and closing the editor must not turn a grey number into a given one
        names = [run.name for run in runs]
        self._session.attempt(lambda: sheet_edits.set_cells(self._session.study, names, column, text))


def _note_of(row: Row) -> str:
    return row.file.note if isinstance(row, RunInfo) else ""


def _faded(row: Row, also: bool = False) -> str | None:
    return theme.colours().muted if also or (isinstance(row, RunInfo) and row.file.excluded) else None
