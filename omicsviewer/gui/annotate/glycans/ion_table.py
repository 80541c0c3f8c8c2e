"""The chosen glycan's ions, and their corrections."""

from PySide6.QtCore import Signal, Slot
from PySide6.QtWidgets import QVBoxLayout, QWidget

from omicsviewer.gui.annotate.current import Current
from omicsviewer.gui.plots.coelution import area_text
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.feature_table import FeatureTable
from omicsviewer.gui.widgets.controls import choice_box, offer, row
from omicsviewer.gui.widgets.labels import label, tooltip
from omicsviewer.gui.workspace import Workspace
from omicsviewer.model.molecule import Ion
from omicsviewer.study.annotation import glycan_decisions

# A row is an ion's place in the molecule, and the ion.
_COLUMNS = (
    Column("m/z", lambda row: row[1].mz, ".4f", "Of the monoisotopic peak", 78, numeric=True),
    Column("z", lambda row: row[1].charge, "+d", "Charge", 28, numeric=True),
    Column("Ion", lambda row: row[1].label, tip=lambda row: row[1].label),
    Column(
        "ppm",
        lambda row: row[1].error_ppm,
        "+.1f",
        "Mass error: against the composition, or without one against the glycan's mass",
        46,
        numeric=True,
    ),
    Column(
        "Area",
        lambda row: row[1].abundance,
        lambda row: area_text(row[1].abundance),
        "Under all its isotopes",
        48,
        numeric=True,
    ),
)


class IonTable(QWidget):
    chosen = Signal(int)  # a place in the molecule

    def __init__(self, part: Workspace, current: Current) -> None:
        super().__init__()
        self._current = current
        self._ions: tuple[Ion, ...] = ()
        self._place: int | None = None
        self._is_trial = False
        self.table = FeatureTable("Ions", _COLUMNS, lambda row: row[0])
        self.adduct = choice_box("Adduct", 15)
        self.adduct.setPlaceholderText("Click an ion to correct it")
        self.take_out = part.add_command(
            "Take the ion out",
            self._take_out,
            shortcut="Del",
            why_disabled=self._why_not_take_out,
            tip="This ion is not of this glycan, and no longer counts for it",
        )
        for text, key, by in (("Previous ion", ",", -1), ("Next ion", ".", 1)):
            part.add_command(text, lambda by=by: self.table.step(by), shortcut=key)  # type: ignore[misc]
        column = QVBoxLayout(self)
        column.setContentsMargins(6, 4, 6, 2)
        column.setSpacing(0)
        column.addLayout(row(label("Ions", "section"), None, self.adduct, self.take_out.button("Take out")))
        column.addWidget(self.table, 1)
        self.table.chosen.connect(lambda row: self.chosen.emit(row[0]))
        self.adduct.activated.connect(self._set_adduct)

    def show_ions(self, ions: tuple[Ion, ...], *, is_trial: bool) -> None:
        self._ions, self._is_trial = ions, is_trial
        self.table.show_rows(list(enumerate(ions)))

    def select(self, place: int | None) -> None:
        self._place = place
        self.table.show_chosen(place)
        ion = None if place is None else self._ions[place]
        choices = glycan_decisions.adduct_choices(ion) if ion else []
        offer(self.adduct, [(text, text) for text in choices], ion and ion.label)
        reason = self._why_not_edit()
        self.adduct.setEnabled(not reason)
        self.adduct.setToolTip(tooltip(reason or "What carries this ion's charge"))
        self.take_out.refresh()

    def _why_not_edit(self) -> str:
        if self._is_trial:
            return "The ions are being regrouped."
        return self._current.why_not_edit() or "Choose one of this glycan's ions first." * (
            self._place is None
        )

    def _why_not_take_out(self) -> str:
        return self._why_not_edit() or "This is its only ion: reject the glycan instead." * (
            len(self._ions) < 2
        )

    def _take_out(self) -> None:
        current, chosen, place = self._current, self._current.chosen, self._place
        if chosen and place is not None:
            current.session.attempt(lambda: glycan_decisions.remove_ion(current.study, chosen, place))

    @Slot()
    def _set_adduct(self) -> None:
        current, chosen, place, text = (
            self._current,
            self._current.chosen,
            self._place,
            self.adduct.currentText(),
        )
        if chosen and place is not None:
            current.session.attempt(lambda: glycan_decisions.set_adduct(current.study, chosen, place, text))
            self.select(self._place)
