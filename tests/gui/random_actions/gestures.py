"""What a hand can do to each kind of control. Each gesture returns a few words on what it did."""

from inspect import isfunction

import pyqtgraph as pg
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QGraphicsView,
    QHeaderView,
    QLineEdit,
    QPlainTextEdit,
    QSlider,
    QSplitterHandle,
    QTabBar,
    QTextEdit,
)

from tests.gui.driving import LEFT, PLAIN, press
from tests.gui.finding import grip

_MODIFIERS = (PLAIN,) * 4 + (Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier)
_GOOD = ("0", "1", "2", "3", "5", "12", "40", "0.01", "0.3", "0,5", "450.2", "case", "control", "QC", "auto")
_BAD = (
    "",
    " ",
    "-1",
    "1e308",
    "1e-300",
    "9" * 25,
    "nan",
    "inf",
    "²",
    "1-",
    "<b>x",
    "a/b",
    "(",
    "=1+1",
    "é 中",
    "x" * 300,
)
KEYS = ("Down", "Down", "Up", "Left", "Right", "Home", "End", "PgDown", "Shift+Down", "Ctrl+A", "Ctrl+C")
KEYS += ("Tab", "Shift+Tab", "Space", "Return", "Esc", "Del", "F2", "+", "-", "0")


def _spot(random, widget):
    area = widget.visibleRegion().boundingRect()
    return area.topLeft() + QPoint(int(random.random() * area.width()), int(random.random() * area.height()))


def _mouse(act, widget, point, modifiers=PLAIN):
    act(widget.window().windowHandle(), LEFT, modifiers, widget.mapTo(widget.window(), point))


def _drag(widget, points, modifiers=PLAIN):
    """The widget may be gone before the button is released; its window stays."""
    handle, (first, *rest) = (
        widget.window().windowHandle(),
        [widget.mapTo(widget.window(), p) for p in points],
    )
    QTest.mouseMove(handle, first)
    QTest.mousePress(handle, LEFT, modifiers, first)
    for point in rest:
        QTest.mouseMove(handle, point)
    QTest.mouseRelease(handle, LEFT, modifiers, rest[-1])


def _context_menu(widget, point):
    QApplication.sendEvent(
        widget, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, point, widget.mapToGlobal(point))
    )
    return "right-click"


def hover(random, window):
    QTest.mouseMove(window.windowHandle(), point := _spot(random, window))
    return f"point at {point.toTuple()}"


def _push(random, button):
    _mouse(QTest.mouseClick, button, grip(button))
    return "click"


def _choose(random, box):
    box.setFocus()
    keys = random.choices(("Down", "Down", "Up", "Home", "End"), k=random.randint(1, 2))
    press(box, *keys)
    return " ".join(keys)


def _slide(random, slider):
    if random.random() < 0.4:
        slider.setFocus()
        press(slider, key := random.choice(("Left", "Right", "PgUp", "PgDown", "Home", "End")))
        return key
    share = (slider.value() - slider.minimum()) / max(slider.maximum() - slider.minimum(), 1)
    handle = QPoint(6 + round(share * (slider.width() - 12)), slider.height() // 2)
    _drag(slider, [handle, _spot(random, slider), _spot(random, slider)])
    return f"drag to {slider.value()}"


def _type(random, entry):
    text = random.choice(_GOOD if random.random() < 0.6 else _BAD)
    window = entry.window()
    entry.setFocus()
    entry.selectAll()
    QTest.keyClick(entry, Qt.Key.Key_Delete)
    QApplication.sendEvent(entry, QKeyEvent(QKeyEvent.Type.KeyPress, 0, PLAIN, text))
    ending = random.choice((["Return"], ["Return"], ["Return"], ["Tab"], ["Esc"], []))
    press(window, *ending)
    return f"type {text[:30]!r} {ending}"


def _switch(random, tabs):
    place = random.randrange(max(tabs.count(), 1))
    _mouse(QTest.mouseClick, tabs, tabs.tabRect(place).center())
    return f"click tab {place}"


def _select(random, view):
    port, luck = view.viewport(), random.random()
    point = _spot(random, port)
    if not view.indexAt(point).isValid() and (rows := view.model().rowCount()):
        point.setY(view.visualRect(view.model().index(random.randrange(rows), 0)).center().y())
    cell = view.indexAt(point)
    where = f"cell {cell.row()}, {cell.column()}"
    if luck < 0.07:
        return _context_menu(port, point)
    if luck < 0.25:
        view.setFocus()
        press(view, key := random.choice(KEYS))
        return key
    if luck < 0.8:
        _mouse(QTest.mouseClick, port, point, modifiers := random.choice(_MODIFIERS))
        return f"click {where} {modifiers.name}"
    _mouse(QTest.mouseDClick, port, point)
    editor = QApplication.focusWidget()
    typed = _type(random, editor) if isinstance(editor, QLineEdit) and view.isAncestorOf(editor) else ""
    return f"double-click {where} {typed}"


def _point(random, widget):
    """In a plot, or anything else that paints itself."""
    port = widget.viewport() if isinstance(widget, (QGraphicsView, QHeaderView)) else widget
    point, modifiers, luck = _spot(random, port), random.choice(_MODIFIERS), random.random()
    where = f"{point.toTuple()} {modifiers.name}"
    if luck < 0.06:
        return _context_menu(port, point)
    if luck < 0.16:
        turn = QPoint(0, random.choice((-1200, -120, 120, 1200)))
        spots = QPointF(point), QPointF(port.mapToGlobal(point))
        wheel = QWheelEvent(
            *spots, QPoint(), turn, Qt.MouseButton.NoButton, modifiers, Qt.ScrollPhase.NoScrollPhase, False
        )
        QApplication.sendEvent(port, wheel)
        return f"wheel {turn.y()} at {where}"
    if luck < 0.45:
        end = _spot(random, port)
        _drag(port, [point, (point + end) / 2, end], modifiers)
        return f"drag {where} to {end.toTuple()}"
    QTest.mouseMove(port.window().windowHandle(), port.mapTo(port.window(), point))
    _mouse(QTest.mouseClick if luck < 0.9 else QTest.mouseDClick, port, point, modifiers)
    return f"{'click' if luck < 0.9 else 'double-click'} {where}"


def _move_divider(random, handle):
    start, step = handle.rect().center(), random.randint(-80, 80)
    _drag(handle, [start, start + QPoint(step, step)])
    return f"drag by {step}"


# The first that fits, with how often it is chosen.
_GESTURES = (
    (QAbstractButton, _push, 2),
    (QComboBox, _choose, 2),
    (QSlider, _slide, 1),
    ((QLineEdit, QAbstractSpinBox, QPlainTextEdit, QTextEdit), _type, 1),
    (QTabBar, _switch, 3),
    (QHeaderView, _point, 1),
    (QAbstractItemView, _select, 6),
    (pg.GraphicsView, _point, 4),
    (QSplitterHandle, _move_divider, 0.1),
)


def gesture_for(kind):
    """The gesture and its weight for a class of widget, or None if it takes no input."""
    for kinds, gesture, weight in _GESTURES:
        if issubclass(kind, kinds):
            return gesture, weight
    return (_point, 3) if isfunction(kind.mousePressEvent) else None  # it handles the mouse itself
