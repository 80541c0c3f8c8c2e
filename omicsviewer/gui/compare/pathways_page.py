"""The pathways in which the hits gather: their list, and their features in the volcano."""

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QFrame, QLineEdit, QVBoxLayout

from omicsviewer.gui import theme
from omicsviewer.gui.commands import Command
from omicsviewer.gui.compare.columns import number_column
from omicsviewer.gui.compare.current import Current, View
from omicsviewer.gui.compare.lists import FeatureList
from omicsviewer.gui.compare.page import Inquiry
from omicsviewer.gui.compare.volcano_page import VolcanoPage
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.feature_table import FeatureTable
from omicsviewer.gui.widgets.advice import Advice
from omicsviewer.gui.widgets.controls import row
from omicsviewer.gui.widgets.labels import counted, label, p_value
from omicsviewer.methods.statistics.pathways import Pathway
from omicsviewer.study.comparison import pathways


class PathwayList(QFrame):
    """Takes the left pane while the page is shown."""

    def __init__(self, load: Command) -> None:
        super().__init__()
        self.setProperty("role", "page")
        self.fdr = 0.0
        self.table = FeatureTable("Pathways", self._columns(), key=lambda pathway: pathway.name)
        self.heading, self.note = label("Pathways", "section"), label(role="muted", wrap=True)
        self.search = QLineEdit(placeholderText="Find", clearButtonEnabled=True)
        self.search.setAccessibleName("Find a pathway")
        column = QVBoxLayout(self)
        column.setContentsMargins(8, 6, 6, 6)
        column.setSpacing(4)
        column.addLayout(row(self.heading, None, load.button("Load…")))
        for widget in (self.search, self.table, self.note):
            column.addWidget(widget, int(widget is self.table))

    def _columns(self) -> list[Column]:
        return [
            Column(
                "Pathway",
                lambda each: each.name,
                tip=lambda each: each.name,
                colour=lambda each: None if each.q_value <= self.fdr else theme.colours().muted,
            ),
            Column(
                "Hits",
                lambda each: each.hits,
                lambda each: f"{each.hits}/{each.size}",
                "Hits, of its features that were tested.",
                58,
                numeric=True,
            ),
            Column("Ratio", lambda each: each.enrichment, ".1f", "Its hits over those of chance.", 46, True),
            number_column("q", lambda each: each.q_value, p_value, "From the hypergeometric test."),
        ]


class PathwaysPage(VolcanoPage):
    def __init__(self, current: Current, load: Command) -> None:
        super().__init__(current)
        self.chosen = ""
        self.inquiry, self.advice, self.sets = Inquiry(self, self.redraw), Advice(load), PathwayList(load)
        self.members = FeatureList(current, "In this pathway")
        for widget, share in ((self.advice, 1), (self.volcano, 5), (self.members, 4)):
            self.column.addWidget(widget, share)
        self.sets.table.chosen.connect(self._choose)
        self.sets.search.textChanged.connect(self.redraw)
        current.changed.connect(self._empty_without_view)

    def draw(self, view: View) -> None:
        study, comparison = self.current.study, view.comparison
        if (sets := pathways.stored_sets(study)) is None:
            self._list([], "")
            self._advise(
                "No pathways yet",
                "Load a GMT file, which has a line for each pathway with its members. They are matched to the "
                "features' identifiers and names, and tested against the features that were measured.",
            )
            return
        self.inquiry.ask(
            (comparison.inputs, comparison.request, study.store.digest(pathways.PATHWAY_SETS)),
            lambda progress: pathways.enrichment(study, comparison, sets, progress),
        )
        if (found := self.inquiry.answer) and found.pathways:
            self.sets.fdr = comparison.request.parameters.fdr
            self._list(found.pathways, found.note)
            self._mark(
                view, next((each for each in found.pathways if each.name == self.chosen), found.pathways[0])
            )
        elif found or self.inquiry.refusal:
            self._list([], "")
            self._advise("No pathway to test", found.note if found else self.inquiry.refusal)
        elif self.volcano.isVisible():
            super().draw(view)

    def draw_selection(self, view: View) -> None:
        if len(self.volcano.cloud.points) == len(view.labels):
            super().draw_selection(view)

    def _advise(self, title: str, explanation: str) -> None:
        self.advice.say(title, explanation, self.advice.commands)
        self._switch(advising=True)

    def _switch(self, *, advising: bool) -> None:
        self.advice.setVisible(advising)
        self.volcano.setVisible(not advising)
        self.members.setVisible(not advising)

    def _list(self, found: list[Pathway], note: str) -> None:
        wanted, enriched = (
            self.sets.search.text().strip().casefold(),
            sum(p.q_value <= self.sets.fdr for p in found),
        )
        self.sets.table.show_rows([each for each in found if wanted in each.name.casefold()])
        self.sets.heading.setText(
            f"Pathways ({enriched:,} of {len(found):,} enriched)" if found else "Pathways"
        )
        self.sets.note.setText(note)

    def _mark(self, view: View, pathway: Pathway) -> None:
        self._switch(advising=False)
        super().draw(view)
        self.volcano.set_title(pathway.name)
        self.volcano.show_members(
            pathway.rows,
            f"{counted(pathway.hits, 'hit')} of {pathway.size}; {pathway.expected:.1f} by chance",
        )
        self.sets.table.show_chosen(pathway.name)
        self.members.narrow(pathway.rows)

    @Slot(object)
    def _choose(self, pathway: Pathway) -> None:
        self.chosen = pathway.name
        self.redraw()
        if self.members.table.rows and self.current.row not in pathway.rows:
            self.current.select(self.members.table.rows[0])

    @Slot()
    def _empty_without_view(self) -> None:
        if self.current.view is None:
            self._list([], "")
