"""Starts and ends the application."""

import gc
import os
import signal
import sys
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from omicsviewer.gui import jobs, theme
from omicsviewer.gui.settings import settings
from omicsviewer.gui.shell import workspaces
from omicsviewer.gui.shell.window import MainWindow
from omicsviewer.model.progress import Progress

if TYPE_CHECKING:
    from omicsviewer.methods.simulation.cohort import CohortParameters

_EXIT_WAIT = 2.0  # s
_INTERRUPTED = 130
_OBJECTS_BETWEEN_COLLECTIONS = 700  # Python's default: once started, short pauses suit a window
_PLOTS = 14  # in all workspaces together
_PLOT_INTERVAL = 40  # ms


def run(paths: list[Path], *, demo: "CohortParameters | None" = None) -> int:
    """Show the window on a study, on runs, or on the demo. Returns the exit status."""
    application = QApplication.instance() or QApplication(sys.argv[:1])
    window = start()
    if demo is not None:
        window.opener.open_demo(demo)
    elif paths:
        window.open_paths(paths)
    show_uncaught_errors(window)
    signal.signal(signal.SIGINT, lambda *_: application.exit(_INTERRUPTED))
    status = application.exec()
    window.close()
    if not jobs.stop_all(_EXIT_WAIT):
        os._exit(status)  # a kernel is being compiled, which nothing can interrupt; the study is closed
    return status


def show_uncaught_errors(window: MainWindow) -> None:
    def on_error(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        sys.__excepthook__(kind, error, trace)
        jobs.post(window, lambda: window.show_error(error))  # not from the middle of a paint

    sys.excepthook = on_error


def start() -> MainWindow:
    """Show the first screen, and get everything else ready behind it."""
    QApplication.setApplicationName("OmicsViewer")
    QApplication.setDesktopFileName("omicsviewer")
    theme.apply(str(settings().value("theme", "system")))
    window = MainWindow()
    window.show()
    QApplication.processEvents()
    import pyqtgraph  # noqa: F401  (it touches Qt as it loads, so not on a worker)

    jobs.Task(window).start(_warm_up)
    _prepare_plots(window)
    return window


def _prepare_plots(window: MainWindow) -> None:
    """A plot at a time between events, so that less is left to do when a workspace is built."""
    from omicsviewer.gui.plots.frame import prepare_frame

    timer = QTimer(window, interval=_PLOT_INTERVAL)

    def prepare() -> None:
        if not prepare_frame(_PLOTS):
            timer.stop()

    timer.timeout.connect(prepare)
    timer.start()


def _warm_up(progress: Progress) -> None:
    from omicsviewer.study.warmup import warm_up

    workspaces.load_all()
    theme.load_colour_maps()
    gc.freeze()  # the libraries' objects never die; looking through them would stall the window
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    warm_up(progress)
