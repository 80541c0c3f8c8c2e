"""The window's longest stall during each job, and how long Cancel takes.

xvfb-run python -m tests.benchmarks.responsiveness [RUNS [COMPOUNDS]]

A stall is the time between two ticks of a 5 ms timer on the main thread. Beside it stands the main thread's
own CPU time in that gap, and the longest stall while nothing runs, which shows what other programs add.
"""

import os
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

from omicsviewer.gui import app, jobs


def spin(until):
    """Run the event loop until a condition has held for a moment. Returns (wall, CPU) s for each tick."""
    loop, timer = QEventLoop(), QTimer(interval=5, timerType=Qt.TimerType.PreciseTimer)
    ticks, held = [(time.perf_counter(), time.thread_time())], []

    def tick():
        ticks.append((time.perf_counter(), time.thread_time()))
        held.append(len(held) > 0 and until())
        if len(held) > 3 and all(held[-3:]):
            loop.quit()

    timer.timeout.connect(tick)
    timer.start()
    loop.exec()
    timer.stop()
    return np.diff(ticks, axis=0)


def after(seconds):
    end = time.perf_counter() + seconds
    return lambda: time.perf_counter() > end


def measure(name, action, until):
    QTimer.singleShot(0, action)
    gaps = 1000 * spin(until)
    wall, cpu = gaps[gaps[:, 0].argmax()]
    print(
        f"{name:26} {gaps[:, 0].sum() / 1000:5.1f} s; longest stall {wall:4.0f} ms ({cpu:3.0f} ms CPU); "
        f"{np.sum(gaps[:, 0] > 100)} of {len(gaps)} over 100 ms",
        flush=True,
    )


def cancel_each_stage(window):
    """Align again and again, each time cancelling in the first stage that has not been cancelled yet."""
    session, seen, pressed = window.session, set(), []

    def on_progress(stage, done, total):
        if stage not in seen and not pressed:
            seen.add(stage)
            pressed.append((stage, time.perf_counter()))
            window.status.cancel.click()

    session.job.progressed.connect(on_progress)
    while True:
        session.align()
        spin(lambda: not session.busy)
        if not pressed:
            break
        stage, moment = pressed.pop()
        print(f"Cancel during {stage.lower()}: {time.perf_counter() - moment:.2f} s", flush=True)
    session.job.progressed.disconnect(on_progress)


def main(home, runs=60, compounds=300):
    os.environ["OMICSVIEWER_HOME"] = str(home)
    started = time.perf_counter()
    _application = QApplication([])
    window = app.start()
    window.resize(1366, 768)
    print(f"First screen after {time.perf_counter() - started:.2f} s, imports of Qt aside")
    session, tasks = window.session, jobs._alive

    def idle():
        return not (tasks or session.busy)

    measure("Warming up", lambda: None, idle)
    measure("Nothing", lambda: None, after(2))

    from omicsviewer.methods.simulation.cohort import CohortParameters
    from omicsviewer.report.page import write_report
    from omicsviewer.study.demo import simulate
    from omicsviewer.study.steps.export import export_csv

    def job(function, *arguments):
        return lambda: session.run_job("Working", partial(function, *arguments))

    folder = home / "cohort"
    measure("Simulating", job(simulate, folder, CohortParameters(runs=runs, features=compounds)), idle)
    measure("Opening and drawing runs", lambda: window.open_paths([folder]), idle)
    measure("Pause (Align is built)", lambda: None, after(1.5))
    measure("Aligning", session.align, idle)
    measure("Exporting", job(export_csv, session.study, home / "out"), idle)
    measure("Writing the report", job(write_report, session.study, home / "report.html"), idle)
    window.opener.add_runs([folder], new=True)
    spin(idle)
    cancel_each_stage(window)
    window.close()
    jobs.stop_all(10)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), *map(int, sys.argv[1:]))
