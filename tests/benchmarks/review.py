"""How quickly the Align workspace answers, from a real key or drag to the painted window.

xvfb-run -s "-screen 0 1400x800x24" python -m tests.benchmarks.review --folder DIR

DIR keeps a simulated study of 500 runs and about 2,000 features, which takes minutes to build the first
time. Each measurement is made on a copy. Beside each wall time stands the main thread's own CPU time, which
other programs do not inflate.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from omicsviewer.gui import app, jobs
from tests.gui import driving

STUDY = "study.omicsviewer"
DATA = Path(os.environ.get("OMICSVIEWER_TEST_DATA", Path(__file__).resolve().parents[3] / "shared" / "data"))


def command(*words):
    subprocess.run([sys.executable, "-m", "omicsviewer", *map(str, words)], check=True)


def build(folder):
    if not (folder / "summary.json").exists():
        command("simulate", "--out", folder / "runs", "--runs", 500, "--features", 800)
        command("align", folder / "runs", "--out", folder, "--overwrite")


def until(condition):
    while not condition():
        QApplication.processEvents()
        time.sleep(0.001)
    for _ in range(2):  # the first turn may only ask for the painting
        QApplication.processEvents()


def rest(seconds):
    end = time.perf_counter() + seconds
    until(lambda: time.perf_counter() > end)


def settle(window):
    rest(0.6)
    until(lambda: not any(task.running for task in window.findChildren(jobs.Task)))


@contextmanager
def timed(times):
    start = time.perf_counter(), time.thread_time()
    yield
    until(lambda: True)
    times.append((time.perf_counter() - start[0], time.thread_time() - start[1]))


def report(name, times, target=None):
    wall, cpu = 1000 * np.array(times).T
    print(
        f"{name:38} median {np.median(wall):5.0f} ms ({np.median(cpu):4.0f} CPU), "
        f"longest {wall.max():5.0f} ({cpu.max():4.0f} CPU) of {len(wall):3}"
        + (f"; target {target}" if target else ""),
        flush=True,
    )


def open_study(window, path, times):
    from omicsviewer.gui.align.workspace import AlignWorkspace

    def drawn():
        spaces = [space for space in window.findChildren(AlignWorkspace) if space.isVisible()]
        ours = [space for space in spaces if space.current.study.path == path]
        return next((space for space in ours if space.page.board.scene is not None), None)

    with timed(times):
        window.open_paths([path])
        until(drawn)
    settle(window)
    return drawn()


def press_keys(window, key, count, pause):
    times = []
    for _ in range(count):
        with timed(times):
            driving.press(window, key)
        rest(pause)
    return times


def pan(plot):
    times, (handle, centre) = [], driving._place(plot, QPoint(plot.width() - 30, plot.height() // 4))
    QTest.mousePress(handle, driving.LEFT, driving.PLAIN, centre)
    for step in range(1, 31):
        rest(0.016)
        with timed(times):
            QTest.mouseMove(handle, centre - QPoint(3 * step, 0))
    QTest.mouseRelease(handle, driving.LEFT, driving.PLAIN, centre - QPoint(90, 0))
    return times


def turn_wheel(widget, notches):
    times, centre = [], QPointF(widget.rect().center())
    for notch in notches:
        rest(0.016)
        buttons = Qt.MouseButton.NoButton, driving.PLAIN, Qt.ScrollPhase.NoScrollPhase, False
        event = QWheelEvent(centre, widget.mapToGlobal(centre), QPoint(), QPoint(0, 120 * notch), *buttons)
        with timed(times):
            QApplication.sendEvent(widget, event)
    return times


def review_large(window, copies):
    times = []
    for copy in copies:
        workspace = open_study(window, copy, times)
    study = workspace.current.study
    print(f"{len(study.runs())} runs, {len(study.rows())} features")
    report("reopen, to the first feature", times, 2000)
    report("next feature", press_keys(window, "Down", 20, 0.5), 100)
    report("next feature, without a pause", press_keys(window, "Down", 20, 0), 100)
    report("accept and next feature", press_keys(window, "A", 20, 0.3), 100)
    settle(window)
    overlay = workspace.page.board.overlays[0]
    before = overlay.view.viewRange()[0]
    report("pan the overlay, a frame", pan(overlay), 50)
    assert overlay.view.viewRange()[0] != before, "the drag did not pan"
    report("zoom the overlay, a frame", turn_wheel(overlay.viewport(), [1] * 10 + [-1] * 10), 50)
    workspace.queue.filters.show_all()
    gallery, times = workspace.gallery, []
    with timed(times):
        driving.press(window, "2")
        until(lambda: all(gallery.tiles.image(row.id) for row in gallery.rows_in_view()))
    report(f"fill the gallery's {len(gallery.rows_in_view())} tiles", times)
    report("scroll the gallery, a frame", turn_wheel(gallery.viewport(), [-1] * 60))
    report("next tile", press_keys(window, "Right", 20, 0.1))
    report("open the overview", press_keys(window, "3", 1, 0))


def drag_smoothness(window, workspace):
    """Each step is a value that has not been solved yet. The mouse stays down, as in a drag."""
    times, current, form = [], workspace.current, workspace.tuning.form
    slider = form.fields["smoothness"].slider
    x = round(7 + (slider.width() - 14) * slider.value() / slider.maximum())
    QTest.mousePress(slider, driving.LEFT, pos=QPoint(x, slider.height() // 2))
    for share in np.linspace(0.05, 0.95, 15):
        point = QPoint(round(share * slider.width()), slider.height() // 2)
        with timed(times):
            QTest.mouseMove(slider, point)
            until(lambda: current.shown_parameters == form.value())
        rest(0.1)
    QTest.mouseRelease(slider, driving.LEFT, pos=point)
    settle(window)
    return times


def tune_serum(window, scratch):
    command("align", DATA / "runs-serum-qc", "--out", scratch / "serum")
    workspace = open_study(window, scratch / "serum" / STUDY, [])
    times = []
    for row in list(workspace.queue.table.rows):
        workspace.show_feature(row.id)
        settle(window)
        times += drag_smoothness(window, workspace)
    report("runs-serum-qc: slider to result", times, 200)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, required=True, help="where the large study is kept")
    folder = parser.parse_args().folder
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name).resolve()
        os.environ["OMICSVIEWER_HOME"] = str(scratch / "home")
        build(folder)
        copies = [Path(shutil.copy(folder / STUDY, scratch / f"{n}-{STUDY}")) for n in range(3)]
        application = QApplication([])
        window = app.start()
        window.resize(1366, 768)
        window.activateWindow()
        settle(window)
        review_large(window, copies)
        tune_serum(window, scratch)
        window.close()
        jobs.stop_all(10)
        application.quit()


if __name__ == "__main__":
    main()
