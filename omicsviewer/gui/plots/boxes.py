"""Box plots that show every value."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtGui import QColor

from omicsviewer.gui.plots import export
from omicsviewer.gui.plots.axes import short_number
from omicsviewer.gui.plots.legend import Swatch, Swatches, rgba
from omicsviewer.gui.plots.marks import Marks
from omicsviewer.gui.plots.scatter import Scatter
from omicsviewer.gui.plots.shapes import Bars, Lines
from omicsviewer.model.arrays import Bools, Floats, Ints

_HALF_BOX, _HALF_SWARM = 0.32, 0.24  # of the distance between two groups
_GOLDEN = 0.6180339887  # its multiples spread points evenly, and the same way each time
_BOX_OPACITY, _DOT_OPACITY = 45, 200


def five_numbers(values: Floats) -> Floats:
    """Tukey's box: the whiskers end at the last values within 1.5 interquartile ranges of it."""
    low, median, high = np.percentile(values, [25, 50, 75])
    near = values[(values >= low - 1.5 * (high - low)) & (values <= high + 1.5 * (high - low))]
    return np.array([near.min(initial=low), low, median, high, near.max(initial=high)])


class BoxPlot(Scatter):
    """A box for each group, and a dot for each sample. Imputed values are hollow squares."""

    def __init__(self, title: str, y_label: str) -> None:
        super().__init__(title, "Group (n)", y_label)
        self.boxes, self._outlines, self._medians = Bars(), Lines(1.0), Lines(2.2)
        self.imputed = Marks("imputed", "s", 6, hollow=True)
        self.boxes.setZValue(-1)
        for item in (self.boxes, self._outlines, self._medians, self.imputed):
            self.view.addItem(item, ignoreBounds=True)
        self.view.setMouseEnabled(x=False)
        self.points = np.empty((0, 2))
        self._rows: list[tuple[str, str, float, str]] = []

    def show_values(
        self,
        values: Floats,
        codes: Ints,
        groups: Sequence[str],
        colours: Sequence[QColor],
        samples: Sequence[str],
        imputed: Bools,
    ) -> None:
        """`codes` gives each sample's place in `groups`. Missing values are left out, and counted."""
        known = np.isfinite(values)
        across = codes + _HALF_SWARM * (2 * (np.arange(len(values)) * _GOLDEN % 1) - 1)
        self.points, inks = np.column_stack([across, values]), rgba(colours)[codes]
        self.imputed.place(self.points[imputed], inks[imputed])
        inks[:, 3] = _DOT_OPACITY
        size = float(np.interp(len(values), [20, 300], [7.0, 4.0]))
        self.cloud.set_points(np.where(imputed[:, None], np.nan, self.points), inks, samples, size)
        self._rows = [
            (name, groups[code], value, "imputed" if filled else "")
            for name, code, value, filled in zip(samples, codes, values.tolist(), imputed, strict=True)
        ]
        shares = [values[known & (codes == code)] for code in range(len(groups))]
        self._draw_boxes(shares, colours)
        self.x_axis.set_names([(code, f"{groups[code]} ({len(own)})") for code, own in enumerate(shares)])
        keys = [Swatch("imputed", None, "s", hollow=True)] * bool(imputed.any())
        keys += [Swatch(f"{np.sum(~known):,} missing", self.ink(0))] * (not known.all())
        self.set_key(Swatches(keys))
        low, high = (values[known].min(), values[known].max()) if known.any() else (0.0, 1.0)
        margin = 0.07 * (high - low or 1.0)
        self.set_home((-0.55, len(groups) - 0.45), (low - margin, high + margin))

    def _draw_boxes(self, shares: Sequence[Floats], colours: Sequence[QColor]) -> None:
        drawn = [code for code, own in enumerate(shares) if len(own)]
        corners, outlines, medians = [], [], []
        for code in drawn:
            least, low, median, high, most = five_numbers(shares[code])
            left, right = code - _HALF_BOX, code + _HALF_BOX
            corners.append((left, low, right, high))
            medians.append((left, median, right, median))
            outlines += [(left, y, right, y) for y in (low, high)] + [
                (x, low, x, high) for x in (left, right)
            ]
            outlines += [(code, least, code, low), (code, high, code, most)]
        fills = rgba(colours)[drawn]
        fills[:, 3] = _BOX_OPACITY
        self.boxes.set_bars(np.reshape(corners, (-1, 4)), fills)
        self._outlines.set_lines(outlines, self.ink(0.55))
        self._medians.set_lines(medians, self.ink(0.9))

    def describe(self, x: float, y: float) -> str:
        row = self.nearest(x, y, self.points)
        if row is None:
            return ""
        name, group, value, note = self._rows[row]
        return "  ·  ".join(filter(None, (name, group, short_number(value), note)))

    def table(self) -> export.Table:
        return ["Sample", "Group", self.y_label, "Note"], self._rows
