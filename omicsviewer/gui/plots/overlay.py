"""What is written over a plot: its title and key, a message in place of the data, and the hover read-out."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFont, QPainter

if TYPE_CHECKING:
    from omicsviewer.gui.plots.plot import Plot


def draw_overlay(plot: "Plot", painter: QPainter) -> None:
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    whole = plot.mapToScene(plot.viewport().rect()).boundingRect()
    _draw_title_row(plot, painter, QRectF(8, 3, whole.width() - 16, plot.fontMetrics().height() + 2))
    if plot.placeholder:
        painter.setFont(plot.font())
        flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
        painter.drawText(whole.adjusted(20, 20, -20, -4), flags, plot.placeholder)
    elif plot.readout:
        _draw_readout(plot, painter, whole)
    if plot.shows_focus:
        painter.setPen(plot.palette().accent().color())
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRoundedRect(whole.adjusted(1.5, 1.5, -1.5, -1.5), 3, 3)
    painter.restore()


def _draw_title_row(plot: "Plot", painter: QPainter, row: QRectF) -> None:
    font = QFont(plot.font())
    font.setWeight(QFont.Weight.DemiBold)
    painter.setFont(font)
    painter.setPen(plot.ink(0.9))
    title = painter.fontMetrics().elidedText(plot.title, Qt.TextElideMode.ElideRight, int(row.width()))
    painter.drawText(row, Qt.AlignmentFlag.AlignVCenter, title)
    free = row.width() - painter.fontMetrics().horizontalAdvance(title) - 12
    painter.setFont(plot.small_font())
    painter.setPen(plot.ink(0.7))
    if plot.key and not plot.placeholder and free > 60:
        width = min(free, plot.key.width(painter.fontMetrics()))
        plot.key.paint(painter, QRectF(row.right() - width, row.top(), width, row.height()))


def _draw_readout(plot: "Plot", painter: QPainter, whole: QRectF) -> None:
    area = plot.view.sceneBoundingRect()
    room = QRectF(12, area.top() + 3, whole.width() - 28, area.height() - 7)
    in_the_way = plot.mouse_y < area.top() + 3 * painter.fontMetrics().height()
    edge = Qt.AlignmentFlag.AlignBottom if in_the_way else Qt.AlignmentFlag.AlignTop
    flags = Qt.AlignmentFlag.AlignRight | edge | Qt.TextFlag.TextWordWrap
    box = painter.boundingRect(room, flags, plot.readout)
    back = plot.ink(0.04)
    back.setAlpha(230)
    painter.setBrush(back)
    painter.setPen(plot.ink(0.2))
    painter.drawRoundedRect(box.adjusted(-5, -2, 5, 2), 4, 4)
    painter.setPen(plot.ink())
    painter.drawText(room, flags, plot.readout)
