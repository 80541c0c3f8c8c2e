"""Uses whatever is on screen, at random. It knows no control by name, so it covers new ones by itself."""

import os
import re
import time
from collections import Counter
from functools import cache

from PySide6.QtCore import QEvent, Qt, QThread, QTimer
from PySide6.QtWidgets import QApplication, QDialog, QLabel, QMenu
from shiboken6 import isValid

from omicsviewer.gui.shell.workspaces import WORKSPACES
from tests.gui.driving import press
from tests.gui.finding import entries, name_of, scroll_to
from tests.gui.random_actions.gestures import KEYS, gesture_for, hover

_gesture_for = cache(gesture_for)
# What leaves the study or the workspace, or is slow, is done less often.
_SHARES = (
    ("^Quit", 0),
    ("demo|example|New study|a study|study as|^Light|^Dark|the system|shortcuts", 0.03),
    ("|".join(["report", "^Go to", "^Tutorial", *(f"^{entry.name}$" for entry in WORKSPACES)]), 0.06),
)
_PAINT_EVERY = int(
    os.environ.get("OMICSVIEWER_TEST_PAINT_EVERY", 30)
)  # actions; painting costs more than all else
_LONGEST_AWAY = 8  # actions
_PATIENCE = 15  # actions, after which a job is cancelled


class Monkey:
    def __init__(self, window, random, faults):
        self.window, self._random, self._faults = window, random, faults
        self.count = 0
        self.used = Counter()  # actions by workspace
        self._busy_for = 0
        self._rescuer = QTimer(window, interval=50, timeout=self._leave_inner_loop)
        self._rescuer.start()

    def act(self):
        """One action, and one turn of the event loop."""
        self.count += 1
        self.used[self.window.workspace_name] += 1
        self._faults.actions.append(f"{self.count} {self.window.workspace_name}:")
        self.window.setUpdatesEnabled(self.count % _PAINT_EVERY == 0)
        try:
            self._choose()
        except Exception as error:  # PySide raises here what a handler raised in Qt's call
            self._faults.on_error(error)
        turn()
        if self._random.random() < 0.03:
            self.wait(0.1)

    def visit(self, place, actions):
        """Act in the workspace at this place on the rail, and come back to it after straying."""
        command, away = self.window.menus.workspaces[place], _LONGEST_AWAY
        for _ in range(actions):
            away += self.window.workspace_name != command.name
            if away >= _LONGEST_AWAY:
                self.dismiss_all()
                self._faults.actions.append(f"go to {command.name}")
                command.trigger()
                self.wait(0.3)
                away = 0
            self.act()

    def wait(self, seconds):
        """True if every job ended in that time."""
        end = time.monotonic() + seconds
        while self.running() and time.monotonic() < end:
            time.sleep(0.01)
            turn()
        return not self.running()

    def cancel(self):
        self._busy_for = 0
        self._run(self.window.menus.cancel) if self.window.session.busy else self._press(self.window, "Esc")

    def running(self):
        return [task for task in self._faults.tasks if task.running and isValid(task)]

    def dismiss_all(self):
        while (front := self._front()) is not self.window:
            front.close()
            turn()

    def _note(self, *words):
        self._faults.actions[-1] = " ".join([self._faults.actions[-1], *words])

    def _front(self):
        others = (w for w in self.window.children() if isinstance(w, QDialog) and w.isVisible())
        return (
            QApplication.activePopupWidget() or QApplication.activeModalWidget() or next(others, self.window)
        )

    def _leave_inner_loop(self):
        """A menu or dialog that runs its own event loop would hold the test for ever."""
        if QThread.currentThread().loopLevel() and (front := self._front()) is not self.window:
            self._use_menu(front) if isinstance(front, QMenu) else front.close()

    def _choose(self):
        front, luck = self._front(), self._random.random()
        if isinstance(front, QMenu):
            self._use_menu(front)
            return
        if not front.isActiveWindow():
            front.activateWindow()
            QApplication.processEvents()
            if front is not self._front():
                return
        self._busy_for = self._busy_for + 1 if self.running() else 0
        if front is not self.window:
            self._use_dialog(front, luck)
        elif self._busy_for > _PATIENCE:
            self.cancel()
        elif luck < 0.55:
            self._use_control(front)
        elif luck < 0.71:
            self._run_one_of(_commands(self.window))
        elif luck < 0.74:
            self._run_one_of(entries(self.window.menuBar()))
        elif luck < 0.78:
            self._run(self._random.choice([self.window.menus.undo] * 2 + [self.window.menus.redo]))
        elif luck < 0.88:
            self._note(hover(self._random, front))
        else:
            self._press(front, self._random.choice(KEYS))

    def _use_dialog(self, dialog, luck):
        self._note(f"in {type(dialog).__name__}")
        names_a_scheduler = any("scheduler" in text.text().lower() for text in dialog.findChildren(QLabel))
        if names_a_scheduler or luck < 0.1:
            self._note("close")
            dialog.close()
        elif luck < 0.35:
            self._press(dialog, self._random.choice(("Return", "Return", "Esc")))
        else:
            self._use_control(dialog)

    def _use_menu(self, menu):
        offered = entries(menu)
        menu.close()
        self._run_one_of(offered)

    def _use_control(self, surface):
        found = [(widget, *how) for widget in _usable(surface) if (how := _gesture_for(type(widget)))]
        if not found:
            return
        weights = [weight * _share(name_of(widget)) for widget, _, weight in found]
        widget, gesture, _ = self._random.choices(found, weights)[0]
        self._note(type(widget).__name__, repr(name_of(widget)[:40]))
        scroll_to(widget)
        self._note(gesture(self._random, widget))

    def _run_one_of(self, commands):
        commands = [each for each in commands if each.isEnabled() and _share(each.iconText())]
        if commands:
            self._run(self._random.choices(commands, [_share(each.iconText()) for each in commands])[0])

    def _run(self, command):
        self._note(f"command {command.iconText()!r}")
        if command.shortcut().isEmpty() or self._random.random() < 0.5:
            command.trigger()
        else:
            self._press(self.window, command.shortcut().toString())

    def _press(self, surface, key):
        self._note(f"press {key}")
        press(surface, key)


def turn():
    QApplication.processEvents()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)  # as the real event loop does


@cache
def _share(name):
    return next((share for pattern, share in _SHARES if re.search(pattern, name)), 1)


def _usable(widget):
    for child in widget.children():
        if child.isWidgetType() and not child.isHidden() and not child.isWindow() and child.isEnabled():
            yield child
            yield from _usable(child)


def _commands(window):
    """Those of the panes in view that a key or a menu offers."""
    listed = set(entries(window.menus.workspace_menu))
    return [
        command
        for widget in _usable(window.centralWidget())
        for command in widget.actions()
        if command in listed
        or not command.shortcut().isEmpty()
        or widget.contextMenuPolicy() == Qt.ContextMenuPolicy.CustomContextMenu
    ]
