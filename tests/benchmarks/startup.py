"""From the start of the process to a usable window, and to the end of the quickest commands.

xvfb-run python -m tests.benchmarks.startup [RUN_FILE]

The window is usable when it has been painted and its event loop has answered a key. The first start is not
counted: it fills the caches. Each figure is the median of five.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time

REPEATS = 5
WINDOW = """
import os
from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication
from omicsviewer.__main__ import main

class Watcher(QObject):
    def eventFilter(self, target, event):
        if event.type() == QEvent.Type.KeyPress:
            os._exit(0)
        return False

def exec_after_a_key(application):
    (window,) = [widget for widget in application.topLevelWidgets() if widget.inherits("QMainWindow")]
    while not window.windowHandle().isExposed():
        application.processEvents()
    window.repaint()
    window.installEventFilter(Watcher(window))
    key = QKeyEvent(QEvent.Type.KeyPress, Qt.Key.Key_Shift, Qt.KeyboardModifier.NoModifier)
    application.postEvent(window, key)
    return event_loop()

event_loop, QApplication.exec = QApplication.exec, exec_after_a_key
raise SystemExit(main([]) or "The window closed before it answered.")
"""


def timed(words, environment):
    before, started = os.times(), time.perf_counter()
    subprocess.run(
        [sys.executable, *words], env=environment, check=True, stdout=subprocess.DEVNULL, timeout=120
    )
    return time.perf_counter() - started, sum(os.times()[2:4]) - sum(before[2:4])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", nargs="?", help="a file to inspect")
    run = parser.parse_args().run
    starts = {"window": ["-c", WINDOW], "--version": ["-m", "omicsviewer", "--version"]}
    if run:
        starts["inspect"] = ["-m", "omicsviewer", "inspect", run]
    with tempfile.TemporaryDirectory() as home:
        environment = os.environ | {"OMICSVIEWER_HOME": home}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        for name, words in starts.items():
            _, *times = [timed(words, environment) for _ in range(1 + REPEATS)]
            wall, cpu = map(statistics.median, zip(*times, strict=True))
            print(f"{name:10} {wall:5.2f} s, CPU {cpu:5.2f} s", flush=True)


if __name__ == "__main__":
    main()
