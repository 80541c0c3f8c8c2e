"""The evidence for the chosen molecule."""

import math
from itertools import combinations
from typing import NamedTuple

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QVBoxLayout, QWidget

from omicsviewer.gui.annotate.features.current import Current, Group, View
from omicsviewer.gui.following import Following
from omicsviewer.gui.inquiries import Inquiry
from omicsviewer.gui.plots.coelution import Coelution, Heading, Member, area_text, split
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.feature_table import FeatureTable
from omicsviewer.gui.widgets.controls import piled, row
from omicsviewer.gui.widgets.labels import counted, label, percent
from omicsviewer.gui.workspace import Workspace
from omicsviewer.study.annotation import feature_labels

_NO_EICS = "This table came without its runs. Its features are grouped by mass, time and areas alone."


class _Row(NamedTuple):
    id: str
    name: str
    mz: float
    rt: float
    label: str
    area: float
    share: float  # of the main feature's area


_COLUMNS = (
    Column("Feature", lambda row: row.name, tip=lambda row: row.name),
    Column("Label", lambda row: row.label, help="M+1 is the first heavy isotope"),
    Column("m/z", lambda row: row.mz, ".4f", width=82, numeric=True),
    Column("Time", lambda row: row.rt, ".1f", "In s", 60, numeric=True),
    Column("Area", lambda row: row.area, lambda row: area_text(row.area), "Its mean", 66, numeric=True),
    Column(
        "Share",
        lambda row: row.share,
        lambda row: percent(row.share, 1),
        "Of the main feature's area",
        70,
        numeric=True,
    ),
)


def _rows(view: View, group: Group) -> list[_Row]:
    """By m/z, which puts each isotope under its ion."""
    labelled, main = view.labelled, float(view.areas[group.rows[0]])

    def described(place: int) -> _Row:
        mz, rt, area = (float(values[place]) for values in (labelled.mz, labelled.rt, view.areas))
        names = labelled.table.features[place], labelled.table.label(place)
        return _Row(
            *names, mz, rt, labelled.labels.labels[place], area, area / main if main else float("nan")
        )

    return [described(place) for place in group.rows.tolist()]


class EvidencePage(Following[View]):
    def __init__(self, part: Workspace, current: Current) -> None:
        super().__init__(current)
        self._current = current
        self._rows: list[_Row] = []  # in the order of the molecule's
        self._selected = ""
        self.heading = Heading()
        self.coelution, self.note = Coelution(self), label(_NO_EICS, "muted", wrap=True)
        self.coelution.with_neighbours.hide()
        self.table = FeatureTable("Features of the molecule", _COLUMNS, lambda row: row.id)
        self.cutting = Inquiry(self, current.session, self._draw_eics)
        self.in_align = part.add_command(
            "Open in Align",
            lambda: current.session.show_feature(self._selected),
            shortcut="E",
            why_disabled=self._why_not_in_align,
            tip="See this feature in every run",
        )
        for text, key, by in (("Previous feature", ",", -1), ("Next feature", ".", 1)):
            part.add_command(text, lambda by=by: self.table.step(by), shortcut=key)  # type: ignore[misc]
        self._lay_out()
        self.coelution.picked.connect(self._select)
        self.table.chosen.connect(lambda row: self._select(row.id))
        for signal in (self.coelution.opened, self.table.activated):
            signal.connect(self._open)

    def _lay_out(self) -> None:
        lower = QWidget()
        column = QVBoxLayout(lower)
        column.setContentsMargins(8, 6, 8, 6)
        column.addWidget(self.note)
        column.addLayout(row(label("Features", "section"), None, self.in_align.button()))
        column.addWidget(self.table, 1)
        self._plots = split(self.coelution.graph, self.coelution.eic_pane, 0.6)
        halves = split(self._plots, lower, 0.55, stacked=True)
        whole = QVBoxLayout(self)
        whole.setContentsMargins(0, 0, 0, 0)
        whole.addWidget(piled(self.heading, halves, growing=halves))

    def draw(self, view: View) -> None:
        self._plots.setVisible(view.labelled.has_eics)
        self.note.setVisible(not view.labelled.has_eics)

    def draw_selection(self, view: View) -> None:
        group, study = self._current.chosen, self._current.study
        self._rows = _rows(view, group) if group else []
        self.table.show_rows(sorted(self._rows, key=lambda row: row.mz))
        self._write_heading(group)
        if group is None:
            self.coelution.show_nothing("Press 2 to see which mass differences were tried.")
        elif view.labelled.has_eics:
            self.cutting.ask(group, lambda _: feature_labels.eics(study, view.labelled, group.rows))
            self._draw_eics()
        ids = [row.id for row in self._rows]
        self._select(self._selected if self._selected in ids else next(iter(ids), ""))

    def _write_heading(self, group: Group | None) -> None:
        if group is None:
            self.heading.say("No molecule to show")
            return
        has_mass = not math.isnan(group.mass)
        facts = [f"{group.rt:.0f} s", counted(len(group.rows), "feature")]
        if has_mass and group.assumed:
            facts.append("the mass rests on an assumed adduct")
        self.heading.say(f"{group.mass:.4f} Da" if has_mass else f"m/z {group.mz:.4f}", facts)

    @Slot()
    def _draw_eics(self) -> None:
        view, group, found = self._current.view, self._current.chosen, self.cutting.answer
        if self.cutting.refusal:
            self.coelution.show_nothing(self.cutting.refusal)
        if not (view and group and found and len(found.curves) == len(self._rows)):
            return
        least = view.labelled.request.parameters.correlation
        pairs = ((*pair, float(found.correlations[pair])) for pair in combinations(range(len(self._rows)), 2))
        members = [
            Member(row.id, row.label or row.name, 0, row.area, f"{row.name}  {row.label}")
            for row in self._rows
        ]
        self.coelution.show_members(members, [link for link in pairs if link[2] >= least])
        self.coelution.graph.set_title(f"Co-elution: r ≥ {least:g}")
        self.coelution.eics.set_title(f"EICs in {found.run}")
        times = found.curves[0][0]
        self.coelution.show_traces(found.curves, (times[0], times[-1]) if len(times) > 1 else None)

    @Slot(object)
    def _select(self, feature: str) -> None:
        self._selected = feature
        self.coelution.select(feature)
        self.table.show_chosen(feature)
        self.in_align.refresh()

    @Slot()
    def _open(self) -> None:
        self.in_align.trigger()

    def _why_not_in_align(self) -> str:
        view = self._current.view
        if not (view and self._selected):
            return "Choose a feature first."
        return "" if view.labelled.has_eics else "This table came without its runs."
