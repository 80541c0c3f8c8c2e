"""Each run's global correction, and the runs that stand out."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Slot
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QWidget

from omicsviewer.gui import theme
from omicsviewer.gui.align.feature.panels import padded_range
from omicsviewer.gui.commands import Command
from omicsviewer.gui.plots.curves import CurveBundle
from omicsviewer.gui.plots.heatmap import Heatmap
from omicsviewer.gui.plots.ion_map import TIME_LABEL
from omicsviewer.gui.plots.legend import Ramp, Swatch, Swatches, rgba
from omicsviewer.gui.plots.marks import Marks
from omicsviewer.gui.plots.plot import Plot, link
from omicsviewer.gui.session import Session
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.table import Table
from omicsviewer.gui.widgets.labels import ElidedLabel, counted
from omicsviewer.study import run_edits
from omicsviewer.study.records import Cohort

_POINTS = 120
_LISTED_AT_ONCE = 3


@dataclass(frozen=True)
class _Listed:
    name: str
    excluded: bool
    why: str


_COLUMNS = [
    Column("Run", lambda run: run.name, width=220, tip=lambda run: run.name),
    Column(
        "Status",
        lambda run: "excluded" if run.excluded else "included",
        width=80,
        colour=lambda run: theme.colours().bad if run.excluded else None,
    ),
    Column("Why it is listed", lambda run: run.why, tip=lambda run: run.why),
]


class Corrections(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._cohort: Cohort | None = None
        self._clicked = ""  # a run that the analyst picked in a plot
        self.plot = Plot("Global correction", TIME_LABEL, "Shift (s)")
        self.curves, self.outlying = CurveBundle(1.2), CurveBundle(2.2)
        self.map = Heatmap("Shift (s) by run", TIME_LABEL, "Run order", "Shift (s)")
        self.map.view.invertY()
        self.pointers = Marks("stands out", "t2", size=11)
        self.plot.addItem(self.curves)
        self.plot.addItem(self.outlying)
        self.map.addItem(self.pointers)
        link([self.plot, self.map])
        for plot in (self.plot, self.map):
            plot.describe = partial(self._describe, plot)  # type: ignore[method-assign]
            plot.hovered.connect(partial(self._on_hovered, plot))
            plot.clicked.connect(partial(self._on_clicked, plot))
            plot.left.connect(self._light_selected)
        self.runs = Table(_COLUMNS, lambda run: run.name)
        self.runs.setAccessibleName("Runs that stand out")
        self.runs.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.runs.horizontalHeader().hide()
        self.runs.selection_changed.connect(self._light_selected)
        self.summary = ElidedLabel()
        self.toggle = Command(
            self,
            "Exclude run",
            self._toggle,
            why_disabled=self._why_not_toggle,
            tip="An excluded run stays in the study, and is left out when you align again.",
        )
        self.button = self.toggle.button()
        line = QHBoxLayout()
        line.setContentsMargins(8, 2, 8, 2)
        line.addWidget(self.summary, 1)
        line.addWidget(self.button)
        grid = QGridLayout(self)
        grid.setContentsMargins(4, 0, 4, 4)
        grid.setSpacing(0)
        grid.addWidget(self.plot, 0, 0)
        grid.addWidget(self.map, 0, 1)
        grid.addLayout(line, 1, 0, 1, 2)
        grid.addWidget(self.runs, 2, 0, 1, 2)
        grid.setRowStretch(0, 1)

    def draw(self, cohort: Cohort) -> None:
        self._cohort = cohort
        span = float(cohort.scan_times.min()), float(cohort.scan_times.max())
        times = np.linspace(*span, _POINTS)
        shifts = np.array([correction.to_corrected(times) - times for correction in cohort.corrections])
        odd = np.flatnonzero([name in cohort.outliers for name in cohort.runs])
        colours, bad = rgba(theme.run_order_colours(len(shifts))), theme.colours().bad
        self.curves.set_curves(times, shifts, colours, cohort.runs)
        self.outlying.set_curves(times, shifts[odd], [bad] * len(odd), [cohort.runs[run] for run in odd])
        self.plot.set_key(
            Swatches([Swatch("stands out", bad)]) if len(odd) else Ramp(colours, "run 1", str(len(shifts)))
        )
        self.plot.set_home(span, padded_range(shifts.ravel(), 1.0))
        # One wild run must not wash out the colours of all the others.
        most = float(f"{np.percentile(np.abs(shifts), 98):.2g}") or 1.0
        self.map.set_values(shifts, span, levels=(-most, most), names=cohort.runs)
        diverging = pg.ColorMap(None, ["#2f7fd0", theme.colours().grid, "#e07b1a"]).getLookupTable(nPts=256)
        self.map.image.setLookupTable(diverging)
        self.map.set_key(Ramp(diverging, f"−{most:g}", f"+{most:g}"))
        self.map.set_home(span, (0.5, len(shifts) + 0.5))
        self.pointers.set_points(np.full(len(odd), times[2]), odd + 1.0, bad)
        self.list_runs()

    def list_runs(self) -> None:
        """Those that stand out, those that are excluded, and the one that was clicked."""
        outliers = self._cohort.outliers if self._cohort else {}
        listed = [
            _Listed(run.name, run.file.excluded, outliers.get(run.name, "Chosen by you."))
            for run in self._session.study.runs()
            if run.name in outliers or run.file.excluded or run.name == self._clicked
        ]
        self.runs.set_rows(listed)
        self.runs.setVisible(bool(listed))
        self.runs.setFixedHeight(
            min(len(listed), _LISTED_AT_ONCE) * self.runs.verticalHeader().defaultSectionSize()
        )
        count = len(outliers)
        lead = f"{counted(count, 'run')} {'stands' if count == 1 else 'stand'}" if count else "No run stands"
        self.summary.setText(f"{lead} out. Click any run in the plots to choose it.")
        self._light_selected()

    def _run_at(self, plot: Plot, x: float, y: float) -> int | None:
        if plot is self.plot:
            return self.curves.nearest(x, y)
        cell = self.map.cell_at(x, y)
        return None if cell is None else cell[0]

    def _describe(self, plot: Plot, x: float, y: float) -> str:
        run = self._run_at(plot, x, y)
        if run is None or self._cohort is None:
            return ""
        shift = np.interp(x, self.curves.xs[run], self.curves.ys[run])
        return f"{self._cohort.runs[run]}\nrun {run + 1}  ·  {shift:+.1f} s at {x:.0f} s"

    def _on_hovered(self, plot: Plot, x: float, y: float) -> None:
        self._light(self._run_at(plot, x, y))

    def _on_clicked(self, plot: Plot, x: float, y: float) -> None:
        run = self._run_at(plot, x, y)
        if run is not None and self._cohort:
            self._clicked = self._cohort.runs[run]
            self.list_runs()
            self.runs.select(self._clicked)

    def _light(self, run: int | None) -> None:
        self.curves.highlight(run)
        self.map.highlight(run)

    @Slot()
    def _light_selected(self) -> None:
        names, selected = self._cohort.runs if self._cohort else (), self.runs.selected_rows()
        self._light(next((names.index(run.name) for run in selected if run.name in names), None))
        verb = "Include" if self._includes() else "Exclude"
        self.toggle.setText(f"{verb} {counted(len(selected), 'run') if len(selected) > 1 else 'run'}")
        self.toggle.refresh()

    def _includes(self) -> bool:
        selected = self.runs.selected_rows()
        return bool(selected) and all(run.excluded for run in selected)

    def _why_not_toggle(self) -> str:
        return self._session.why_not_change() or ("" if self.runs.selected_rows() else "Choose a run first.")

    def _toggle(self) -> None:
        names, exclude = [run.name for run in self.runs.selected_rows()], not self._includes()
        self._session.attempt(lambda: run_edits.set_excluded(self._session.study, names, exclude))
