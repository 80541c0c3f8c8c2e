"""Opens the installed window on a small demo, visits each workspace and Help, and closes it."""

import sys

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from omicsviewer.gui.app import run
from omicsviewer.gui.jobs import Task
from omicsviewer.gui.shell.help import show_help
from omicsviewer.gui.shell.window import MainWindow
from omicsviewer.gui.shell.workspaces import WORKSPACES
from omicsviewer.methods.simulation.cohort import CohortParameters
from omicsviewer.study.folders import place_kernel_cache

place_kernel_cache()
application = QApplication([])
unvisited = [entry.name for entry in WORKSPACES]


def go_on() -> None:
    if dialog := application.activeModalWidget():
        print(f"The window showed a dialog: {dialog.windowTitle()}", file=sys.stderr)
        application.exit(1)
    window = next(widget for widget in application.topLevelWidgets() if isinstance(widget, MainWindow))
    # Only the demo and the warm-up are waited for: a workspace may start a long job of its own.
    busy = not window.session.has_results or any(task.running for task in window.findChildren(Task))
    if busy and len(unvisited) == len(WORKSPACES):
        return
    if unvisited:
        window.show_workspace(unvisited.pop(0))
    else:
        show_help(window).close()
        application.exit(0)


timer = QTimer(interval=100)
timer.timeout.connect(go_on)
QTimer.singleShot(0, timer.start)
sys.exit(run([], demo=CohortParameters(runs=8, features=20)))
