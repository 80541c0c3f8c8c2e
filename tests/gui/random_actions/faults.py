"""Hears of everything that goes wrong, on any thread."""

import re
import sys
import threading
import traceback
from collections import deque
from weakref import WeakSet

from PySide6.QtCore import qInstallMessageHandler

from omicsviewer.gui.jobs import Task
from omicsviewer.gui.widgets import dialogs
from omicsviewer.model.errors import InputError

_GRAVE = re.compile(r"thread|deleted|destroyed|recursive|QPainter|ambiguous shortcut", re.IGNORECASE)


class Faults:
    """`found` has one account of each fault, with the actions that led to it."""

    def __init__(self, monkeypatch):
        self.actions = deque(maxlen=15)
        self.found = {}
        self.tasks = WeakSet()  # quicker than a search of the window
        monkeypatch.setattr(sys, "excepthook", lambda _kind, error, _trace: self.on_error(error))
        monkeypatch.setattr(sys, "unraisablehook", lambda lost: self.on_error(lost.exc_value))
        monkeypatch.setattr(threading, "excepthook", lambda lost: self.on_error(lost.exc_value))
        self._usual_handler = qInstallMessageHandler(self._on_qt_message)
        make_task, show_error = Task.__init__, dialogs.show_error

        def make_watched_task(task, *arguments, **options):
            make_task(task, *arguments, **options)
            self.tasks.add(task)
            task.failed.connect(lambda error: self._on_reported(error))

        def show_watched_error(parent, error):
            self._on_reported(error)
            show_error(parent, error)

        monkeypatch.setattr(Task, "__init__", make_watched_task)
        monkeypatch.setattr(dialogs, "show_error", show_watched_error)

    def remove(self):
        qInstallMessageHandler(self._usual_handler)

    def add(self, key, account):
        self.found.setdefault(key, "\n  ".join([f"{account}\nThe last actions:", *self.actions]))

    def on_error(self, error):
        place = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)[-2:]]
        self.add((type(error), *place), "".join(traceback.format_exception(error, limit=-10)))

    def _on_reported(self, error):
        if not isinstance(error, InputError):  # refusing bad input is no fault
            self.on_error(error)

    def _on_qt_message(self, _kind, _context, text):
        if _GRAVE.search(text):
            self.add(text[:30], "".join([f"Qt warns: {text}\n", *traceback.format_stack(limit=6)[:-1]]))
