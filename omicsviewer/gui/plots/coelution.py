"""Ions that elute together: their graph and their chromatograms, each answering to the other."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QObject, Qt, Signal, Slot
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QCheckBox, QSplitter, QVBoxLayout, QWidget

from omicsviewer.gui import theme
from omicsviewer.gui.forms.fields import control
from omicsviewer.gui.plots.axes import short_number
from omicsviewer.gui.plots.curves import CurveBundle
from omicsviewer.gui.plots.graph import Edge, Graph, Node
from omicsviewer.gui.plots.legend import Swatch, Swatches
from omicsviewer.gui.plots.plot import Plot, blend
from omicsviewer.gui.widgets.controls import row
from omicsviewer.gui.widgets.labels import ElidedLabel, label, tooltip
from omicsviewer.model.arrays import Floats

Link = tuple[int, int, float]  # two places among the members, and their correlation; NaN draws it dashed
Trace = tuple[Floats, Floats]  # seconds and intensities

_WEAKEST = 0.5  # the correlation that is drawn faintest
_DECADES = 3  # of abundance between the largest dot and the smallest


@dataclass(frozen=True)
class Member:
    key: Hashable
    name: str
    shade: int | None  # its molecule's colour: 0 is the chosen molecule's, and None is for a lone ion
    abundance: float
    details: str


def shade_colour(shade: int | None) -> QColor:
    if shade is None:
        return QColor(theme.colours().muted)
    palette = theme.category_colours(8)
    del palette[6]  # grey is for lone ions
    return palette[1 + (shade - 1) % (len(palette) - 1)] if shade else palette[0]


def area_text(area: float) -> str:
    """Always with a power of ten, so that a column of them reads alike."""
    digits, _, power = f"{area:.1e}".partition("e")
    return f"{digits}e{int(power)}" if power else ""


def _switch(text: str, tip: str) -> QCheckBox:
    box = control(QCheckBox(text), text)
    box.setToolTip(tooltip(tip))
    return box


class _Chromatograms(Plot):
    def __init__(self) -> None:
        super().__init__("EICs", "Time (s)", "Intensity")
        self.bundle, self.details = CurveBundle(), list[str]()
        self.addItem(self.bundle)
        self.view.setAutoVisible(y=True)

    def describe(self, x: float, y: float) -> str:
        curve = self.bundle.nearest(x, y)
        return f"{short_number(x, 5)} s" if curve is None else self.details[curve]


def split(first: QWidget, second: QWidget, share: float, *, stacked: bool = False) -> QSplitter:
    """`share` of the room goes to the first."""
    splitter = QSplitter(childrenCollapsible=False, handleWidth=1)
    splitter.setOrientation(Qt.Orientation.Vertical if stacked else Qt.Orientation.Horizontal)
    splitter.addWidget(first)
    splitter.addWidget(second)
    splitter.setSizes([round(1e4 * share), round(1e4 * (1 - share))])
    return splitter


class Heading(QWidget):
    """A molecule's name, and a few facts after it."""

    def __init__(self) -> None:
        super().__init__()
        self.name, self.facts = label(role="heading"), ElidedLabel("muted")
        line = row(self.name, self.facts)
        line.setContentsMargins(8, 6, 8, 2)
        line.setSpacing(12)
        line.setStretch(1, 1)
        self.setLayout(line)

    def say(self, name: str, facts: Sequence[str] = ()) -> None:
        self.name.setText(name)
        self.facts.setText("  ·  ".join(facts))


