"""The linked plots of one feature: before on the left, after on the right."""

from collections.abc import Mapping
from functools import partial

import numpy as np
from PySide6.QtCore import QEasingCurve, QVariantAnimation, Signal, Slot
from PySide6.QtWidgets import QGridLayout, QWidget

from omicsviewer.gui import theme
from omicsviewer.gui.align.feature.panels import ApexPlot, OverlayPlot, RunMap, WarpPlot, padded_range
from omicsviewer.gui.align.scene import Scene, Side, alike
from omicsviewer.gui.align.wording import origin_text
from omicsviewer.gui.plots.plot import Range, link
from omicsviewer.model.arrays import Ints

_PULL_MS = 650
_MOST_ANIMATED_POINTS = 40_000  # beyond this a frame takes too long to look like motion

Panel = OverlayPlot | RunMap | WarpPlot | ApexPlot


class Board(QWidget):
    spectrum_wanted = Signal(str, float)  # run and raw time
    run_clicked = Signal(str)  # empty beside every run
    drawn = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.overlays = (OverlayPlot(), OverlayPlot())
        self.maps = (RunMap(), RunMap())
        self.warps, self.apexes = WarpPlot(), ApexPlot()
        self.panels: tuple[Panel, ...] = (*self.overlays, *self.maps, self.warps, self.apexes)
        self.scene: Scene | None = None
        self.hovered_run: int | None = None
        self.selected_name = ""
        self.notes: Mapping[str, str] = {}  # by run
        self.sides: tuple[Side, Side]
        self._colours: Ints
        self._look: object = None
        self._pulled_from: Side
        self.animation = QVariantAnimation(self, startValue=0.0, endValue=1.0, duration=_PULL_MS)
        self.animation.setEasingCurve(QEasingCurve.Type.InOutCubic)
        self.animation.valueChanged.connect(self._draw_frame)

        grid = QGridLayout(self)
        grid.setContentsMargins(4, 0, 4, 0)
        grid.setSpacing(0)
        for place, panel in enumerate(self.panels):
            grid.addWidget(panel, place // 2, place % 2)
            panel.hovered.connect(partial(self._on_hovered, panel))
            panel.left.connect(partial(self.hover, None))
            panel.clicked.connect(partial(self._on_clicked, panel))
            panel.double_clicked.connect(partial(self._on_double_clicked, panel))
            panel.describe = partial(self._describe, panel)  # type: ignore[method-assign]
        for row, share in enumerate((11, 10, 9)):
            grid.setRowStretch(row, share)
        link([*self.overlays, *self.maps, self.warps])

    @property
    def animating(self) -> bool:
        return self.animation.state() == QVariantAnimation.State.Running

    @property
    def can_pull(self) -> bool:
        return self.scene is not None and self.scene.curves.size <= _MOST_ANIMATED_POINTS

    @property
    def selected_run(self) -> int | None:
        """Its row in the scene."""
        shown = self.scene is not None and self.selected_name in self.scene.names
        return self.scene.names.index(self.selected_name) if self.scene and shown else None

    def select(self, name: str) -> None:
        if name != self.selected_name:
            self.selected_name, self.hovered_run = name, None
            if self.scene:
                self._mark_runs()

    def draw(self, scene: Scene, before: Side, after: Side, colours: Ints, *, same_feature: bool) -> None:
        """`colours` has a row for each run of the cohort. The same feature keeps its zoom and its motion."""
        same_feature = same_feature and self.scene is not None and self.scene.window == scene.window
        if not (same_feature and self.animating and self._pulled_from.times.shape == after.times.shape):
            self.animation.stop()
        look = theme.colours(), colours.tobytes()
        left_stays = bool(
            same_feature and self.scene and look == self._look and alike(scene, self.scene)
        ) and alike(before, self.sides[0])
        if left_stays and alike(after, self.sides[1]):
            return
        self.hovered_run = None
        for panel in self.panels:
            panel.set_readout("")
        self.scene, self.sides, self._colours, self._look = scene, (before, after), colours[scene.runs], look
        for plot in () if left_stays else (self.overlays[0], self.maps[0]):
            plot.draw(scene, before, self._colours)
        self._draw_after(after)
        self._set_ranges(scene, before, after, keep_zoom=same_feature)
        self._draw_frame(self.animation.currentValue())
        for column, (side, when) in enumerate(zip(self.sides, ("Before", "After"), strict=True)):
            self.overlays[column].set_title(f"{when}: {side.name}")
            self.maps[column].setAccessibleName(f"Heat map of the runs, {when.lower()}")
        self._mark_runs()
        self.drawn.emit()

    def pull(self, start: Side | None = None) -> None:
        """Show the runs moving to where they now are, from `start` or from the left side."""
        if not self.can_pull:
            return
        self.animation.stop()
        self._pulled_from = start or self.sides[0]
        self.animation.start()
        self._draw_frame(0.0)

    @Slot(object)
    def _draw_frame(self, share: float) -> None:
        if self.animating:
            after = self.sides[1]
            self._draw_after(after if share >= 1 else self._pulled_from.toward(after, share))

    def _draw_after(self, after: Side) -> None:
        assert self.scene
        for plot in (self.overlays[1], self.maps[1]):
            plot.draw(self.scene, after, self._colours)
        for both in (self.warps, self.apexes):
            both.draw(self.scene, self.sides[0], after, self._colours)
        self.overlays[1].show_bounds(after, self.selected_run)
        self.maps[1].highlight(self._lit_run())

    def _set_ranges(self, scene: Scene, before: Side, after: Side, keep_zoom: bool) -> None:
        width = float(np.nanmax(after.end - after.start, initial=1.0))
        heights: list[Range] = [(-0.02 * scene.top, scene.top)] * 2 + [(0.5, len(scene.runs) + 0.5)] * 2
        heights.append(padded_range(np.append(self.warps.curves.ys, 0), width / 4))
        for panel, y in zip(self.panels[:-1], heights, strict=True):
            panel.set_home(scene.window, y, go=not keep_zoom)
            if keep_zoom:
                panel.view.setYRange(*y, padding=0)
        last = int(scene.runs[-1]) + 1
        margin = 0.5 + 0.02 * last
        apexes = padded_range(np.append(before.apex, after.apex), width / 2)
        if np.isnan(before.apex).all() and np.isnan(after.apex).all():
            apexes = scene.window
        self.apexes.set_home((1 - margin, last + margin), apexes)

    # Hovering and selecting

    def side_of(self, panel: Panel) -> Side:
        return self.sides[panel in (self.overlays[1], self.maps[1], self.apexes)]

    def _on_hovered(self, panel: Panel, x: float, y: float) -> None:
        self.hover(panel.run_at(x, y) if self.scene else None)

    def _on_clicked(self, panel: Panel, x: float, y: float) -> None:
        run = panel.run_at(x, y)
        self.run_clicked.emit(self.scene.names[run] if self.scene and run is not None else "")

    def _lit_run(self) -> int | None:
        return self.selected_run if self.hovered_run is None else self.hovered_run

    def _mark_runs(self) -> None:
        for overlay, side in zip(self.overlays, self.sides, strict=True):
            overlay.show_bounds(side, self.selected_run)
        for panel in self.panels:
            panel.highlight(self._lit_run())

    def hover(self, run: int | None) -> None:
        if run != self.hovered_run:
            self.hovered_run = run
            for panel in self.panels:
                panel.highlight(self._lit_run())

    def _describe(self, panel: Panel, x: float, y: float) -> str:
        run = self.hovered_run
        if run is None or self.scene is None:
            return f"{x:.1f} s" if self.scene else ""
        side = self.side_of(panel)
        if isinstance(panel, WarpPlot):
            detail = panel.describe_run(run, x)
        elif side.absent[run]:
            detail = "peak absent"
        else:
            detail = f"apex {side.apex[run]:.1f} s, {origin_text(side.origin[run])}"
        name = self.scene.names[run]
        return f"{name}\nrun {self.scene.runs[run] + 1}  ·  {detail}\n{self.notes.get(name, '')}".rstrip()

    def _on_double_clicked(self, panel: Panel, x: float, y: float) -> None:
        run = panel.run_at(x, y)
        if run is None or self.scene is None:
            panel.reset_view()
            return
        side = self.side_of(panel)
        time = side.places[run] if panel is self.apexes else x
        self.spectrum_wanted.emit(self.scene.names[run], self.scene.raw_time(side, run, time))
