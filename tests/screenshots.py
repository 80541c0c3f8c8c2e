"""Follows docs/tutorial.md in the real window, by its keys, and saves the manual's pictures on the way.

xvfb-run -s "-screen 0 1400x800x24" python -m tests.screenshots [FOLDER]

It fails if the tutorial quotes, in curly quotes, anything that the window did not show.
"""

import os
import re
import sys
import tempfile
from pathlib import Path

from PIL import Image
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel, QSlider

from omicsviewer.gui import app, jobs, theme
from tests.benchmarks.responsiveness import after, spin
from tests.gui import driving

DOCS = Path(__file__).resolve().parents[1] / "docs"


class Reader:
    def __init__(self, folder):
        self.folder = folder
        self.window = app.start()
        self.seen = []
        theme.apply("light")
        self.window.resize(1366, 768)
        self.window.activateWindow()
        self.wait()

    def wait(self):
        for _ in range(2):  # one task's end may start the next
            spin(lambda: not (jobs._alive or self.window.session.busy))
            spin(after(0.3))
        self.seen += [label.text() for label in self.visible(QLabel)]

    def visible(self, kind):
        return [widget for widget in self.window.findChildren(kind) if widget.isVisible()]

    def press(self, *keys):
        for key in keys:
            driving.press(self.window, key)
            self.wait()

    def click(self, text):
        driving.click(next(button for button in self.visible(QAbstractButton) if button.text() == text))
        self.wait()

    def drag(self, name, share):
        slider = next(slider for slider in self.visible(QSlider) if name in slider.accessibleName())
        driving.drag_slider(slider, share)
        self.wait()

    def save(self, name):
        """With a palette of 256 colours, which takes a third of the bytes."""
        self.window.session.say("")
        driving.hover(self.window.status)
        self.wait()
        path = self.folder / f"{name}.png"
        self.window.grab().save(str(path))
        with Image.open(path) as picture:
            small = picture.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1)
        small.save(path, optimize=True)


def follow_tutorial(reader):
    reader.click("Try the demo")
    reader.press("Ctrl+1", "Ctrl+F")
    driving.type_into(QApplication.focusWidget(), "514.0407")
    reader.save("runs")
    reader.press("Ctrl+2", "Down")
    reader.save("align")
    reader.press("A")
    reader.drag("Smoothness", 1)
    reader.press("Ctrl+Z", "2", "1")
    reader.press("Ctrl+3", "Ctrl+4")
    reader.save("normalize")
    reader.click("Apply as a new table")
    reader.press("Ctrl+5", "2", "1", "[")
    reader.save("deconvolve")
    reader.press("Ctrl+6")
    reader.save("compare")
    reader.press("2", "P", "K")
    driving.press(reader.window, "Ctrl+7", "2")  # without waiting for the first page's sweep
    reader.save("plan")


def visit_the_rest(reader):
    reader.press("Ctrl+5", "Y")
    reader.save("purify")
    reader.press("Ctrl+3", "P")
    reader.click("Open the simulated example")
    reader.save("annotate")


def main(folder):
    folder.mkdir(exist_ok=True)
    _application = QApplication([])
    reader = Reader(folder)
    try:
        follow_tutorial(reader)
        shown = " ".join(" ".join(reader.seen).split())
        visit_the_rest(reader)
    finally:
        reader.window.close()
        jobs.stop_all(10)
    quoted = re.findall("“(.*?)”", " ".join((DOCS / "tutorial.md").read_text("utf-8").split()))
    if missing := [words for words in quoted if words not in shown]:
        sys.exit(f"The tutorial quotes what the window did not show: {missing}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["OMICSVIEWER_HOME"] = home
        main(Path(sys.argv[1]) if sys.argv[1:] else DOCS / "pictures")
