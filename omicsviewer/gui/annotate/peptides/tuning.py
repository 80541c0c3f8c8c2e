"""What peptides are matched to, and how they are sought."""

from functools import partial
from typing import Any

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QVBoxLayout, QWidget

from omicsviewer.gui.annotate.peptides.current import CurrentPeptides
from omicsviewer.gui.forms.form import ParameterForm
from omicsviewer.gui.widgets.controls import row
from omicsviewer.gui.widgets.file_dialogs import choose_file
from omicsviewer.gui.widgets.labels import ElidedLabel, label
from omicsviewer.gui.workspace import Workspace
from omicsviewer.study.annotation import matching, records
from omicsviewer.study.storage.store import Kind

_FILES = "Proteins or masses (*.fasta *.fa *.faa *.fas *.csv *.tsv *.txt *.xlsx *.gz);;All files (*)"
_DIGESTION = ("missed_cleavages", "carbamidomethyl", "oxidation")


class Tuning(QWidget):
    def __init__(self, part: Workspace, current: CurrentPeptides) -> None:
        super().__init__()
        self._current, session = current, current.session
        self._known: tuple[str, str, bool] = "", "", False  # its digest, a line on it, and if it has proteins
        self.load = part.add_command(
            "Load a FASTA or masses…",
            self._load,
            shortcut="L",
            why_disabled=session.why_not_change,
            tip="Name peptides by their mass: from digested proteins, or from a list of masses",
        )
        self.forget = part.add_command(
            "Stop matching",
            lambda: session.attempt(partial(matching.set_known, current.study, None)),
            why_disabled=lambda: session.why_not_change() or "Nothing is loaded." * (not self._known[0]),
        )
        self.file, self.matched = ElidedLabel(), label(role="muted", wrap=True)
        self.match_form, self.form = (
            self._form(matching.MATCH_PARAMETERS),
            self._form(records.PEPTIDE_PARAMETERS),
        )
        self._forget_button = self.forget.button("Remove")
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 6, 0, 0)
        column.addLayout(
            row(label("Matches", "heading"), None, self._forget_button, self.load.button("Load…"))
        )
        for widget in (self.file, self.matched, self.match_form):
            column.addWidget(widget)
        column.addSpacing(6)
        column.addWidget(label("Search", "heading"))
        column.addWidget(self.form)
        current.changed.connect(self._redraw)

    def _form(self, kind: Kind[Any]) -> ParameterForm:
        form, current = ParameterForm(type(self._current.study.settings(kind))), self._current
        form.committed.connect(
            lambda new: current.session.attempt(partial(current.study.set_settings, kind, new))
        )
        return form

    @Slot()
    def _redraw(self) -> None:
        current, study = self._current, self._current.study
        if (digest := study.store.digest(matching.KNOWN)) != self._known[0]:
            known = matching.known(study)  # which may be a whole proteome
            self._known = (
                (digest, f"{known.summary} of {known.file_name}", bool(known.proteins))
                if known
                else ("", "", False)
            )
        loaded, line, has_proteins = self._known
        self.file.setText(line)
        for widget in (self.file, self.match_form, self._forget_button):
            widget.setVisible(bool(loaded))
        for name in _DIGESTION:
            self.match_form.fields[name].setVisible(has_proteins)
        self.match_form.more.setVisible(has_proteins)
        self.matched.setText(
            self._tally() if loaded else "Load a FASTA file or a list of masses to name them."
        )
        self.match_form.set_value(study.settings(matching.MATCH_PARAMETERS))
        self.form.set_value(study.settings(records.PEPTIDE_PARAMETERS))
        self.form.set_used(current.view.fit.used if current.view else {})
        self.match_form.setEnabled(not current.session.why_read_only())
        self.form.setEnabled(not current.session.why_not_change())

    def _tally(self) -> str:
        current = self._current
        if current.view is None:
            return "Find the peptides to see which match."
        found = list(filter(current.counts, current.view.rows))
        matched = sum(bool(current.matches(row)) for row in found)
        return f"{matched:,} of {len(found):,} match by mass; about {current.chance_matches:,.0f} would by chance."

    def _load(self) -> None:
        if path := choose_file(self, "Choose a FASTA file or a list of masses", _FILES):
            keep = partial(matching.set_known, self._current.study)
            self._current.session.run_job(f"Reading {path.name}", lambda _: matching.read_known(path), keep)
