"""The study's solutions, and two of them side by side."""

from functools import partial

import numpy as np
from PySide6.QtCore import Slot

from omicsviewer.gui import theme
from omicsviewer.gui.commands import Command
from omicsviewer.gui.deconvolve.unmix.current import Current
from omicsviewer.gui.deconvolve.unmix.findings import Finding
from omicsviewer.gui.deconvolve.unmix.page import Page
from omicsviewer.gui.deconvolve.unmix.proportions import ProportionsPlot
from omicsviewer.gui.deconvolve.unmix.simplex import SimplexPlot
from omicsviewer.gui.jobs import Task
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.table import Table
from omicsviewer.gui.widgets.controls import plot_grid
from omicsviewer.gui.widgets.labels import label, percent
from omicsviewer.gui.workspace import Workspace
from omicsviewer.model.arrays import Ints
from omicsviewer.model.errors import InputError
from omicsviewer.study.deconvolution import findings, solutions
from omicsviewer.study.deconvolution.exploring import Explorer, View
from omicsviewer.study.deconvolution.solutions import SOLUTION, Solution

_ROWS_SHOWN = 4


class SolutionsPage(Page):
    """The current solution on the left, and the one chosen in the list on the right."""

    def __init__(self, workspace: Workspace, current: Current, copy: Command) -> None:
        super().__init__(current)
        self.other: View | None = None
        self._loaded: object = None
        self._explorer, self._loader = Explorer(current.study), Task(self)
        self._loader.done.connect(self._on_loaded)
        self._loader.failed.connect(current.session.failed)
        self.table = Table(self._columns(), key=lambda row: row[0])
        self.table.setSelectionMode(Table.SelectionMode.SingleSelection)
        remove = Command(workspace, "Remove the solution", self._remove, why_disabled=self._why_not_remove)
        self.list = Finding(
            "Click a solution to set it beside this one", self.table, copy.button(), remove.button("Remove")
        )
        self.simplices = SimplexPlot(steerable=False), SimplexPlot(steerable=False)
        self.bars = ProportionsPlot(), ProportionsPlot()
        self.verdict = label(wrap=True)
        self.verdict.setContentsMargins(10, 2, 10, 4)
        grid = plot_grid(self)
        grid.addWidget(self.list, 0, 0, 1, 2)
        for side, share in enumerate((2, 1)):
            grid.addWidget(self.simplices[side], 1, side)
            grid.addWidget(self.bars[side], 2, side)
            grid.setColumnStretch(side, 1)
            grid.setRowStretch(side + 1, share)
            self.simplices[side].picked.connect(partial(self._on_picked, side))
        grid.addWidget(self.verdict, 3, 0, 1, 2)
        self.table.current_changed.connect(self._load_other)

    def _columns(self) -> list[Column]:
        return [
            Column(
                "Solution", lambda row: row[0], help="Double-click to rename.", width=130, edit=self._rename
            ),
            Column(
                "Table",
                lambda row: row[1].request.table + " (stale)" * row[2],
                width=130,
                colour=lambda row: theme.colours().warning if row[2] else None,
            ),
            Column("Settings", lambda row: _settings(row[1]), tip=lambda row: _settings(row[1])),
            Column("Sources", lambda row: row[1].result.sources, width=66, numeric=True),
            Column(
                "Unexplained",
                lambda row: row[1].result.unexplained,
                lambda row: percent(row[1].result.unexplained, 1),
                "How much of the median feature the sources leave unexplained.",
                96,
                numeric=True,
            ),
        ]

    @property
    def chosen_name(self) -> str:
        row = self.table.current_row()
        return row[0] if row else self.current.name

    def draw(self, view: View) -> None:
        study, name = self.current.study, self.current.name
        rows = [
            (key, each, solutions.is_stale(study, each)) for key, each in study.store.all(SOLUTION).items()
        ]
        self.list.show_rows(rows, "")
        height = min(len(rows), _ROWS_SHOWN) * self.table.verticalHeader().defaultSectionSize()
        self.table.setFixedHeight(self.table.horizontalHeader().sizeHint().height() + height + 2)
        self.simplices[0].set_title(name)
        self.simplices[0].show_view(view, self.colours)
        self.bars[0].show_view(view, self.colours, self.current.arrangement(view))
        if self.chosen_name == name:
            self.table.select(next((row[0] for row in reversed(rows) if row[0] != name), name))
        self._load_other()

    def draw_selection(self, view: View) -> None:
        self.simplices[0].set_selected(self.current.selected)
        if self.other:
            self.simplices[1].set_selected(_same_features(view, self.current.selected, self.other))

    @Slot()
    def _load_other(self) -> None:
        study, name, layout = self.current.study, self.chosen_name, self.current.layout
        wanted = None if name == self.current.name else (name, study.store.digest(SOLUTION, name), layout)
        if wanted != self._loaded:
            self._loaded, self.other = wanted, None
            self._loader.cancel()
            if wanted:
                self._loader.start(partial(self._explorer.view, solutions.load(study, name), layout))
        self._draw_other()

    @Slot(object)
    def _on_loaded(self, view: View) -> None:
        self.other = view
        self._draw_other()

    def _draw_other(self) -> None:
        view, other, simplex, bars = self.current.view, self.other, self.simplices[1], self.bars[1]
        advice = "Keep a copy, change its settings, and see the two side by side."
        simplex.set_placeholder("" if other else "Drawing…" if self._loaded else advice)
        simplex.set_title(self.chosen_name if self._loaded else "")
        bars.setVisible(other is not None)
        self.verdict.setText("")
        if view is None or other is None:
            return
        try:
            matches = findings.between(view.solution, other.solution)
            pairs = (
                f"{self.names[m.source]} ↔ {other.solution.names[m.other]}: r = {m.r:.3f}" for m in matches
            )
            self.verdict.setText("     ".join(pair.replace(" ", "\u00a0") for pair in pairs))
        except InputError as error:
            matches = []
            self.verdict.setText(str(error))
        count = len(other.solution.names)
        palette = theme.category_colours(len(self.names) + count)
        twins, spare = {m.other: m.source for m in matches}, iter(palette[len(self.names) :])
        colours = [palette[twins[k]] if k in twins else next(spare) for k in range(count)]
        arranged = view if view.solution.samples == other.solution.samples else other
        simplex.show_view(other, colours)
        bars.show_view(
            other, colours, self.current.arrangement(arranged), sorted(twins, key=twins.__getitem__)
        )
        self.draw_selection(view)

    def _on_picked(self, side: int, rows: Ints) -> None:
        view, other = self.current.view, self.other
        self.current.select(_same_features(other, rows, view) if side and view and other else rows)

    def _why_not_remove(self) -> str:
        only = len(solutions.names(self.current.study)) < 2
        return self.current.session.why_read_only() or ("This is the only solution." if only else "")

    def _remove(self) -> None:
        current, name = self.current, self.chosen_name

        def remove() -> None:
            solutions.remove(current.study, name)
            if name == current.name:
                current.open(solutions.names(current.study)[-1])

        current.session.attempt(remove)

    def _rename(self, rows: list[tuple[str, Solution, bool]], text: str) -> None:
        current, name = self.current, rows[0][0]

        def rename() -> None:
            solutions.rename(current.study, name, text)
            if name == current.name:
                current.open(text.strip())

        current.session.attempt(rename)


def _same_features(view: View, rows: Ints, other: View) -> Ints:
    names = {view.solution.features[row] for row in rows}
    return np.array([row for row, name in enumerate(other.solution.features) if name in names], int)


def _settings(solution: Solution) -> str:
    request = solution.request
    if request.known:
        return f"From {request.known.label}"
    changed = request.parameters.differences(type(request.parameters)())[0]
    marks = [
        f"{len(marked)} {word}"
        for word, marked in (("pinned", request.pinned), ("banned", request.banned))
        if marked
    ]
    return ", ".join(filter(None, [changed, *marks])) or "Automatic"
