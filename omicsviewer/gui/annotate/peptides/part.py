"""Puts the peptide views together."""

from functools import partial

from PySide6.QtCore import Slot

from omicsviewer.gui.annotate.molecule_part import MoleculePart
from omicsviewer.gui.annotate.peptides.corrections import Corrections
from omicsviewer.gui.annotate.peptides.current import CurrentPeptides
from omicsviewer.gui.annotate.peptides.evidence_page import EvidencePage
from omicsviewer.gui.annotate.peptides.map_page import MapPage
from omicsviewer.gui.annotate.peptides.scans_page import ScansPage
from omicsviewer.gui.annotate.peptides.tuning import Tuning
from omicsviewer.gui.commands import Command
from omicsviewer.gui.forms.form import ParameterForm
from omicsviewer.gui.session import Session
from omicsviewer.gui.tables.columns import Column
from omicsviewer.study.annotation import fits, records
from omicsviewer.study.annotation.molecules import MoleculeRow

_TIME_COLUMN, _ERROR_COLUMN = 2, 6


def _columns(current: CurrentPeptides, digit: int) -> list[Column]:
    def mass(row: MoleculeRow) -> str:
        return f"{row.molecule.mass:.{1 if row.molecule.is_average else 3}f}"

    def error(row: MoleculeRow) -> float | None:
        return next((match.error_ppm for match in current.matches(row)), None)

    def number(title: str, value: object, text: object, help: str, digits: int) -> Column:
        return Column(title, value, text, help, digits * digit + 8, numeric=True)  # type: ignore[arg-type]

    return [
        number("Mass", lambda row: row.molecule.mass, mass, "Neutral, in Da. The strongest come first.", 8),
        number("Time", lambda row: row.molecule.rt, ".0f", "Of the apex, in raw seconds.", 5),
        number("z", lambda row: ",".join(map(str, row.molecule.charges)), "", "Its charge states.", 4),
        number("P", lambda row: row.molecule.probability, ".2f", "The probability that it exists.", 4),
        Column(
            " Name",
            lambda row: current.name(row) or None,
            lambda row: f" {current.name(row)}",
            copied=current.name,
            help="Yours, or the nearest match.",
            tip=current.name,
        ),
        number("ppm", error, "+.1f", "The error of its mass against the nearest match.", 5),
    ]


class PeptidesPart(MoleculePart):
    purpose = "The search explains the peaks as peptides, each with its isotopes, charges and probability."
    current: CurrentPeptides

    def __init__(self, session: Session) -> None:
        super().__init__(session, records.PEPTIDES, CurrentPeptides)
        current, digit = self.current, self.fontMetrics().horizontalAdvance("0")
        self.make_list(_columns(current, digit), self._words)
        self.threshold = ParameterForm(records.Threshold)
        self.threshold.setContentsMargins(10, 0, 8, 2)
        self.threshold.moving.connect(self._try_threshold)
        self.threshold.committed.connect(self._keep_threshold)
        self.molecules.column.insertWidget(1, self.threshold)
        self.corrections = Corrections(self, current, self.molecules.table)
        self.verdicts.grid.addWidget(self.corrections.clear.button(), 1, 1)
        self.evidence, self.map = EvidencePage(self, current), MapPage(current)
        self.scans, self.tuning = ScansPage(self, current), Tuning(self, current)
        self.add_separator()
        self.pages.add("Evidence", self.evidence, "Click an envelope to go to its peptide.")
        self.pages.add("Map", self.map, "Click a peptide. Scroll to zoom.")
        self.pages.add("Scans", self.scans, "Click a scan, or drag over several.")
        self.add_command("Stop", self.scans.stop, shortcut="Esc")
        self.in_scans = Command(self, "Choose scans…", partial(self.pages.show_page, self.scans))
        self.lay_out(self.corrections, self.tuning, list_width=44 * digit + 16, offers=[self.in_scans])
        self.pages.switched.connect(self.show_state)

    def _words(self, row: MoleculeRow) -> str:
        return " ".join([row.name, *(f"{match.name} {match.protein}" for match in self.current.matches(row))])

    def has_plots(self) -> bool:
        return super().has_plots() or self.pages.shown is self.scans

    @Slot()
    def show_state(self) -> None:
        current, table, has_times = self.current, self.molecules.table, self.current.has_times
        if not has_times:
            self.pages.show_page(self.evidence)
        for place in (1, 2):
            self.pages.tabs.setTabVisible(place, has_times)
        super().show_state()
        if not has_times:
            self.advice.buttons[self.in_scans].hide()
        table.setColumnHidden(_TIME_COLUMN, not has_times)
        table.setColumnHidden(_ERROR_COLUMN, self.tuning.file.isHidden())
        self.threshold.set_value(records.Threshold(current.threshold))

    def summary(self) -> list[str]:
        found, *judged = super().summary()
        view = self.current.view
        scans = [f"in the scans at {fits.range_text(view.fit.scans)}"] if view and view.fit.scans else []
        return [f"{found} at a probability of {self.current.threshold:g} or more", *scans, *judged]

    @Slot(object)
    def _try_threshold(self, threshold: records.Threshold) -> None:
        self.current.try_threshold(threshold.min_probability)

    @Slot(object)
    def _keep_threshold(self, threshold: records.Threshold) -> None:
        """In a study that cannot be changed, it still filters the views."""
        self._try_threshold(threshold)
        if not self.session.why_read_only():
            self.session.attempt(partial(self.session.study.set_settings, records.THRESHOLD, threshold))
