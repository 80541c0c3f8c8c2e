"""The base of every plot."""

import html
import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QFocusEvent,
    QFont,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPalette,
)
from PySide6.QtWidgets import QApplication, QMenu, QWidget

from omicsviewer.gui.plots import export
from omicsviewer.gui.plots.axes import short_number
from omicsviewer.gui.plots.frame import take_frame
from omicsviewer.gui.plots.legend import Key
from omicsviewer.gui.plots.overlay import draw_overlay
from omicsviewer.gui.widgets.dialogs import show_error
from omicsviewer.gui.widgets.file_dialogs import choose_new_file
from omicsviewer.model.errors import InputError

Range = tuple[float, float]

_ZOOM_KEYS = {Qt.Key.Key_Plus: 0.8, Qt.Key.Key_Equal: 0.8, Qt.Key.Key_Minus: 1.25}
_PAN_KEYS = {Qt.Key.Key_Left: -0.1, Qt.Key.Key_Right: 0.1}
_BY_TAB = (Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason)


def blend(back: QColor, front: QColor, share: float) -> QColor:
    pairs = zip(pg.colorTuple(back), pg.colorTuple(front), strict=True)
    return QColor(*(round(b + share * (f - b)) for b, f in pairs))


class Plot(pg.PlotWidget):
    """Add items with `addItem`. Labels carry their unit, as in "Time (s)". All text is plain text.

    Override or assign `describe` for the hover read-out and `table` for the CSV export; by default they ask
    the items. Override `restyle` to recolour items when the theme changes.
    """

    hovered = Signal(float, float)  # in data coordinates, as are the clicks
    left = Signal()
    clicked = Signal(float, float)
    double_clicked = Signal(float, float)
    was_reset = Signal()
    shows_focus = False  # a ring, for whoever came by Tab
    _ready = False  # Qt sends events while the base class is still being built

    def __init__(self, title: str, x_label: str, y_label: str, parent: QWidget | None = None) -> None:
        super().__init__(parent, plotItem=take_frame())
        self.view = self.plotItem.vb
        self.x_axis, self.y_axis = self.plotItem.getAxis("bottom"), self.plotItem.getAxis("left")
        self.title, self.x_label, self.y_label = "", x_label, y_label
        self.placeholder = self.readout = ""
        self.key: Key | None = None
        self._home: tuple[Range | None, Range | None] = (None, None)
        self._pressed_at, self.mouse_y = QPointF(), 0.0
        self.plotItem.hideButtons()
        self.plotItem.layout.setContentsMargins(2, self.fontMetrics().height() + 10, 10, 3)
        self.y_axis.setWidth(self.fontMetrics().horizontalAdvance("0.00e0") + 16)  # stacked plots line up
        self.x_axis.setHeight(2 * self.fontMetrics().height() + 3)
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)
        self.setMinimumSize(160, 110)
        self.set_title(title)
        self._ready = True
        self._apply_theme()

    def sizeHint(self) -> QSize:
        return QSize(360, 220)

    # What it says

    def set_title(self, title: str) -> None:
        if title != self.title:
            self.title = title
            self._introduce()
            self.scene().update()

    def set_labels(self, x_label: str, y_label: str) -> None:
        if (x_label, y_label) != (self.x_label, self.y_label):
            self.x_label, self.y_label = x_label, y_label
            self._label_axes()
            for axis in (self.x_axis, self.y_axis):
                axis.resizeEvent()  # only this centres its label

    def set_key(self, key: Key | None) -> None:
        """Show a legend or colour ramp beside the title."""
        self.key = key
        self.scene().update()

    def set_placeholder(self, message: str) -> None:
        """Show `message` instead of the axes and data. An empty one brings them back."""
        if message != self.placeholder:
            self.placeholder = message
            self.plotItem.setVisible(not message)
            self.scene().update()

    def set_readout(self, text: str) -> None:
        if text != self.readout:
            self.readout = text
            self.scene().update()

    def describe(self, x: float, y: float) -> str:
        x, y = (10 ** min(v, 300) if axis.logMode else v for v, axis in ((x, self.x_axis), (y, self.y_axis)))
        return f"{self.x_label} {short_number(x, 6)}  ·  {self.y_label} {short_number(y)}"

    # Zoom

    def set_home(self, x: Range | None = None, y: Range | None = None, *, go: bool = True) -> None:
        """Where `reset_view` returns to. None fits the data."""
        self._home = (x, y)
        if go:
            self.go_home()

    def go_home(self) -> None:
        x, y = self._home
        if x or y:
            self.view.setRange(xRange=x, yRange=y, padding=0)
        if not (x and y):
            self.view.enableAutoRange(x=x is None, y=y is None)

    def reset_view(self) -> None:
        self.go_home()
        self.was_reset.emit()

    def zoom(self, factor: float) -> None:
        """Scale the range of the axes that the mouse can move; under 1 zooms in."""
        x, y = self.view.mouseEnabled()
        self.view.scaleBy(x=factor if x else None, y=factor if y else None)
        self.view.sigRangeChangedManually.emit([x, y])

    # Export

    def table(self) -> export.Table:
        """The numbers that are drawn: a row a point."""
        rows: list[Sequence[Any]] = []
        header = ["Series", self.x_label, self.y_label]
        for item in (item for item in self.plotItem.items if item.isVisible()):
            if hasattr(item, "table_rows"):
                rows += item.table_rows()
                header[0] = getattr(item, "first_column", header[0])
            elif hasattr(item, "getData"):
                x, y = item.getOriginalDataset() if isinstance(item, pg.PlotDataItem) else item.getData()
                if x is not None:
                    rows += [(item.name() or "", *point) for point in zip(x, y, strict=True)]
        return header, rows

    def save(self, path: Path) -> None:
        """Write PNG, SVG or CSV, by the path's suffix."""
        self.set_readout("")
        if path.suffix.lower() == ".csv":
            export.save_csv(self.table(), path)
        else:
            (export.save_svg if path.suffix.lower() == ".svg" else export.save_png)(self, path)

    def context_menu(self) -> QMenu:
        """Override to add entries."""
        menu = QMenu(self)
        entries: list[tuple[str, Callable[[], None]] | None] = [
            ("Zoom in\t+", partial(self.zoom, 0.8)),
            ("Zoom out\t−", partial(self.zoom, 1.25)),
            ("Reset view\t0", self.reset_view),
            None,
            ("Copy picture", lambda: QApplication.clipboard().setImage(export.picture(self))),
            *((f"Save as {name}…", partial(self._ask_and_save, end)) for end, name in export.FORMATS.items()),
        ]
        for entry in entries:
            menu.addAction(*entry) if entry else menu.addSeparator()
        return menu

    def _ask_and_save(self, suffix: str) -> None:
        name = re.sub(r"\W+", "-", self.title).strip("-").lower() or "plot"
        path = choose_new_file(self, "Save the plot", name, suffix, f"{export.FORMATS[suffix]} (*{suffix})")
        try:
            if path:
                self.save(path if path.suffix.lower() == suffix else path.with_name(path.name + suffix))
        except InputError as error:
            show_error(self.window(), error)

    # Theme

    def ink(self, strength: float = 1.0) -> QColor:
        """The colour of text, faded toward the background."""
        palette = QApplication.palette()
        return blend(palette.color(QPalette.ColorRole.Base), palette.color(QPalette.ColorRole.Text), strength)

    def restyle(self) -> None:
        """Called when the theme has changed."""

    def small_font(self) -> QFont:
        font = QFont(self.font())
        if font.pointSizeF() > 0:
            font.setPointSizeF(font.pointSizeF() * 0.88)
        return font

    def _apply_theme(self) -> None:
        self.setBackground(self.ink(0))
        for axis in (self.x_axis, self.y_axis):
            axis.setPen(self.ink(0.3))
            axis.setTextPen(self.ink(0.7))
            axis.setTickFont(self.small_font())
            axis.label.setFont(self.small_font())
        self._label_axes()

    def _label_axes(self) -> None:
        for axis, label in ((self.x_axis, self.x_label), (self.y_axis, self.y_label)):
            axis.setLabel(html.escape(label), color=self.ink(0.7).name())
        self._introduce()

    def _introduce(self) -> None:
        """To screen readers."""
        axes = f"{self.y_label} against {self.x_label}"
        self.setAccessibleDescription(axes)
        if self.title or not self.accessibleName():
            self.setAccessibleName(self.title or axes)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        themed = event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange)
        if self._ready and themed and self.backgroundBrush().color() != self.ink(0):
            self._apply_theme()
            self.restyle()

    # Painting

    def drawForeground(self, painter: QPainter, exposed: QRectF) -> None:
        if self._ready:
            draw_overlay(self, painter)

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        self.shows_focus = event.reason() in _BY_TAB
        self.viewport().update()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if self.shows_focus:
            self.shows_focus = False
            self.viewport().update()

    # Mouse and keys

    def _data_point(self, event: QMouseEvent) -> tuple[float, float] | None:
        position = self.mapToScene(event.position().toPoint())
        if self.placeholder or not self.view.sceneBoundingRect().contains(position):
            return None
        point = self.view.mapSceneToView(position)
        return point.x(), point.y()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        point = self._data_point(event)
        if point is None or event.buttons():
            self._leave()
        else:
            self.mouse_y = event.position().y()
            self.hovered.emit(*point)
            self.set_readout(self.describe(*point))

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self._leave()

    def _leave(self) -> None:
        self.set_readout("")
        self.left.emit()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = event.position()
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        still = (event.position() - self._pressed_at).manhattanLength() < 4
        if event.button() == Qt.MouseButton.MiddleButton and still:
            self.reset_view()
        elif event.button() == Qt.MouseButton.LeftButton and still and (point := self._data_point(event)):
            self.clicked.emit(*point)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        super().mouseDoubleClickEvent(event)
        if point := self._data_point(event):
            self.double_clicked.emit(*point)
        else:
            self.reset_view()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if not self.placeholder:
            menu = self.context_menu()
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            menu.popup(event.globalPos())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if key in _ZOOM_KEYS:
            self.zoom(_ZOOM_KEYS[key])
        elif key in _PAN_KEYS:
            self.view.translateBy(x=_PAN_KEYS[key] * self.view.viewRect().width())
            self.view.sigRangeChangedManually.emit([True, False])
        elif key in (Qt.Key.Key_0, Qt.Key.Key_Home):
            self.reset_view()
        else:
            event.ignore()


def link(plots: Sequence[Plot], axis: str = "x") -> None:
    """Zooming or panning one of the plots along `axis` moves the others, and resetting one resets all."""
    index = "xy".index(axis)

    def follow(leader: Plot, _moved: object) -> None:
        for plot in plots:
            if plot is not leader:
                plot.view.setRange(**{f"{axis}Range": leader.view.viewRange()[index]}, padding=0)

    for leader in plots:
        leader.view.sigRangeChangedManually.connect(partial(follow, leader))
        for plot in plots:
            if plot is not leader:
                leader.was_reset.connect(plot.go_home)
