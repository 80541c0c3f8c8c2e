"""What the list and the pages of Unmix share."""

from PySide6.QtGui import QColor

from omicsviewer.gui import theme
from omicsviewer.gui.deconvolve.unmix.current import Current
from omicsviewer.gui.deconvolve.unmix.proportions import ProportionsPlot
from omicsviewer.gui.following import Following
from omicsviewer.study.deconvolution.exploring import View


class Page(Following[View]):
    def __init__(self, current: Current) -> None:
        super().__init__(current)
        self.current = current
        self.colours: list[QColor] = []  # of the sources that are drawn
        self.names: tuple[str, ...] = ()

    def choose_colours(self, view: View) -> None:
        self.names = view.solution.names
        self.colours = theme.category_colours(len(self.names))

    def draw_proportions(self, plot: ProportionsPlot, view: View) -> None:
        """The source that the samples are ordered by lies lowest."""
        by = self.current.order_in(view)
        plot.show_view(
            view, self.colours, self.current.arrangement(view), [by] if isinstance(by, int) else []
        )
