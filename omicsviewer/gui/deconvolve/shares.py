"""The stacked bars that both Unmix and Purify draw."""

import numpy as np

from omicsviewer.gui.plots.plot import Plot
from omicsviewer.gui.plots.shapes import Bars, Lines
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.study.deconvolution.exploring import Arrangement

MOST_SEPARATE_BARS = 48
_LEAST_SHARE = 0.01  # percent; a thinner part would cost time and cover no pixel


class SharesPlot(Plot):
    """A stacked bar for each sample, from 1 on."""

    def __init__(self, title: str) -> None:
        super().__init__(title, "Samples", "Share (%)")
        self.order: Ints = np.empty(0, int)
        self.half_width = 0.5
        self.x_axis.whole_numbers = True
        self.view.setMouseEnabled(y=False)
        self.bars, self.breaks = Bars(), Lines(3.0)
        self.addItem(self.bars)
        self.addItem(self.breaks)

    def stack(self, shares: Floats, colours: Ints, arrangement: Arrangement) -> Floats:
        """`shares` is (samples, parts) in percent, as drawn, with a colour for each part. Returns their feet."""
        count, same = len(shares), len(self.order) == len(shares)
        self.order = arrangement.order
        self.half_width = half = 0.44 if count <= MOST_SEPARATE_BARS else 0.5
        tops = shares.cumsum(axis=1)
        feet, x = tops - shares, np.broadcast_to(np.arange(1.0, count + 1)[:, None], shares.shape)
        corners = np.stack([x - half, feet, x + half, tops], axis=-1).reshape(-1, 4)
        seen = shares.ravel() > _LEAST_SHARE
        self.bars.set_bars(corners[seen], np.tile(colours, (count, 1))[seen])
        self.breaks.set_lines([(place, 0, place, 100) for place in arrangement.breaks], self.ink(0))
        self.x_axis.set_names(arrangement.names)
        self.set_labels(arrangement.label, self.y_label)
        self.x_axis.resizeEvent()  # which centres the new label
        self.set_home((0.4, count + 0.6), (0, 100), go=not same)
        return feet
