"""The run from above, with a ring on each ion of the peptides in the list."""

import numpy as np
from PySide6.QtCore import Slot
from PySide6.QtWidgets import QVBoxLayout

from omicsviewer.gui.annotate.current import View
from omicsviewer.gui.annotate.peptides.current import CurrentPeptides
from omicsviewer.gui.annotate.peptides.spectra import FollowingFit
from omicsviewer.gui.following import Following
from omicsviewer.gui.inquiries import Feed
from omicsviewer.gui.plots import export
from omicsviewer.gui.plots.ion_map import IonMapPlot
from omicsviewer.gui.plots.marks import Marks
from omicsviewer.gui.plots.plot import Range
from omicsviewer.gui.plots.shapes import Lines
from omicsviewer.gui.widgets.labels import counted
from omicsviewer.model.arrays import Floats
from omicsviewer.model.feature import Verdict
from omicsviewer.model.progress import Progress
from omicsviewer.study.annotation import peptide_views
from omicsviewer.study.annotation.molecules import MoleculeRow
from omicsviewer.study.raw_views import IonMap, ion_map

NO_TIMES = "A single spectrum has no time axis."
# The map is dark in both themes, and none of its colours comes near these.
_INKS = {Verdict.UNREVIEWED: "#5ee6ff", Verdict.ACCEPTED: "#5dfc9b", Verdict.REJECTED: "#9aa3b2"}
_REACH = 9  # pixels
_MANY = 400  # ions in sight; more would hide the map as rings, and are drawn as dots

_Window = tuple[Range, Range] | None


class PeptideMap(IonMapPlot):
    def __init__(self, current: CurrentPeptides) -> None:
        super().__init__()
        self._current = current
        self.owners: list[MoleculeRow] = []  # of each ring
        self.rings, self.chosen = Marks("peptides", hollow=True), Marks("chosen", size=15, hollow=True)
        self._span = Lines(1.5)
        for item in (self.rings, self.chosen, self._span):
            self.addItem(item, ignoreBounds=True)
        self.clicked.connect(self._on_clicked)
        self.view.sigRangeChanged.connect(self._size_rings)

    def show_rows(self, rows: list[MoleculeRow]) -> None:
        self.owners = [row for row in rows for _ in row.molecule.ions]
        self.rings.place(_places(rows), [_INKS[row.verdict] for row in self.owners])
        self._size_rings()

    @Slot()
    def _size_rings(self) -> None:
        rings, ((start, end), (low, high)) = self.rings, self.view.viewRange()
        rings.hollow = bool(
            ((rings.xs >= start) & (rings.xs <= end) & (rings.ys >= low) & (rings.ys <= high)).sum() < _MANY
        )
        rings.mark_size = 8 if rings.hollow else 3.5

    def show_chosen(self, row: MoleculeRow | None) -> None:
        self.chosen.place(_places([row] if row else []), "#ffffff")
        spans = (
            [(row.molecule.rt_start, i.mz, row.molecule.rt_end, i.mz) for i in row.molecule.ions]
            if row
            else []
        )
        self._span.set_lines(spans, "#ffffff")

    def _row_at(self, x: float, y: float) -> MoleculeRow | None:
        x_size, y_size = self.view.viewPixelSize()
        distances = np.hypot((self.rings.xs - x) / x_size, (self.rings.ys - y) / y_size)
        return self.owners[distances.argmin()] if (distances <= _REACH).any() else None

    def describe(self, x: float, y: float) -> str:
        if (row := self._row_at(x, y)) is None:
            return super().describe(x, y)
        molecule = row.molecule
        found = f"{molecule.mass:.4f} Da at {molecule.rt:.1f} s, probability {molecule.probability:.2f}"
        return f"{found}\n{self._current.name(row)}".strip()

    def table(self) -> export.Table:
        rings = zip(self.owners, self.rings.xs.tolist(), self.rings.ys.tolist(), strict=True)
        return ["Mass (Da)", self.x_label, self.y_label], [(row.molecule.mass, x, y) for row, x, y in rings]

    @Slot(float, float)
    def _on_clicked(self, x: float, y: float) -> None:
        if row := self._row_at(x, y):
            self._current.choose(row)


def _places(rows: list[MoleculeRow]) -> Floats:
    return np.array([(row.molecule.rt, ion.mz) for row in rows for ion in row.molecule.ions]).reshape(-1, 2)


class MapPage(Following[View]):
    def __init__(self, current: CurrentPeptides) -> None:
        super().__init__(current)
        self._current, self._run = current, ""
        self._window: _Window = None
        self.map, self.ion = PeptideMap(current), FollowingFit(current)
        self._feed = Feed(self.map, current.session, self._on_picture)
        self.map.view.sigRangeChangedManually.connect(self._on_zoomed)
        self.map.view.sigResized.connect(self._ask)
        self.map.was_reset.connect(self._on_reset)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 2, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.map, 3)
        column.addWidget(self.ion, 2)

    def draw(self, view: View) -> None:
        if view.run != self._run:
            self._run, self._window = view.run, None
            self._feed.forget()
            self.map.set_placeholder("Reading the run…" if self._current.has_times else NO_TIMES)
        self.map.set_title(counted(len(self._current.shown), "peptide") + " in the list")
        self.map.show_rows(self._current.shown)
        self._ask()

    def draw_selection(self, view: View) -> None:
        self.map.show_chosen(self._current.chosen)
        self.ion.show_ion(0)

    @Slot()
    def _ask(self) -> None:
        if self._current.view and self._current.has_times and self._run == self._current.run:
            self._feed.ask(self._picture, self._run, self._window, self.map.bins())

    def _picture(self, run: str, window: _Window, bins: tuple[int, int], progress: Progress) -> IonMap:
        return ion_map(peptide_views.raw_run(self._current.study, run, progress), window, bins, progress)

    def _on_picture(self, picture: IonMap) -> None:
        self.map.show_map(picture)
        if self._window is None:
            self.map.set_home(picture.times, picture.mz)

    @Slot()
    def _on_zoomed(self) -> None:
        times, mz = self.map.view.viewRange()
        self._window = (times[0], times[1]), (mz[0], mz[1])
        self._ask()

    @Slot()
    def _on_reset(self) -> None:
        self._window = None
        self._ask()
