"""How long the Deconvolve workspace takes from a changed setting to the painted answer.

python -m tests.benchmarks.simplex TABLE
"""

import os
import sys
import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median


def main(table):
    import numpy as np
    from PySide6.QtCore import QEventLoop
    from PySide6.QtWidgets import QApplication

    from omicsviewer.gui import jobs, theme
    from omicsviewer.gui.shell.window import MainWindow

    application = QApplication([])
    theme.apply("light")
    window = MainWindow()
    window.resize(1366, 768)
    window.show()

    def settle():
        for _ in range(20):
            while any(task.running for task in window.findChildren(jobs.Task)):
                application.processEvents()
                time.sleep(0.005)
            application.processEvents()

    def timed(action, signal=None):
        settle()
        loop, start = QEventLoop(), (time.perf_counter(), time.process_time())
        action()
        if signal:
            signal.connect(loop.quit)
            loop.exec()
            signal.disconnect(loop.quit)
        application.processEvents()
        return time.perf_counter() - start[0], time.process_time() - start[1]

    def tell(name, times):
        wall, cpu = (1000 * median(each) for each in zip(*times, strict=True))
        print(f"{name:28} {wall:6.0f} ms, {cpu:6.0f} ms of processor time")

    window.open_paths([table])
    settle()
    application.activeModalWidget().accept()  # the import dialog
    settle()
    space = window.workspaces["Deconvolve"].unmix
    current, first = space.current, space.current.request

    def drag(**setting):
        request = replace(first, parameters=replace(first.parameters, **setting))
        return timed(partial(current.ask, request, keep=False), current.changed)

    tell("another number of sources", [drag(sources=count) for count in (4, 2, 5, 3, 4, 2, 5)])
    radius = current.view.solution.result.used["radius"]
    tell("another radius", [drag(radius=radius * factor) for factor in (0.7, 0.85, 1.2, 1.5, 2)])
    plot = space.overview.simplex
    points = np.random.default_rng(0).normal(0, 0.3, (50_000, 2))
    plot.set_points(points, np.tile([15, 127, 192, 90], (len(points), 1)), [])
    tell("zoom with 50,000 features", [timed(partial(plot.zoom, 0.97)) for _ in range(9)])
    window.close()
    jobs.stop_all(5)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(OMICSVIEWER_HOME=home, OPENBLAS_NUM_THREADS="1")
        main(Path(sys.argv[1]))
