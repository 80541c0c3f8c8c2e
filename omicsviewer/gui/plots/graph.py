"""Named nodes on a ring, joined by edges of differing strength."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal, Slot
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPainterPath, QPen, QTransform
from PySide6.QtWidgets import QWidget

from omicsviewer.gui import theme
from omicsviewer.gui.plots import export
from omicsviewer.gui.plots.layer import Layer
from omicsviewer.gui.plots.plot import Plot
from omicsviewer.model.arrays import Floats

_SMALLEST, _LARGEST = 3.5, 7.5  # a node's radius in pixels
_NAME_GAP = 13  # pixels from a node's centre to its name
_MOST_FOR_NAMES = 0.38  # of the width, on each side
_BOW = 0.55  # how far a long edge's control point is pulled to the centre, to clear the nodes between


@dataclass(frozen=True)
class Node:
    name: str
    colour: QColor
    size: float = 1.0  # 0 to 1
    bold: bool = False
    hollow: bool = False
    details: str = ""  # for the read-out


@dataclass(frozen=True)
class Edge:
    first: int
    second: int
    value: float  # NaN for a link of another kind, which is dashed
    strength: float  # 0 to 1, for drawing
    colour: QColor | None = None  # None is a faint grey


def ring(count: int) -> Floats:
    """(count, 2) places on the unit circle: down its left side, then up its right.

    They are evenly spaced in height, so that names beside them never collide.
    """
    sides = []
    for rows, sign in (((count + 1) // 2, -1), (count // 2, 1)):
        y = sign * (2 * np.arange(rows) + 1 - rows) / (rows + 0.25)
        sides.append(np.column_stack([sign * np.sqrt(1 - y**2), y]))
    return np.vstack(sides)


class _Drawing(Layer):
    def __init__(self, graph: "Graph") -> None:
        super().__init__()
        self._graph = graph

    def paint(self, painter: QPainter, option: object, widget: QWidget | None = None) -> None:
        scale = self.magnification(painter.transform()) or 1.0
        to_screen = painter.transform() * QTransform.fromScale(1 / scale, 1 / scale)
        points = [to_screen.map(QPointF(x, y)) for x, y in self._graph.places.tolist()]
        painter.save()
        painter.setTransform(QTransform.fromScale(scale, scale))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._draw_edges(painter, points, to_screen.map(QPointF()))
        room = to_screen.mapRect(self.boundingRect())
        for place, point in enumerate(points):
            self._draw_node(painter, place, point)
            self._draw_name(painter, place, point, room)
        painter.restore()

    def _draw_edges(self, painter: QPainter, points: list[QPointF], centre: QPointF) -> None:
        graph = self._graph
        for edge in sorted(graph.edges, key=lambda edge: edge.colour is not None):
            stressed = graph.stressed in (edge.first, edge.second)
            colour = QColor(edge.colour or graph.ink(0.55))
            opacity = (0.25 + 0.45 * edge.strength) * (1.0 if edge.colour else 0.45)
            faded = graph.pointed is not None and not stressed
            colour.setAlphaF(0.9 if stressed else opacity * (0.3 if faded else 1.0))
            start, end = points[edge.first], points[edge.second]
            middle = (start + end) / 2
            path = QPainterPath(start)
            length = np.hypot(*(graph.places[edge.first] - graph.places[edge.second]))
            path.quadTo(middle + (centre - middle) * _BOW * min(length, 1.0), end)
            # Qt draws a pen of one pixel many times faster, and most edges are grey.
            width = 1.0 + 1.2 * edge.strength if edge.colour else 1.0
            style = Qt.PenStyle.DashLine if np.isnan(edge.value) else Qt.PenStyle.SolidLine
            painter.strokePath(path, QPen(colour, width, style))

    def _draw_node(self, painter: QPainter, place: int, point: QPointF) -> None:
        graph, node = self._graph, self._graph.nodes[place]
        radius = _SMALLEST + (_LARGEST - _SMALLEST) * node.size
        painter.setPen(QPen(node.colour if node.hollow else graph.ink(0), 1.5))
        painter.setBrush(graph.ink(0) if node.hollow else node.colour)
        painter.drawEllipse(point, radius, radius)
        if place in (graph.selected, graph.pointed):
            painter.setPen(
                QPen(graph.ink() if place == graph.selected else QColor(theme.colours().accent), 1.5)
            )
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawEllipse(point, radius + 2.5, radius + 2.5)

    def _draw_name(self, painter: QPainter, place: int, point: QPointF, room: QRectF) -> None:
        graph, node = self._graph, self._graph.nodes[place]
        painter.setFont(graph.name_font(node.bold))
        metrics, on_left = painter.fontMetrics(), graph.places[place, 0] < 0
        stands_out = node.bold or place in (graph.selected, graph.pointed)
        if not stands_out and graph.row_height() < metrics.ascent():
            return
        left, right = (
            (room.left(), point.x() - _NAME_GAP) if on_left else (point.x() + _NAME_GAP, room.right())
        )
        box = QRectF(left, point.y() - metrics.height(), right - left, 2 * metrics.height())
        side = Qt.AlignmentFlag.AlignRight if on_left else Qt.AlignmentFlag.AlignLeft
        painter.setPen(graph.ink(1.0 if stands_out else 0.66))
        text = metrics.elidedText(node.name, Qt.TextElideMode.ElideRight, int(box.width()))
        painter.drawText(box, side | Qt.AlignmentFlag.AlignVCenter, text)


class Graph(Plot):
    """A node's place depends only on its position in the list, so edges may come and go and nothing moves.

    It only asks for a selection by `picked`; whoever owns that answers with `set_selected`.
    """

    picked = Signal(int)
    opened = Signal(int)  # a node was double-clicked
    pointed_at = Signal(object)  # a node, or None

    def __init__(self, title: str, edge_label: str) -> None:
        super().__init__(title, "", "")
        self.edge_label = edge_label
        self.nodes: Sequence[Node] = ()
        self.edges: Sequence[Edge] = ()
        self.places = ring(0)
        self.selected: int | None = None
        self.pointed: int | None = None
        self._name_width = 0.0
        self._drawing = _Drawing(self)
        self.view.addItem(self._drawing, ignoreBounds=True)
        for side in ("left", "bottom"):
            self.plotItem.hideAxis(side)
        self.view.sigResized.connect(self._fit)
        self.hovered.connect(self._on_hovered)
        self.left.connect(self._on_left)
        self.clicked.connect(self._on_clicked)
        self.double_clicked.connect(self._on_double_clicked)

    def set_graph(self, nodes: Sequence[Node], edges: Sequence[Edge], *, refit: bool = True) -> None:
        """Without `refit`, the same number of nodes stay on the very same pixels, whatever their names."""
        refit = refit or len(nodes) != len(self.nodes)
        self.nodes, self.edges, self.places = nodes, edges, ring(len(nodes))
        self.setAccessibleDescription(", ".join(node.name for node in nodes))
        if refit:
            self.selected = self.pointed = None
            metrics = QFontMetricsF(self.name_font(True))
            self._name_width = max((metrics.horizontalAdvance(node.name) for node in nodes), default=0)
            self._fit()
        self._drawing.update()

    def set_selected(self, node: int | None) -> None:
        self.selected = node
        self._drawing.update()

    def set_pointed(self, node: int | None) -> None:
        if node != self.pointed:
            self.pointed = node
            self._drawing.update()

    @property
    def stressed(self) -> int | None:
        """The node whose edges stand out."""
        return self.selected if self.pointed is None else self.pointed

    def name_font(self, bold: bool) -> QFont:
        font = self.small_font()
        font.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
        return font

    def row_height(self) -> float:
        """In pixels."""
        return 2 / ((len(self.nodes) + 1) // 2 + 0.25) / self.view.viewPixelSize()[1]

    def node_at(self, x: float, y: float) -> int | None:
        """The node, or its name, at a place in data coordinates."""
        across, up = ((np.array([x, y]) - self.places) / self.view.viewPixelSize()).T
        outward = across * np.sign(self.places[:, 0])
        near = (abs(up) <= 10) & (outward >= -10) & (outward <= _NAME_GAP + self._name_width)
        return int(np.flatnonzero(near)[abs(up[near]).argmin()]) if near.any() else None

    def describe(self, x: float, y: float) -> str:
        node = self.node_at(x, y)
        return "" if node is None else self.nodes[node].details or self.nodes[node].name

    def table(self) -> export.Table:
        rows = [(self.nodes[e.first].name, self.nodes[e.second].name, e.value) for e in self.edges]
        return ["From", "To", self.edge_label], rows

    @Slot()
    def _fit(self) -> None:
        """Leave room for the names on both sides."""
        width = max(self.view.width(), 1)
        share = min((self._name_width + _NAME_GAP + 6) / width, _MOST_FOR_NAMES)
        reach = max(1 / (1 - 2 * share), width / max(1.4 * self.view.height(), 1))
        self.set_home((-reach, reach), (-1.02, 1.02))

    @Slot(float, float)
    def _on_hovered(self, x: float, y: float) -> None:
        self._point(self.node_at(x, y))

    @Slot()
    def _on_left(self) -> None:
        self._point(None)

    def _point(self, node: int | None) -> None:
        if node != self.pointed:
            self.set_pointed(node)
            self.pointed_at.emit(node)

    @Slot(float, float)
    def _on_clicked(self, x: float, y: float) -> None:
        if (node := self.node_at(x, y)) is not None:
            self.picked.emit(node)

    @Slot(float, float)
    def _on_double_clicked(self, x: float, y: float) -> None:
        node = self.node_at(x, y)
        self.reset_view() if node is None else self.opened.emit(node)
