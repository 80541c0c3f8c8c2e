"""The mouse, in a plot's data coordinates."""

from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

LEFT, NO_BUTTON, NO_KEY = Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier


def pixel(plot, x, y):
    return plot.mapFromScene(plot.view.mapViewToScene(QPointF(x, y)))


def move(widget, point, buttons=NO_BUTTON, keys=NO_KEY):
    where = QPointF(point)
    event = QMouseEvent(QEvent.Type.MouseMove, where, widget.mapToGlobal(where), NO_BUTTON, buttons, keys)
    QApplication.sendEvent(widget, event)


def hover(plot, x, y):
    move(plot.viewport(), pixel(plot, x, y))


def double_click(plot, x, y):
    QTest.mouseDClick(plot.viewport(), LEFT, NO_KEY, pixel(plot, x, y))


def drag(plot, start, end, keys=NO_KEY):
    first, last = pixel(plot, *start), pixel(plot, *end)
    move(plot.viewport(), first)
    QTest.mousePress(plot.viewport(), LEFT, keys, first)
    for share in (0.3, 0.6, 1.0):
        QTest.qWait(15)  # pyqtgraph drops moves that follow each other faster
        move(plot.viewport(), first + (last - first) * share, LEFT, keys)
    QTest.mouseRelease(plot.viewport(), LEFT, keys, last)