class Coelution(QObject):
    """Its owner lays out `graph` and `eic_pane`, and answers `picked` with `select`."""

    picked = Signal(object)  # a member's key
    opened = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.graph, self.eics = Graph("Co-elution", "Correlation"), _Chromatograms()
        self.members: Sequence[Member] = ()
        self.scaled = _switch("Same height", "Scale each EIC to its highest point, to compare shapes")
        self.scaled.setChecked(True)
        self.with_neighbours = _switch("Neighbours", "Also draw the ions of other molecules")
        self._traces: Sequence[Trace] = ()
        self._span: tuple[float, float] | None = None
        self._drawn: list[int] = []  # the member of each curve
        self._selected: Hashable = None
        self.eic_pane = self._eic_pane()
        self.graph.picked.connect(lambda place: self.picked.emit(self.members[place].key))
        self.graph.opened.connect(lambda place: self.opened.emit(self.members[place].key))
        self.graph.pointed_at.connect(self._draw_curves)
        self.eics.hovered.connect(self._on_hovered)
        self.eics.left.connect(lambda: self._point(None))
        self.eics.clicked.connect(self._on_clicked)
        self.eics.double_clicked.connect(self.eics.reset_view)
        self.scaled.toggled.connect(self._draw_curves)
        self.scaled.toggled.connect(self.eics.go_home)
        self.with_neighbours.toggled.connect(self._draw_curves)

    def _eic_pane(self) -> QWidget:
        pane, switches = QWidget(), row(None, self.scaled, self.with_neighbours)
        switches.setContentsMargins(0, 0, 8, 4)
        column = QVBoxLayout(pane)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.eics, 1)
        column.addLayout(switches)
        return pane

    def show_members(self, members: Sequence[Member], links: Sequence[Link]) -> None:
        """While their keys stay the same, so do their places and the zoom."""
        refit = [member.key for member in members] != [member.key for member in self.members]
        self.members = members
        if refit:
            self._traces, self._span = (), None
        largest = max((member.abundance for member in members), default=0)
        nodes = [self._node(member, largest) for member in members]
        self.graph.set_graph(nodes, [self._edge(*link) for link in links], refit=refit)
        self.graph.set_placeholder("")
        marks = [
            Swatch("chosen", shade_colour(0), "o"),
            Swatch("alone", shade_colour(None), "o", hollow=True),
        ]
        is_mixed = any(member.shade != 0 for member in members)
        self.graph.set_key(Swatches(marks) if is_mixed else None)
        self.select(self._selected)

    def show_traces(self, traces: Sequence[Trace], span: tuple[float, float] | None) -> None:
        """One for each member. `span` is the stretch of time to show at first."""
        if self._span is None:
            self.eics.set_home(span)
        self._traces, self._span = traces, span
        self.eics.set_placeholder("")
        self._draw_curves()

    def show_nothing(self, message: str) -> None:
        self.show_members([], [])
        self.graph.set_placeholder(message)
        self.eics.set_placeholder(" ")

    def select(self, key: Hashable) -> None:
        self._selected, keys = key, [member.key for member in self.members]
        self.graph.set_selected(keys.index(key) if key in keys else None)
        self._draw_curves()

    @staticmethod
    def _node(member: Member, largest: float) -> Node:
        share = member.abundance / largest if largest > 0 and member.abundance > 0 else 1e-9
        size = float(np.clip(1 + np.log10(share) / _DECADES, 0, 1))
        colour = shade_colour(member.shade)
        return Node(member.name, colour, size, member.shade == 0, member.shade is None, member.details)

    def _edge(self, first: int, second: int, correlation: float) -> Edge:
        shade = self.members[first].shade
        within = shade is not None and shade == self.members[second].shade
        strength = float(np.clip((np.nan_to_num(correlation, nan=1) - _WEAKEST) / (1 - _WEAKEST), 0, 1)) ** 3
        return Edge(first, second, correlation, strength, shade_colour(shade) if within else None)

    @Slot()
    def _draw_curves(self) -> None:
        members, graph = self.members, self.graph
        wanted = (
            place
            for place in range(len(self._traces))
            if self.with_neighbours.isChecked()
            or members[place].shade == 0
            or place in (graph.selected, graph.pointed)
        )
        drawn = sorted(wanted, key=lambda place: (members[place].shade == 0, members[place].abundance))
        self._drawn, self.eics.details = drawn, [members[place].details for place in drawn]
        self.eics.set_labels("Time (s)", "Share of its highest" if self.scaled.isChecked() else "Intensity")
        self.eics.bundle.set_curves(
            [self._traces[place][0] for place in drawn],
            [self._heights(*self._traces[place]) for place in drawn],
            [self._curve_colour(place, drawn[-1]) for place in drawn],
            [members[place].name for place in drawn],
        )
        self._highlight()

    def _heights(self, times: Floats, values: Floats) -> Floats:
        low, high = self._span or (-np.inf, np.inf)
        highest = np.max(values[(times >= low) & (times <= high)], initial=0)
        return values / highest if self.scaled.isChecked() and highest > 0 else values

    def _curve_colour(self, place: int, strongest: int) -> QColor:
        colour = shade_colour(self.members[place].shade)
        stands_out = place == strongest or self.graph.stressed is not None  # a highlight fades the rest
        return colour if stands_out else blend(self.eics.ink(0), colour, 0.5)

    def _highlight(self) -> None:
        stressed = self.graph.stressed
        self.eics.bundle.highlight(self._drawn.index(stressed) if stressed in self._drawn else None)

    def _member_at(self, x: float, y: float) -> int | None:
        curve = self.eics.bundle.nearest(x, y)
        return None if curve is None else self._drawn[curve]

    def _point(self, place: int | None) -> None:
        if place != self.graph.pointed:
            self.graph.set_pointed(place)
            self._draw_curves()

    @Slot(float, float)
    def _on_hovered(self, x: float, y: float) -> None:
        self._point(self._member_at(x, y))

    @Slot(float, float)
    def _on_clicked(self, x: float, y: float) -> None:
        if (place := self._member_at(x, y)) is not None:
            self.picked.emit(self.members[place].key)
