"""Every composition that fits the chosen glycan, and the analyst's choice."""

from typing import NamedTuple

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QLineEdit, QVBoxLayout, QWidget

from omicsviewer.gui import theme
from omicsviewer.gui.annotate.current import Current
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.feature_table import FeatureTable
from omicsviewer.gui.widgets.controls import row
from omicsviewer.gui.widgets.labels import label, restyle, tooltip
from omicsviewer.gui.workspace import Workspace
from omicsviewer.methods.glycans.compositions import glycan_masses
from omicsviewer.methods.glycans.result import GlycanFit
from omicsviewer.model.errors import InputError
from omicsviewer.model.glycan import parse_composition
from omicsviewer.model.molecule import Molecule
from omicsviewer.study.annotation import glycan_decisions

_FAR = 1000  # ppm; further off, a difference says more in Da


class _Row(NamedTuple):
    name: str
    mass: float  # calculated
    gap: float  # Da, observed less calculated
    fits: bool
    is_chosen: bool

    @property
    def ppm(self) -> float:
        return 1e6 * self.gap / self.mass


_COLUMNS = (
    Column("", lambda row: "●" if row.is_chosen else "○", width=24, colour=lambda _: theme.colours().accent),
    Column(
        "Composition",
        lambda row: row.name,
        tip=lambda row: f"{row.name}: {row.mass:.4f} Da. Click to choose.",
    ),
    Column(
        "Error",
        lambda row: row.ppm,
        lambda row: f"{row.ppm:+.1f} ppm" if abs(row.ppm) < _FAR else f"{row.gap:+.1f} Da",
        width=84,
        tip=lambda _: "The observed mass less the calculated one",
        numeric=True,
        colour=lambda row: None if row.fits else theme.colours().bad,
    ),
)


class Compositions(QWidget):
    def __init__(self, part: Workspace, current: Current) -> None:
        super().__init__()
        self._current, self._part = current, part
        self.note = label(role="muted", wrap=True)
        self.table = FeatureTable("Compositions", _COLUMNS, lambda row: row.name)
        self.entry = QLineEdit(placeholderText="Type another, such as H5N4S2")
        self.entry.setAccessibleName("Composition")
        part.add_command(
            "Type a composition", self.entry.setFocus, shortcut="C", why_disabled=current.why_not_edit
        )
        column = QVBoxLayout(self)
        column.setContentsMargins(6, 4, 6, 4)
        column.setSpacing(3)
        column.addLayout(row(label("Compositions", "section"), self.entry))
        column.addWidget(self.table, 1)
        column.addWidget(self.note)
        self.table.horizontalHeader().hide()
        self.table.setMinimumHeight(self.table.verticalHeader().defaultSectionSize())
        self.table.clicked.connect(self._on_clicked)
        self.table.activated.connect(self._on_clicked)
        self.entry.returnPressed.connect(self._on_typed)
        current.selection_changed.connect(self.entry.clear)

    def show_molecule(self, molecule: Molecule, fit: GlycanFit) -> None:
        used, rows = fit.used, []
        for place, name in enumerate(molecule.compositions):
            mass = float(glycan_masses(parse_composition(name), used.derivative, used.reduced))
            fits = abs(1e6 * (molecule.mass / mass - 1) - fit.offset_ppm) <= 1.001 * (
                used.mass_tolerance or 0
            )
            rows.append(_Row(name, mass, molecule.mass - mass, fits, place == 0))
        # Choosing one must not move it from under the mouse.
        self.table.show_rows(
            sorted(rows, key=lambda row: (round(abs(row.ppm - fit.offset_ppm), 3), row.name))
        )
        self.table.show_chosen(rows[0].name if rows else None)
        window = f"{fit.offset_ppm:+.1f} ± {used.mass_tolerance:.1f} ppm"
        if rows and not rows[0].fits:
            self._say(f"The chosen one lies outside this run's {window}.", "warning")
        else:
            self._say(
                f"This run's masses are {window} off." if rows else f"None fits within {window}.", "muted"
            )
        reason = self._current.why_not_edit()
        self.entry.setEnabled(not reason)
        self.entry.setToolTip(tooltip(reason or "Such as HexNAc4Hex5NeuAc2 or H5N4S2, then Return (C)"))

    def show_nothing(self) -> None:
        self.table.show_rows([])
        self._say("", "muted")
        self.entry.setEnabled(False)

    def _say(self, text: str, role: str) -> None:
        self.note.setText(text)
        restyle(self.note, "role", role)

    def _choose(self, text: str) -> None:
        current, chosen = self._current, self._current.chosen
        if chosen and current.session.attempt(
            lambda: glycan_decisions.set_composition(current.study, chosen, text)
        ):
            self.entry.clear()
            self._part.focus_list()

    @Slot()
    def _on_clicked(self) -> None:
        if clicked := self.table.current_row():
            self._choose(clicked.name)

    @Slot()
    def _on_typed(self) -> None:
        if not self.entry.text().strip():
            self._part.focus_list()
            return
        try:
            parse_composition(self.entry.text())
        except InputError as error:
            self._say(str(error), "bad")
        else:
            self._choose(self.entry.text())
