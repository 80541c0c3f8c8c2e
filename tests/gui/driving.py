"""Real keys, clicks and drags. They enter by the top-level window, so focus and shortcuts work as in use."""

import numpy as np
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QStyle, QStyleOptionSlider

LEFT = Qt.MouseButton.LeftButton
PLAIN = Qt.KeyboardModifier.NoModifier


def show(qtbot, widget, size=(1366, 768)):
    qtbot.addWidget(widget)
    widget.resize(*size)
    with qtbot.waitActive(widget):
        widget.show()
        widget.activateWindow()
    return widget


def press(widget, *keys):
    """Keys such as "A", "Ctrl+Z" or "Down", to whatever has the focus in the widget's window."""
    window = widget.window()  # a key may close the widget, such as a cell's editor
    for key in keys:
        combination = QKeySequence(key)[0]
        QTest.keyClick(window.windowHandle(), combination.key(), combination.keyboardModifiers())
        QApplication.processEvents()


def type_into(entry, text):
    """Replace a field's text and press Return."""
    entry.setFocus()
    entry.selectAll()
    QTest.keyClick(entry, Qt.Key.Key_Delete)
    QTest.keyClicks(entry, text)
    QTest.keyClick(entry, Qt.Key.Key_Return)
    for _ in range(2):  # a cell's editor commits in one turn of the loop, and the edit is made in the next
        QApplication.processEvents()


def _place(widget, where):
    """`where` is a QPoint of the widget, an (x, y) in a plot's data coordinates, or None for the centre."""
    if where is None:
        where = widget.rect().center()
    elif not isinstance(where, QPoint):
        where = widget.mapFromScene(widget.getViewBox().mapViewToScene(QPointF(*where)))
    return widget.window().windowHandle(), widget.mapTo(widget.window(), where)


def hover(widget, where=None):
    handle, point = _place(widget, where)
    for step in (QPoint(1, 0), QPoint()):
        QTest.qWait(12)  # pyqtgraph drops moves that come closer together
        QTest.mouseMove(handle, point + step)
    QApplication.processEvents()


def click(widget, where=None, modifiers=PLAIN):
    QApplication.processEvents()
    handle, point = _place(widget, where)
    QTest.mouseClick(handle, LEFT, modifiers, point)
    QApplication.processEvents()


def double_click(widget, where=None):
    handle, point = _place(widget, where)
    QTest.mouseDClick(handle, LEFT, PLAIN, point)
    QApplication.processEvents()


def drag(widget, start, end, modifiers=PLAIN, steps=5):
    hover(widget, start)
    (handle, first), (_, last) = _place(widget, start), _place(widget, end)
    QTest.mousePress(handle, LEFT, modifiers, first)
    for share in np.linspace(0, 1, steps + 1)[1:]:
        QTest.qWait(12)
        QTest.mouseMove(handle, first + (last - first) * float(share))
    QTest.mouseRelease(handle, LEFT, modifiers, last)
    QApplication.processEvents()


def drag_slider(slider, share):
    """Take the handle to a share of the way along."""
    option = QStyleOptionSlider()
    slider.initStyleOption(option)
    handle = slider.style().subControlRect(
        QStyle.ComplexControl.CC_Slider, option, QStyle.SubControl.SC_SliderHandle, slider
    )
    x = handle.width() // 2 + round(share * (slider.width() - handle.width()))
    drag(slider, handle.center(), QPoint(x, handle.center().y()))


def click_cell(table, row, column=0, modifiers=PLAIN):
    index = table.model().index(row, column)
    table.scrollTo(index)
    click(table.viewport(), table.visualRect(index).center(), modifiers)


def drop(window, paths):
    files = QMimeData()
    files.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    for kind in (QDragEnterEvent, QDropEvent):
        event = kind(QPointF(window.rect().center()), Qt.DropAction.CopyAction, files, LEFT, PLAIN)
        QApplication.sendEvent(window, event)
    QApplication.processEvents()


def wait_idle(qtbot, window):
    """Until every background task of the window has ended and its result is drawn."""
    from omicsviewer.gui.jobs import Task

    def idle():
        QApplication.processEvents()
        return not any(task.running for task in window.findChildren(Task))

    for _ in range(2):
        qtbot.waitUntil(idle, timeout=300_000)  # the first job of a fresh checkout compiles the kernels
        qtbot.wait(15)
