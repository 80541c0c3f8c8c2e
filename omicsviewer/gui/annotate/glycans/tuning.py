"""The settings of the search, and the library."""

from functools import partial

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QVBoxLayout, QWidget

from omicsviewer.gui.annotate.glycans.current import CurrentGlycans
from omicsviewer.gui.forms.form import ParameterForm
from omicsviewer.gui.widgets.controls import row
from omicsviewer.gui.widgets.file_dialogs import choose_file
from omicsviewer.gui.widgets.labels import ElidedLabel, counted, label
from omicsviewer.gui.workspace import Workspace
from omicsviewer.methods.glycans.parameters import GlycanParameters
from omicsviewer.study.annotation import library, records

_FILES = "Lists of compositions (*.txt *.csv *.tsv *.xlsx);;All files (*)"


class Tuning(QWidget):
    def __init__(self, part: Workspace, current: CurrentGlycans) -> None:
        super().__init__()
        self._current = current
        self.form, self.library = ParameterForm(GlycanParameters), ElidedLabel("muted")
        self.load = part.add_command(
            "Use your own glycan library…",
            self._load,
            why_disabled=current.session.why_not_change,
            tip="A file with a composition on each line, such as HexNAc4Hex5NeuAc2",
        )
        self.unload = part.add_command(
            "Use the generated N-glycans",
            self._unload,
            why_disabled=self._why_not_unload,
            tip="Match masses to the N-glycans that the human pathway can make",
        )
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 8, 0, 0)
        column.addWidget(label("Search", "heading"))
        column.addWidget(self.form)
        column.addWidget(label("Library", "section"))
        column.addWidget(self.library)
        column.addLayout(row(self.load.button("Your own…"), self.unload.button("Generated")))
        self.form.moving.connect(current.try_parameters)
        self.form.committed.connect(current.set_parameters)
        current.changed.connect(self._show)

    @Slot()
    def _show(self) -> None:
        current, own = self._current, self._current.study.store.get(records.LIBRARY)
        self.form.set_value(current.parameters)
        self.form.set_used(current.view.fit.used if current.view else {})
        self.form.setEnabled(not current.session.why_read_only())
        self.library.setText(
            f"{counted(len(own.compositions), 'glycan')} of {own.file_name}"
            if own
            else "Generated human N-glycans"
        )

    def _why_not_unload(self) -> str:
        own = self._current.study.store.digest(records.LIBRARY)
        return self._current.session.why_not_change() or (
            "" if own else "The generated N-glycans are in use."
        )

    def _unload(self) -> None:
        self._current.session.attempt(lambda: library.set_library(self._current.study, None))

    def _load(self) -> None:
        if path := choose_file(self, "Choose a glycan library", _FILES):
            keep = partial(library.set_library, self._current.study)
            self._current.session.run_job(f"Reading {path.name}", lambda _: library.read_library(path), keep)
