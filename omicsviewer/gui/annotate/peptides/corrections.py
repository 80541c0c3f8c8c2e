"""Put a peptide right: its monoisotopic peak, charge, mass or name."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QGridLayout, QLineEdit, QWidget

from omicsviewer.gui.annotate.peptides.current import CurrentPeptides
from omicsviewer.gui.annotate.peptides.fit_plots import mass_text
from omicsviewer.gui.forms.fields import parse_number
from omicsviewer.gui.widgets.controls import row as side_by_side
from omicsviewer.gui.widgets.labels import label, tooltip
from omicsviewer.gui.widgets.verdicts import key_button
from omicsviewer.gui.workspace import Workspace
from omicsviewer.model.errors import InputError
from omicsviewer.study.annotation import decisions
from omicsviewer.study.annotation.molecules import MoleculeRow
from omicsviewer.study.study import Study


def _set_mass(study: Study, row: MoleculeRow, text: str) -> None:
    try:
        mass = parse_number(text.strip().removesuffix("Da"))
    except ValueError:
        raise InputError(f"The mass must be a number of daltons, not “{text}”.") from None
    decisions.set_mass(study, row, mass)


def _set_charge(study: Study, row: MoleculeRow, text: str) -> None:
    digits = text.strip().strip("+-−")
    if not (digits.isdecimal() and len(digits) < 4):
        raise InputError(f"The charge must be a whole number such as 2, not “{text}”.")
    decisions.set_charge(study, row, int(digits))


class Corrections(QWidget):
    def __init__(self, part: Workspace, current: CurrentPeptides, peptides: QWidget) -> None:
        """The keys go back to `peptides` after Return."""
        super().__init__()
        self._current, self._peptides = current, peptides
        self._row: MoleculeRow | None = None  # whose values are in the fields
        self._edits: dict[QLineEdit, Callable[[Study, MoleculeRow, str], None]] = {}
        self._tips: dict[QLineEdit, str] = {}
        self.down, self.up = (
            part.add_command(
                f"One isotope {way}",
                partial(self._apply, decisions.shift_isotope, steps),
                shortcut=key,
                why_disabled=self._why_not_shift,
                tip=f"The monoisotopic peak is the next one {way}",
            )
            for way, steps, key in (("down", -1, "D"), ("up", 1, "I"))
        )
        self.mass = self._field(part, "Mass", "M", _set_mass, "Neutral, in Da")
        self.charge = self._field(part, "Charge", "Z", _set_charge, "Of its strongest ion")
        self.name = self._field(part, "Name", "N", decisions.set_name, "A sequence, or any other name")
        self.clear = part.add_command(
            "As fitted",
            partial(self._apply, decisions.clear_correction),
            why_disabled=self._why_not_clear,
            tip="Take back your corrections of this peptide",
        )
        part.add_separator()
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(6)
        grid.addLayout(
            side_by_side(key_button(self.down, "Isotope −1"), key_button(self.up, "Isotope +1")), 0, 0, 1, 4
        )
        for column, widget in enumerate((label("Mass"), self.mass, label("Charge"), self.charge)):
            grid.addWidget(widget, 1, column)
        grid.addWidget(label("Name"), 2, 0)
        grid.addWidget(self.name, 2, 1, 1, 3)
        self.charge.setFixedWidth(36)
        current.changed.connect(self._show)
        current.selection_changed.connect(self._show)

    def _field(
        self, part: Workspace, name: str, key: str, edit: Callable[[Study, MoleculeRow, str], None], tip: str
    ) -> QLineEdit:
        field = QLineEdit()
        field.setAccessibleName(name)
        self._tips[field] = f"{tip} ({key})"
        field.editingFinished.connect(self._save)
        field.returnPressed.connect(self._peptides.setFocus)
        self._edits[field] = edit

        def enter() -> None:
            field.setFocus()
            field.selectAll()

        part.add_command(
            f"Type the {name.lower()}", enter, shortcut=key, why_disabled=self._current.why_not_edit
        )
        return field

    def _why_not_shift(self) -> str:
        chosen = self._current.chosen
        unresolved = bool(chosen and chosen.molecule.is_average)
        return self._current.why_not_edit() or "Its isotopes are unresolved." * unresolved

    def _why_not_clear(self) -> str:
        chosen = self._current.chosen
        return self._current.why_not_edit() or ("" if chosen and chosen.corrected else "It is as fitted.")

    def _apply(self, edit: Callable[..., None], *values: Any) -> None:
        self._current.session.attempt(partial(edit, self._current.study, self._current.chosen, *values))

    @Slot()
    def _save(self) -> None:
        for field, edit in self._edits.items():
            if field.isModified() and self._row:
                field.setModified(False)
                self._current.session.attempt(partial(edit, self._current.study, self._row, field.text()))
                self._show()

    @Slot()
    def _show(self) -> None:
        current, chosen = self._current, self._current.chosen
        if self._row and not (chosen and (chosen.run, chosen.id) == (self._row.run, self._row.id)):
            self._save()
        self._row = chosen = current.chosen
        texts = ["", "", ""]
        if chosen:
            molecule = chosen.molecule
            texts = [
                mass_text(molecule.mass, molecule.is_average),
                str(abs(molecule.ions[0].charge)),
                chosen.name,
            ]
        self.name.setPlaceholderText(current.name(chosen) if chosen else "")
        for field, text in zip(self._edits, texts, strict=True):
            field.setEnabled(not (reason := current.why_not_edit()))
            field.setToolTip(tooltip(reason or self._tips[field]))
            if not field.isModified() and field.text() != text:
                field.setText(text)
                field.setCursorPosition(0)
