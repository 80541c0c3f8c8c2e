"""Small pictures of features, before and after, drawn in the background as they come into view."""

from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QObject, QRectF, Signal, Slot
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from omicsviewer.gui.align.scene import Display, Scene, build_scene
from omicsviewer.gui.jobs import Task
from omicsviewer.gui.plots.colouring import colour_runs
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.model.samples import Sample
from omicsviewer.study.features import FeatureRow, FeatureView
from omicsviewer.study.study import Study

_KEPT = 400  # pictures; many screenfuls
_SMOOTH_RUNS = 100  # more curves than this are a solid band, which smoothing would only slow
_HEADROOM = 1.12  # a taller neighbour is cut off, or the feature would be too small to judge
_SHADE = (90, 140, 230, 44)  # of the integration range, which tells the feature from its neighbours
_REACH = 4.0  # peak widths shown beyond the outermost apexes


@dataclass(frozen=True)
class Look:
    """All that a picture depends on beside its feature. Sizes are in device pixels."""

    width: int
    height: int
    display: Display
    dark: bool
    sheet: int  # counts the changes of the sample sheet, which the colours come from


@dataclass(frozen=True)
class _Tile:
    row: FeatureRow  # the study makes a new row whenever the feature changes
    look: Look
    image: QImage | None


def draw_tile(view: FeatureView, samples: Sequence[Sample], colours: Ints, look: Look) -> QImage:
    """The same two sides as on the feature's page: the right one is what Accept takes."""
    scene = build_scene(view.evidence, view.before, samples, look.display)
    before = scene.side("", view.before, raw=look.display.raw_before or not view.proposal)
    after = scene.side("", view.proposal.alignment if view.proposal else view.before)
    places, reach = np.append(before.places, after.places), _REACH * view.evidence.feature.width
    low = max(scene.window[0], np.nanmin(places, initial=after.centre) - reach)
    high = min(scene.window[1], np.nanmax(places, initial=after.centre) + reach)
    image = QImage(look.width, look.height, QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(0)
    half = 0.48 * look.width
    scale = half / max(high - low, 1e-6)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, len(scene.runs) <= _SMOOTH_RUNS)
        for side, left in ((before, 0), (after, look.width - half)):
            painter.setClipRect(QRectF(left, 0, half, look.height))
            if side is after and np.isfinite(side.start + side.end).any():
                start, end = left + scale * (np.nanmedian([side.start, side.end], axis=1) - low)
                painter.fillRect(QRectF(start, 0, end - start, look.height), QColor(*_SHADE))
            x = np.clip(left + scale * (side.times - low), left - 9, left + half + 9)
            _draw_curves(painter, scene, x, colours[scene.runs], look.height)
    return image


def _draw_curves(painter: QPainter, scene: Scene, x: Floats, colours: Ints, height: int) -> None:
    y = (height - 1) * (1 - np.minimum(scene.curves / (_HEADROOM * scene.height), 2))
    steps = np.stack([x[:, :-1], y[:, :-1], x[:, 1:], y[:, 1:]], axis=-1)
    seen = np.isfinite(y[:, 1:]) & (x[:, 1:] > x[:, :-1])  # x stands still outside the picture
    lines = pg.Qt.internals.PrimitiveArray(QLineF, 4)
    shades = np.ascontiguousarray(colours >> 5).view(np.uint32)[:, 0]
    for first in np.sort(np.unique(shades, return_index=True)[1]):
        runs = shades == shades[first]
        if len(batch := steps[runs][seen[runs]]):
            lines.resize(len(batch))
            lines.ndarray()[:] = batch
            painter.setPen(QPen(QColor(*colours[first].tolist()), 0))
            painter.drawLines(*lines.drawargs())


class Tiles(QObject):
    arrived = Signal(str)

    def __init__(self, study: Study, parent: QObject) -> None:
        super().__init__(parent)
        self._study = study
        self._tiles: OrderedDict[str, _Tile] = OrderedDict()
        self._asked: dict[str, tuple[FeatureRow, Look]] = {}
        self.task = Task(self)
        self.task.partial.connect(self._keep)

    def image(self, feature_id: str) -> QImage | None:
        """An outdated picture serves until the new one is there."""
        tile = self._tiles.get(feature_id)
        return tile.image if tile else None

    def stop(self) -> None:
        self.task.cancel()
        self._asked = {}

    def want(self, rows: Sequence[FeatureRow], look: Look) -> None:
        """Draw these, in this order, in place of any that were wanted before."""
        missing = [row for row in rows if not self._is_fresh(row, look)]
        if all(self._asked.get(row.id) == (row, look) for row in missing):
            return
        self._asked = {row.id: (row, look) for row in missing}
        study = self._study

        def draw(progress: Progress) -> None:
            runs = study.features.runs
            samples = [study.sample(name) for name in runs]
            colours = colour_runs(samples, look.display.colour_by).colours
            for done, row in enumerate(missing):
                progress.report("Drawing", done, len(missing))
                try:
                    view = study.feature(row.id)
                except InputError:  # it has just gone
                    continue
                image = draw_tile(view, samples, colours, look) if view.runs == runs else None
                progress.partial(_Tile(row, look, image))

        self.task.start(draw)

    def _is_fresh(self, row: FeatureRow, look: Look) -> bool:
        tile = self._tiles.get(row.id)
        if tile:
            self._tiles.move_to_end(row.id)
        return tile is not None and tile.row is row and tile.look == look

    @Slot(object)
    def _keep(self, tile: _Tile) -> None:
        self._tiles[tile.row.id] = tile
        self._asked.pop(tile.row.id, None)
        while len(self._tiles) > _KEPT + len(self._asked):
            self._tiles.popitem(last=False)
        self.arrived.emit(tile.row.id)
