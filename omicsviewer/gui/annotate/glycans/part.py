"""Puts the glycan views together."""

from PySide6.QtCore import Slot

from omicsviewer.gui import theme
from omicsviewer.gui.annotate.glycans.current import CurrentGlycans
from omicsviewer.gui.annotate.glycans.evidence_page import EvidencePage
from omicsviewer.gui.annotate.glycans.tuning import Tuning
from omicsviewer.gui.annotate.molecule_part import MoleculePart
from omicsviewer.gui.plots.coelution import area_text
from omicsviewer.gui.session import Session
from omicsviewer.gui.tables.columns import Column
from omicsviewer.study.annotation.molecules import MoleculeRow
from omicsviewer.study.annotation.records import GLYCANS


def _composition(row: MoleculeRow) -> str | None:
    return next(iter(row.molecule.compositions), None)


def _compositions(row: MoleculeRow) -> str:
    return "\n".join(row.molecule.compositions)


def _columns(current: CurrentGlycans) -> tuple[Column, ...]:
    def colour(row: MoleculeRow) -> str | None:
        if current.is_ambiguous(row):
            return theme.colours().warning
        return None if row.molecule.compositions else theme.colours().muted

    return (
        Column(
            "Mass", lambda row: row.molecule.mass, ".3f", "Neutral and monoisotopic, in Da", 72, numeric=True
        ),
        Column("Time", lambda row: row.molecule.rt, ".0f", "Of its strongest ion, in s", 46, numeric=True),
        Column(
            "Composition",
            _composition,
            lambda row: "? " * current.is_ambiguous(row) + (_composition(row) or "none fits"),
            "? marks a mass that several compositions fit",
            tip=_compositions,
            colour=colour,
            copied=lambda row: "; ".join(row.molecule.compositions),
        ),
        Column(
            "Area",
            lambda row: row.molecule.abundance,
            lambda row: area_text(row.molecule.abundance),
            "Its abundance: the area of all its ions and isotopes",
            48,
            numeric=True,
        ),
    )


class GlycansPart(MoleculePart):
    purpose = (
        "The search joins the isotopes, charge states and adducts that elute together, and names each glycan."
    )
    current: CurrentGlycans

    def __init__(self, session: Session) -> None:
        super().__init__(session, GLYCANS, CurrentGlycans)
        self.make_list(_columns(self.current), _compositions)
        self.evidence = EvidencePage(self, self.current)
        self.add_separator()
        self.tuning = Tuning(self, self.current)
        self.add_separator()
        self.pages.add("Evidence", self.evidence, "")
        self.pages.hint.parentWidget().hide()  # type: ignore[union-attr]  # one page needs no tabs
        self.lay_out(self.tuning, list_width=400)
        self.current.tried.connect(self.show_state)

    @Slot()
    def show_state(self) -> None:
        super().show_state()
        if self.current.is_regrouping():
            self.stale.say("")

    def summary(self) -> list[str]:
        current = self.current
        if current.trial:
            named = sum(bool(molecule.compositions) for molecule in current.trial.molecules)
            return [f"{named:,} with a composition at r ≥ {current.trial.used.correlation:g}"]
        rows = current.view.rows if current.view else []
        ambiguous = sum(row.counts and current.is_ambiguous(row) for row in rows)
        return [*super().summary(), *[f"{ambiguous:,} with several compositions"] * bool(ambiguous)]
