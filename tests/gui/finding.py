"""Controls and commands by the names that a user sees or hears, wherever the layout puts them."""

import re

from PySide6.QtCore import QPoint
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractButton, QApplication, QLineEdit, QMenu, QScrollArea, QWidget

from tests.gui import driving


def name_of(widget):
    return widget.accessibleName() or str(widget.property("text") or "")


def controls(window, kind, pattern):
    return [w for w in window.findChildren(kind) if w.isVisible() and re.match(pattern, name_of(w))]


def scroll_to(widget):
    parent = widget
    while parent := parent.parentWidget():
        if isinstance(parent, QScrollArea):
            parent.ensureWidgetVisible(widget)


def entries(menu):
    """The commands of a menu or a menu bar, with those of its inner menus."""
    found = []
    for entry in menu.actions():
        inner = QMenu.menuInAction(entry)
        found += entries(inner) if inner else [entry] * (entry.isVisible() and not entry.isSeparator())
    return found


def grip(button):
    """Where to click it: at its left end, where a check box has its box."""
    return QPoint(min(10, button.width() // 2), button.height() // 2)


def use(window, pattern):
    """Click the button of this name, or else press the key of the command."""
    QApplication.processEvents()
    if buttons := controls(window, QAbstractButton, pattern):
        assert buttons[0].isEnabled(), buttons[0].toolTip()
        scroll_to(buttons[0])
        driving.click(buttons[0], grip(buttons[0]))
        return
    commands = [
        command
        for command in window.findChildren(QAction)
        if re.match(pattern, command.iconText())
        and isinstance(owner := command.parent(), QWidget)
        and owner.isVisible()
    ]
    assert commands, f"nothing on screen is named {pattern}"
    assert commands[0].isEnabled(), commands[0].toolTip()
    driving.press(window, commands[0].shortcut().toString())


def fill_in(window, pattern, text):
    entry = controls(window, QLineEdit, pattern)[0]
    scroll_to(entry)
    driving.type_into(entry, text)
