"""How long the application's process, and all that it started, outlive closing the window during a job.

python -m tests.benchmarks.closing [JOB…]

Each job runs in a process of its own. Its workers inherit its output, which ends only when the last has gone.
"""

import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

JOBS = ("aligning", "panel", "sweep", "compiling")


def close_during(job, home, runs=None):
    """The seconds to the end of the last process, and the finished process. `runs` is a folder, for aligning."""
    environment = {**os.environ, "OMICSVIEWER_HOME": str(home), "QT_QPA_PLATFORM": "offscreen"}
    environment["QT_LOGGING_RULES"] = "default.warning=false"  # the offscreen platform's, of what it lacks
    if job == "compiling":
        environment["NUMBA_CACHE_DIR"] = str(home / "no kernels yet")
    command = [sys.executable, "-m", "tests.benchmarks.closing", "--play", job, str(runs)]
    root = Path(__file__).parents[2]
    ended = subprocess.run(command, capture_output=True, text=True, env=environment, cwd=root, timeout=300)
    assert ended.stdout, ended.stderr
    return time.time() - float(ended.stdout), ended


def studies_in(home):
    return list(home.rglob("*.omicsviewer"))


def settle(window):
    while window.session.busy or not window.session.has_study:
        yield


def pause(seconds):
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        yield


def aligning(window, runs):
    from omicsviewer.study.steps import align

    workers = align.Workers
    align.Workers = lambda _, progress, **__: workers(2, progress, processes=True)  # however few the runs
    window.open_paths([runs])
    yield from settle(window)
    window.session.align()
    while not multiprocessing.active_children():
        yield


def panel(window, _runs):
    import numpy as np

    from omicsviewer.formats.tables import write_table
    from omicsviewer.gui.shell.import_dialog import ImportDialog
    from omicsviewer.model.table import Table
    from tests.gui.driving import press

    folder = Path(os.environ["OMICSVIEWER_HOME"])
    features, samples = (tuple(f"{kind}{n}" for n in range(size)) for kind, size in (("f", 3000), ("s", 200)))
    write_table(
        folder / "noise.csv", Table(features, samples, np.random.default_rng(0).lognormal(9, 1, (3000, 200)))
    )
    (folder / "samples.csv").write_text("sample,group\n" + "".join(f"s{n},g{n % 2}\n" for n in range(200)))
    window.open_paths([folder / "noise.csv", folder / "samples.csv"])
    while not ((dialog := window.findChild(ImportDialog)) and dialog.go_on.isEnabled()):
        yield
    dialog.accept()
    yield from settle(window)
    window.activateWindow()
    yield from pause(3)
    press(window, "2", "P")
    yield from pause(2)


def sweep(window, _runs):
    window.opener.plan_study()
    yield from settle(window)
    yield from pause(1)


def compiling(window, runs):
    window.open_paths([runs])
    yield from settle(window)
    window.session.align()
    yield from pause(4)


def play(job, runs):
    from PySide6.QtCore import QTimer
    from PySide6.QtWidgets import QApplication

    from omicsviewer.gui import app, jobs

    assert not {"numba", "scipy", "pandas", "pyopenms", "matplotlib"} & set(sys.modules)
    application = QApplication([])

    def script():
        (window,) = [each for each in application.topLevelWidgets() if isinstance(each, app.MainWindow)]
        yield from globals()[job](window, runs)
        working = [type(task.parent()).__name__ for task in window.findChildren(jobs.Task) if task.running]
        print("at work:", *working, file=sys.stderr)
        print(time.time(), flush=True)
        window.close()

    def step():
        if next(steps, "ended") != "ended":
            QTimer.singleShot(20, step)

    def begin(window):
        QTimer.singleShot(0, step)

    steps = script()
    app.show_uncaught_errors = begin  # so that they go to the output
    return app.run([])


def main(jobs, scratch):
    from omicsviewer.methods.simulation.cohort import CohortParameters
    from omicsviewer.model.progress import Progress
    from omicsviewer.study.demo import simulate
    from omicsviewer.study.study import Study

    simulate(scratch / "runs", CohortParameters(runs=12, features=40), Progress())
    for job in jobs:
        (home := scratch / job).mkdir()
        seconds, ended = close_during(job, home, scratch / "runs")
        (path,) = studies_in(home)
        with Study.open(path) as study:
            state = study.read_only_reason or "opens"
        print(
            f"{job}: gone after {seconds:.1f} s, status {ended.returncode}, the study {state}; {ended.stderr.strip()}"
        )


if __name__ == "__main__":
    if sys.argv[1:2] == ["--play"]:
        sys.exit(play(sys.argv[2], Path(sys.argv[3])))
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1:] or JOBS, Path(scratch))
