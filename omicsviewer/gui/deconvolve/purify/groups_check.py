"""DDM's check: the sources of each group, the noise, and the group that each sample points to."""

from functools import partial

import numpy as np
from PySide6.QtCore import Slot
from PySide6.QtWidgets import QSizePolicy

from omicsviewer.gui import theme
from omicsviewer.gui.deconvolve.purify.charts import CompositionPlot, span
from omicsviewer.gui.deconvolve.purify.current import Current
from omicsviewer.gui.deconvolve.purify.lists import SampleTable
from omicsviewer.gui.deconvolve.purify.page import Page
from omicsviewer.gui.deconvolve.purify.view import View, rows_of
from omicsviewer.gui.jobs import Task
from omicsviewer.gui.plots.scatter import Scatter
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.widgets.controls import plot_grid
from omicsviewer.gui.widgets.labels import label, percent
from omicsviewer.methods.purification.ddm import UNKNOWN, held_out_groups
from omicsviewer.model.progress import Progress
from omicsviewer.study.deconvolution.exploring import Arrangement


class GroupsCheck(Page):
    def __init__(self, current: Current) -> None:
        super().__init__(current)
        self._view: View | None = None  # that the two lists of groups belong to
        self._fitted: list[str] = []
        self._blind: list[str] = []
        self.sources = CompositionPlot()
        self.sources.set_title("Sources")
        self.noise = Scatter("Noise and purity", "Purity (%)", "Noise (%)")
        self.samples = SampleTable(self, "The group that each sample points to", *self._columns())
        self.samples.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.tally = label(wrap=True)
        self.tally.setContentsMargins(8, 6, 8, 4)
        grid = plot_grid(self)
        grid.addWidget(self.sources, 0, 0)
        grid.addWidget(self.noise, 0, 1)
        grid.addWidget(self.tally, 1, 0, 1, 2)
        grid.addWidget(self.samples, 2, 0, 1, 2)
        for place in (0, 2):
            grid.setRowStretch(place, 1)
        self.picks_samples(self.noise)
        self.hider = Task(self, gives_way=True)
        self.hider.done.connect(self._on_held_out)
        self.hider.failed.connect(self._on_failed)
        current.changed.connect(self._forget)

    def _columns(self) -> list[Column]:
        def pointer(title: str, field: str, help: str) -> Column:
            def group(row: int) -> str:
                return getattr(self, field)[row]

            def alarm(row: int) -> str | None:
                return None if group(row) == self.samples.purified.groups[row] else theme.colours().bad

            return Column(
                title, group, help=help, colour=alarm, swatch=lambda row: self.colours.get(group(row))
            )

        return [
            pointer(
                "Points to",
                "_fitted",
                "The group with the largest share. The sample helped make its sources.",
            ),
            pointer(
                "With its label hidden",
                "_blind",
                "The same, from a fit that did not know the sample's group.",
            ),
            Column(
                "Noise",
                lambda row: float(self.samples.purified.shares[row, -1]),
                lambda row: percent(self.samples.purified.shares[row, -1], 1),
                "The share of the sample's signal that belongs to no group's source.",
                width=70,
                numeric=True,
            ),
        ]

    def draw(self, view: View) -> None:
        if view.model != "ddm":
            return
        purified, shares = view.purified, np.nan_to_num(view.purified.group_shares)
        if view is not self._view:
            largest = np.nan_to_num(purified.group_shares[:, :-1]).argmax(axis=1)
            self._fitted = [purified.group_names[k] for k in largest]
            self._view, self._blind = view, [""] * len(largest)
            self.hider.start(partial(_held_out, view))
        groups = [group for group in view.groups if group in purified.groups]
        means = np.array([shares[rows_of(purified.groups, [group])].mean(axis=0) for group in groups])
        names = [(float(place), group) for place, group in enumerate(groups, start=1)]
        arrangement = Arrangement(np.arange(len(groups)), names, [], "Mean of each group")
        self.sources.show_shares(means, groups, self.group_parts(view), arrangement)
        points = 100 * np.column_stack([purified.purity, purified.shares[:, -1]])
        self.noise.set_points(points, self.colours_of(purified.groups), purified.samples)
        self.noise.set_home(span(points[:, 0]), span(points[:, 1]))
        self._list(view, "Fitting again with labels hidden, for a fair count…")

    def _list(self, view: View, otherwise: str) -> None:
        """Those that point elsewhere come first."""
        own, blind = np.array(view.purified.groups), np.array(self._blind)
        fitted, tried = own == np.array(self._fitted), blind != ""
        fair = (
            f"With its label hidden, {(own == blind).sum():,} of {tried.sum():,} do; that is the fair count."
        )
        self.tally.setText(
            f"{fitted.sum():,} of {len(own):,} samples point to their own group. {fair if tried.any() else otherwise}"
        )
        self.samples.show_samples(
            view.purified, np.lexsort((view.purified.purity, own == blind, fitted)).tolist()
        )
        self.samples.follow_selection()

    def draw_selection(self, view: View) -> None:
        if view is self._view:
            self.noise.set_selected(rows_of(view.purified.samples, self.current.samples))
            self.samples.follow_selection()

    @Slot()
    def _forget(self) -> None:
        if self.current.view is not self._view:
            self.hider.cancel()
            self.samples.show_samples(None)
            self._view = None

    @Slot(object)
    def _on_held_out(self, groups: list[str]) -> None:
        if self._view:
            self._blind = groups
            self._list(self._view, "The groups are too small to hide a label.")

    @Slot(object)
    def _on_failed(self, error: Exception) -> None:
        if self._view:
            self._list(self._view, f"No label could be hidden: {error}")


def _held_out(view: View, progress: Progress) -> list[str]:
    request, groups = view.purified.request, view.groups
    codes = np.array([groups.index(group) for group in view.purified.groups])
    found = held_out_groups(
        view.observed, codes, request.ddm, seed=request.parameters.seed, progress=progress
    )
    return ["" if code == UNKNOWN else groups[code] for code in found]
