"""What all workspaces share: a list, plots and parameters side by side, commands, and an empty state."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QTimer, Slot
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QFrame,
    QSplitter,
    QStackedLayout,
    QVBoxLayout,
    QWidget,
)

from omicsviewer.gui import theme
from omicsviewer.gui.commands import Command
from omicsviewer.gui.guard import guarded
from omicsviewer.gui.jobs import Task
from omicsviewer.gui.session import Session
from omicsviewer.gui.widgets.controls import scrolling
from omicsviewer.gui.widgets.job_meter import JobMeter
from omicsviewer.gui.widgets.labels import label
from omicsviewer.study.storage.store import Change

_PARAMETERS_WIDTH = 260


class Workspace(QWidget):
    """A subclass builds its widgets, calls `set_panes`, and overrides `redraw`.

    It is made only once a study is open, and anew for each study, so `session.study` is never None in it.
    """

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.commands: list[Command | None] = []  # its menu; None is a separator
        self.splitter = QSplitter(childrenCollapsible=False, handleWidth=1)
        self.dragged_widths: tuple[int, int] | None = None  # of the list and the parameters
        self.empty_state = _EmptyState(session)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(self.splitter)
        self._pages.addWidget(self.empty_state)
        session.changed.connect(self._on_changed)
        session.busy_changed.connect(self.refresh)
        theme.notifier().changed.connect(self.refresh)

    def redraw(self, change: Change | None) -> None:
        """Bring the views up to date with the study. None means that anything may have changed.

        Called only while visible: for each change, on being shown, when a long job starts
        or ends, and when the theme changes.
        """

    def take_file(self, path: Path) -> bool:
        """Proteins or pathways were dropped while it was in view. True if it has its own use for them."""
        return False

    def left_out(self) -> str:
        """A result on screen that a report or an export would lack, such as "The comparison"; else empty."""
        return ""

    def set_panes(self, items: QWidget, plots: QWidget, parameters: QWidget, list_width: int = 320) -> None:
        scroller = scrolling(parameters)
        scroller.setMinimumWidth(_PARAMETERS_WIDTH)
        for pane in (items, plots, scroller):
            self.splitter.addWidget(pane)
        self.splitter.setStretchFactor(1, 1)
        self.set_list_width(list_width)

    def set_list_width(self, width: int) -> None:
        """The widths that the analyst has dragged take precedence."""
        width, parameters = self.dragged_widths or (width, _PARAMETERS_WIDTH)
        plots = max(self.width() - width - parameters - 2 * self.splitter.handleWidth(), 1)
        self.splitter.setSizes([width, plots, parameters])

    def show_empty(self, title: str, explanation: str, command: Command | None = None) -> None:
        """Say what is needed in place of the panes, with the button that supplies it."""
        self.empty_state.set(title, explanation, command)
        self._turn_to(self.empty_state)

    def show_no_runs(self, add_runs: Command) -> None:
        advice = "Drop mzML or mzXML files on this window, or their folder."
        if self.session.has_tables:
            lack = "This study began with a table, which has no chromatograms to show or align."
            self.show_empty("No raw runs", f"{lack} If you have the runs, you can add them.", add_runs)
        else:
            self.show_empty("No runs yet", advice, add_runs)

    def show_panes(self) -> None:
        self._turn_to(self.splitter)

    def _turn_to(self, page: QWidget) -> None:
        if page is not self._pages.currentWidget():
            focused = self.window().focusWidget()
            self._pages.setCurrentWidget(page)
            if self.isVisible() and (focused is None or focused is self or self.isAncestorOf(focused)):
                self.focus_list()

    def list_in_view(self) -> QWidget | None:
        """What the keys should go to: the first list that shows in the left pane, unless overridden."""
        pane = self.splitter.widget(0)
        candidates = (pane, *pane.findChildren(QAbstractItemView)) if pane else ()
        lists = (each for each in candidates if isinstance(each, QAbstractItemView))
        return next((each for each in lists if each.isVisibleTo(self) and _takes_keys(each)), None)

    def focus_list(self) -> None:
        """The window calls it on showing the workspace. A focus proxy would make Tab skip controls."""
        is_empty = self._pages.currentWidget() is self.empty_state
        target = self.empty_state.button if is_empty else self.list_in_view()
        (target if target and target.isEnabled() else self).setFocus()

    def add_command(self, text: str, handler: Callable[[], object], **options: Any) -> Command:
        """Declare a `Command` of this workspace's menu."""
        command = Command(self, text, handler, **options)
        self.commands.append(command)
        return command

    def add_separator(self) -> None:
        self.commands.append(None)

    def refresh_commands(self) -> None:
        """Follows each `redraw`; call it too when the selection changes."""
        for command in self.findChildren(Command, options=Qt.FindChildOption.FindDirectChildrenOnly):
            command.refresh()

    def retire(self) -> None:
        """Its study is being closed."""
        self.session.changed.disconnect(self._on_changed)
        self.session.busy_changed.disconnect(self.refresh)
        for task in self.findChildren(Task):
            task.cancel()
            task.blockSignals(True)  # or its end would be heard after the study has gone
        for timer in self.findChildren(QTimer):
            timer.stop()
        self.hide()
        self.deleteLater()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.dragged_widths:
            self.set_list_width(self.dragged_widths[0])

    @guarded
    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if not event.spontaneous():
            self.refresh()

    @Slot()
    def refresh(self) -> None:
        self._on_changed(None)

    @Slot(object)
    def _on_changed(self, change: Change | None) -> None:
        if self.isVisible():
            with self.session.study.store.lock:  # or a job could change the study between two reads
                self.redraw(change)
                self.refresh_commands()


def _takes_keys(view: QWidget) -> bool:
    return bool(view.focusPolicy() & Qt.FocusPolicy.TabFocus) and view.isEnabled()


class _EmptyState(QFrame):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setProperty("role", "page")
        self.title = label(role="title")
        self.explanation = label(role="muted", wrap=True)
        self.explanation.setFixedWidth(460)
        self.explanation.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.button: QWidget | None = None
        self._command: Command | None = None
        self._column = QVBoxLayout(self)
        self._column.setSpacing(14)
        self._column.addStretch(2)
        self._column.addWidget(self.title, alignment=Qt.AlignmentFlag.AlignHCenter)
        self._column.addWidget(self.explanation, alignment=Qt.AlignmentFlag.AlignHCenter)
        self._column.addWidget(JobMeter(session, self), alignment=Qt.AlignmentFlag.AlignHCenter)
        self._column.addStretch(3)

    def add(self, widget: QWidget) -> None:
        """A second way on, under the button."""
        self._column.insertWidget(self._column.count() - 1, widget, alignment=Qt.AlignmentFlag.AlignHCenter)

    def set(self, title: str, explanation: str, command: Command | None) -> None:
        self.title.setText(title)
        self.explanation.setText(explanation)
        self.explanation.setMinimumHeight(self.explanation.heightForWidth(self.explanation.width()))
        if command is self._command:
            return
        if self.button:
            if self.button.hasFocus():
                self.setFocus()
            self.button.hide()
            self.button.deleteLater()
        self._command, self.button = command, command.button(primary=True) if command else None
        if self.button:
            self._column.insertWidget(3, self.button, alignment=Qt.AlignmentFlag.AlignHCenter)
