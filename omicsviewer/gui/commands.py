"""A command is declared once and yields its menu item, its shortcut and its buttons."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt, Slot
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QPushButton, QWidget

from omicsviewer.gui import theme
from omicsviewer.gui.widgets.labels import restyle, tooltip

Key = str | QKeySequence.StandardKey


class Command(QAction):
    """Its shortcut works while `owner` is visible.

    `why_disabled` returns the reason that the command cannot be used now, or "" when it can. `checked`, if
    given, makes it a toggle and returns its state. Both are asked again by `refresh`.
    """

    def __init__(
        self,
        owner: QWidget,
        text: str,
        handler: Callable[[], object],
        *,
        shortcut: Key | Sequence[Key] = (),
        why_disabled: Callable[[], str] | None = None,
        checked: Callable[[], bool] | None = None,
        tip: str = "",
        icon: str = "",
    ) -> None:
        super().__init__(text, owner)
        self._handler = handler
        self._why_disabled = why_disabled
        self._checked = checked
        self.name = self.iconText().removesuffix("…")  # as declared; the text may change
        self.tip = tip
        self.icon_name = icon
        keys = [shortcut] if isinstance(shortcut, Key) else shortcut
        self.setShortcuts([binding for key in keys for binding in _bindings(key)])
        self.setCheckable(checked is not None)
        self._explain("")
        self.triggered.connect(self._run)
        owner.addAction(self)

    def refresh(self) -> None:
        reason = self._why_disabled() if self._why_disabled else ""
        self.setEnabled(not reason)
        self._explain(reason)
        if self._checked:
            self.setChecked(self._checked())

    def button(self, text: str = "", *, primary: bool = False) -> "CommandButton":
        """A button that follows this command. It takes no focus on a click, so keys still go to the list."""
        return CommandButton(self, text, primary)

    def icon_button(self) -> QPushButton:
        button = CommandButton(self, None, False)
        button.setFlat(True)
        return button

    def _explain(self, reason: str) -> None:
        keys = self.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        self.setToolTip(tooltip(reason or (self.tip or self.iconText()) + (f" ({keys})" if keys else "")))

    @Slot()
    def _run(self) -> None:
        self._handler()
        self.refresh()


def _bindings(key: Key) -> list[QKeySequence]:
    if isinstance(key, str):
        return [QKeySequence(key)] if key else []
    return QKeySequence.keyBindings(key)


class CommandButton(QPushButton):
    def __init__(self, command: Command, text: str | None, primary: bool) -> None:
        super().__init__()
        self._command = command
        self._text = text
        self.setProperty("primary", primary)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCheckable(command.isCheckable())
        self.clicked.connect(self._trigger)
        command.changed.connect(self._follow)
        theme.notifier().changed.connect(self._colour_icon)
        self._follow()
        self._colour_icon()

    def set_primary(self, primary: bool) -> None:
        """The primary button is the likeliest next step."""
        if primary != self.property("primary"):
            restyle(self, "primary", primary)
            self._colour_icon()

    @Slot()
    def _trigger(self) -> None:
        self._command.trigger()
        self._follow()

    @Slot()
    def _follow(self) -> None:
        if self._text is not None:
            self.setText(self._text or self._command.text().replace("&", ""))
        self.setAccessibleName(self._command.iconText())
        if self.hasFocus() and not self._command.isEnabled() and (holder := self.parentWidget()):
            holder.setFocus()  # or Qt would hand it to the next button, for a second Space to press
        self.setEnabled(self._command.isEnabled())
        self.setChecked(self._command.isChecked())
        self.setToolTip(self._command.toolTip())

    @Slot()
    def _colour_icon(self) -> None:
        if self._command.icon_name:
            colour = theme.colours().on_accent if self.property("primary") else None
            self.setIcon(theme.icon(self._command.icon_name, colour))
