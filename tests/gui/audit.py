"""What a careful eye and a keyboard would find wrong with whatever is on screen. `audit(window)` lists it."""

from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtGui import QTextDocumentFragment
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QComboBox,
    QGraphicsView,
    QHeaderView,
    QLabel,
    QLineEdit,
    QMenuBar,
    QPlainTextEdit,
    QScrollArea,
    QScrollBar,
    QSizePolicy,
    QStyle,
    QStyleOptionComboBox,
    QTabBar,
    QTextEdit,
    QWidget,
)

from omicsviewer.gui.widgets.labels import ElidedLabel

SCREEN = (1366, 768)
COMPOUND = (QComboBox, QAbstractSpinBox, QLineEdit, QAbstractItemView, QTabBar, QTextEdit, QPlainTextEdit)
CONTROLS = (*COMPOUND, QAbstractButton, QAbstractSlider, QGraphicsView)
SLACK = 2  # pixels


def audit(window):
    """A line for each fault of a shown, active window or dialog. The focus is left where it was."""
    widgets = [each for each in window.findChildren(QWidget) if each.isVisible() and each.window() is window]
    controls = [each for each in widgets if is_control(each)]
    reached = tab_stops(window)
    faults = [("no accessible name", each) for each in controls if not name_of(each)]
    faults += [("Tab misses", each) for each in controls if is_missed(each, reached)]
    faults += [("disabled without a reason", each) for each in controls if is_unexplained(each)]
    faults += [("text is clipped", each) for each in widgets if is_clipped(each)]
    faults += [("overflows", each) for each in widgets if overflows(each)]
    lines = [f"{fault}: {describe(widget)}" for fault, widget in faults]
    least = window.minimumSizeHint()
    if least.width() > SCREEN[0] or least.height() > SCREEN[1]:
        lines.append(f"needs {least.width()}x{least.height()}: {describe(window)}")
    return lines


def ancestors(widget):
    while not widget.isWindow():
        yield (widget := widget.parentWidget())


def is_control(widget):
    if not isinstance(widget, CONTROLS) or isinstance(widget, (QScrollBar, QHeaderView)):
        return False
    return not any(isinstance(each, (*COMPOUND, QMenuBar)) for each in ancestors(widget))


def name_of(widget):
    return widget.accessibleName() or (widget.text() if isinstance(widget, QAbstractButton) else "")


def describe(widget):
    text = widget.currentText() if isinstance(widget, QComboBox) else name_of(widget)
    text = widget.text() if isinstance(widget, QLabel) else text
    homes = [type(each).__name__ for each in ancestors(widget) if "omicsviewer" in type(each).__module__]
    return f"{type(widget).__name__} {text[:50]!r} in {'<'.join(homes[:3])}"


def tab_stops(window):
    """Where Tab goes, once round. A view that keeps Tab for itself ends the round."""
    before, stops = window.focusWidget(), []
    scrolled = [(bar, bar.value()) for bar in window.findChildren(QScrollBar)]
    while window.focusNextChild() and (stop := window.focusWidget()) not in stops:
        stops.append(stop)
        if isinstance(stop, QAbstractItemView) and stop.tabKeyNavigation():
            break
    if before:
        before.setFocus()
        stops = stops or [before]  # the only one
    for bar, value in scrolled:
        bar.setValue(value)
    return stops


def is_missed(control, reached):
    if not control.isEnabled() or any(stop is control or control.isAncestorOf(stop) for stop in reached):
        return False
    if isinstance(control, QAbstractButton) and (control.group() or control.autoExclusive()):
        peers = control.group().buttons() if control.group() else control.parentWidget().children()
        return not any(peer in reached for peer in peers)  # the arrow keys go on from there
    return control.focusProxy() not in reached


def is_unexplained(control):
    """The reason is the tooltip of what was disabled: the control, or a pane that holds it."""
    disabled = [each for each in (control, *ancestors(control)) if not each.isEnabled()]
    reasons = {QTextDocumentFragment.fromHtml(each.toolTip()).toPlainText() for each in disabled}
    return bool(disabled) and not reasons - {"", name_of(control)}


def is_clipped(widget):
    if isinstance(widget, ElidedLabel):  # its tooltip has the whole
        return False
    if isinstance(widget, QLabel) and widget.text():
        if widget.wordWrap():
            return widget.heightForWidth(widget.width()) > widget.height() + SLACK
        return is_squeezed(widget)
    if isinstance(widget, QComboBox):  # a long name of the analyst's may be cut, if the tooltip has it
        room = text_room(widget) + SLACK
        is_cut = widget.fontMetrics().horizontalAdvance(widget.currentText()) > room
        return (
            is_cut
            and widget.currentText() not in QTextDocumentFragment.fromHtml(widget.toolTip()).toPlainText()
        )
    if isinstance(widget, QLineEdit) and not widget.text() and is_control(widget):
        return widget.fontMetrics().horizontalAdvance(widget.placeholderText()) > widget.width() - 8
    if (
        isinstance(widget, QAbstractButton)
        and widget.sizePolicy().horizontalPolicy() == QSizePolicy.Policy.Ignored
    ):
        return False  # it shortens its own text
    return isinstance(widget, (QAbstractButton, QTabBar)) and is_control(widget) and is_squeezed(widget)


def is_squeezed(widget):
    if isinstance(widget, QAbstractButton) and not widget.text():
        return False
    wanted = widget.sizeHint()
    return wanted.width() > widget.width() + SLACK or wanted.height() > widget.height() + 2 * SLACK


def text_room(box):
    option = QStyleOptionComboBox()
    box.initStyleOption(option)
    field = QStyle.SubControl.SC_ComboBoxEditField
    return box.style().subControlRect(QStyle.ComplexControl.CC_ComboBox, option, field, box).width()


def overflows(widget):
    """It reaches past something that holds it, in a direction in which that cannot scroll."""
    if not (is_control(widget) or (isinstance(widget, QLabel) and widget.text())):
        return False
    across = down = True
    for holder in ancestors(widget):
        if isinstance(area := holder.parentWidget(), QScrollArea) and holder is area.viewport():
            down = False
            across = area.horizontalScrollBarPolicy() == Qt.ScrollBarPolicy.ScrollBarAlwaysOff
        place = QRect(widget.mapTo(holder, QPoint()), widget.size())
        if across and (place.left() < -SLACK or place.right() > holder.width() + SLACK):
            return True
        if down and (place.top() < -SLACK or place.bottom() > holder.height() + SLACK):
            return True
    return False
