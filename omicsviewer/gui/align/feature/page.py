"""The selected feature's header and plots."""

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QFrame, QStackedLayout, QVBoxLayout, QWidget

from omicsviewer.gui import theme
from omicsviewer.gui.align.current import CurrentFeature
from omicsviewer.gui.align.feature.board import Board
from omicsviewer.gui.align.feature.display_bar import DisplayBar
from omicsviewer.gui.align.feature.header import Header
from omicsviewer.gui.align.feature.strip import Strip
from omicsviewer.gui.align.scene import GLOBAL, NCGTW, RAW, Scene, Side, build_scene
from omicsviewer.gui.plots.colouring import Colouring, colour_runs
from omicsviewer.model.samples import Sample
from omicsviewer.study.features import FeatureView


class FeaturePage(QFrame):
    def __init__(self, current: CurrentFeature, nothing: QWidget) -> None:
        """`nothing` is shown while no feature is selected."""
        super().__init__()
        self.setProperty("role", "page")
        self._current = current
        self._drawn_id = ""
        self._samples: list[Sample] = []
        self._colourings: dict[tuple[str, bool], Colouring] = {}
        self.header, self.bar, self.board = Header(current), DisplayBar(), Board()
        self.strip = Strip(current)
        content = QWidget()
        column = QVBoxLayout(content)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addWidget(self.header)
        column.addWidget(self.bar)
        column.addWidget(self.board, 1)
        column.addWidget(self.strip)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(nothing)
        self._pages.addWidget(content)
        current.changed.connect(self.draw)
        current.run_changed.connect(lambda: self.board.select(current.run))
        self.board.run_clicked.connect(current.select_run)
        self.bar.changed.connect(self.draw)
        self.board.spectrum_wanted.connect(self._show_spectrum)

    def forget_samples(self) -> None:
        """The sheet has changed."""
        self._samples = []

    @Slot()
    def draw(self) -> None:
        view, board = self._current.view, self.board
        self._pages.setCurrentIndex(view is not None)
        same, self._drawn_id = self._drawn_id == self._current.id, self._current.id
        board.select(self._current.run)
        if view is None:
            board.animation.stop()
            return
        self.bar.set_has_qcs(bool(view.evidence.design.is_qc.any()))
        display = self.bar.display()
        colouring = self._colouring(view, display.colour_by)
        self.bar.legend.set_key(colouring.key)
        scene = build_scene(view.evidence, view.before, self._samples, display, view.row.review.pins)
        before, after = self._sides(view, scene, display.raw_before)
        arrived = same and after.name == NCGTW and board.sides[1].name != NCGTW
        board.draw(scene, before, after, colouring.colours, same_feature=same)
        if arrived:
            board.pull(scene.side(GLOBAL, view.before))

    def _colouring(self, view: FeatureView, by: str) -> Colouring:
        if [sample.name for sample in self._samples] != list(view.runs):
            self._samples = [self._current.study.sample(name) for name in view.runs]
            self._colourings.clear()
        key = by, theme.colours().dark
        if key not in self._colourings:
            self._colourings[key] = colour_runs(self._samples, by)
        return self._colourings[key]

    def _sides(self, view: FeatureView, scene: Scene, raw_before: bool) -> tuple[Side, Side]:
        """The right side is always what Accept would take."""
        shown = self._current.shown
        raw = raw_before or not (shown or self._current.solving)
        before = scene.side(RAW if raw else GLOBAL, view.before, raw=raw)
        return before, scene.side(NCGTW, shown.alignment) if shown else scene.side(GLOBAL, view.before)

    @Slot(str, float)
    def _show_spectrum(self, run: str, raw_time: float) -> None:
        if view := self._current.view:
            self._current.session.show_spectrum(run, raw_time, view.row.mz)
