"""Every feature in the simplex, with the clusters, their hull and the vertices."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import Qt, Signal, Slot
from PySide6.QtGui import QColor, QResizeEvent
from PySide6.QtWidgets import QMenu

from omicsviewer.gui import theme
from omicsviewer.gui.plots.cloud import Cloud
from omicsviewer.gui.plots.legend import Swatch, Swatches, rgba
from omicsviewer.gui.plots.marks import Marks
from omicsviewer.gui.plots.scatter import Scatter
from omicsviewer.gui.plots.shapes import Lines, Tag, Tags
from omicsviewer.gui.widgets.labels import counted
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.study.deconvolution.exploring import View

_MARGIN = 0.11  # of the span, for the vertices' names
_MOST_BOLD_RINGS, _MOST_RINGS = 60, 400


class SimplexPlot(Scatter):
    steered = Signal(int, bool)  # a cluster; True to pin it and False to ban it, or to lift that

    def __init__(self, *, steerable: bool = True) -> None:
        super().__init__("Simplex", "", "")
        self.shown: View | None = None
        self.hovered_cluster: int | None = None
        self._steerable, self._zoomed = steerable, False
        self._pinned = self._banned = np.empty(0, int)
        self.view.setAspectLocked(True)
        self.hull, self.edges, self.tags = Lines(1.0, Qt.PenStyle.DashLine), Lines(1.4), Tags()
        self.inner, self.corners = Cloud(), Marks("hull", size=7, hollow=True)
        self.rims, self.vertices = Marks("", size=17), Marks("vertex", size=13)
        self.pins, self.bans = Marks("pinned", "s", 21, hollow=True), Marks("banned", "x", 15)
        marks = (self.corners, self.rims, self.vertices, self.pins, self.bans)
        for item in (self.hull, self.edges, self.inner, *marks, self.tags):
            self.view.addItem(item, ignoreBounds=True)
        self.view.sigRangeChangedManually.connect(self._on_zoomed)
        self.was_reset.connect(self._on_reset)
        self.hovered.connect(self._note_cluster)
        self.left.connect(self._forget_cluster)

    def show_view(self, view: View, colours: Sequence[QColor]) -> None:
        layout, solution, earlier = view.layout, view.solution, self.shown
        self.shown, self.hovered_cluster = view, None
        self.set_labels(*layout.axis_labels)
        self.set_points(layout.features, self._feature_colours(view, colours), solution.features)
        self.edges.set_path(layout.outline, self.ink(0.6))
        self.rims.place(layout.vertices, self.ink(0))
        self.vertices.place(layout.vertices, colours)
        self._show_clusters(view)
        outward = layout.vertices - layout.vertices.mean(axis=0)
        self.tags.set_tags(
            [
                Tag(name, x, y, colour, (0.3 * dx, dy or 1.0))
                for name, (x, y), (dx, dy), colour in zip(
                    solution.names, layout.vertices, outward, colours, strict=True
                )
            ]
        )
        if earlier is None or earlier.layout.axis_labels != layout.axis_labels:
            self._zoomed = False
        self.set_home(*_frame(view), go=not self._zoomed)

    def _feature_colours(self, view: View, colours: Sequence[QColor]) -> Ints:
        """Grey where all sources share a feature, and a source's colour where it has that one alone."""
        markers, floor = view.solution.markers, len(colours) ** -0.5
        purity = np.clip((markers.score - floor) / max(1 - floor, 1e-9), 0, 1)[:, None] ** 0.6
        mixed = purity * rgba(colours)[markers.source] + (1 - purity) * rgba([self.ink(0.5)])
        faint = np.interp(np.log10(len(mixed)), [2, 4, 4.7], [190, 120, 60])
        mixed[:, 3] = np.where(view.solution.result.used_features, faint, faint / 2)
        mixed[view.markers, 3] = 235
        return mixed.astype(np.uint8)

    def _show_clusters(self, view: View) -> None:
        centres, request, bad = view.layout.clusters, view.solution.request, theme.colours().bad
        extreme = view.solution.result.extreme
        ringed = extreme if extreme.sum() <= _MOST_RINGS else np.zeros_like(extreme)
        self.hull.set_path(view.layout.hull, self.ink(0.45))
        few = ringed.sum() <= _MOST_BOLD_RINGS
        self.corners.mark_size, ink = 9 if few else 5, self.ink(0.75)
        ink.setAlpha(200 if few else 120)
        self.corners.place(centres[ringed], ink)
        self.inner.set_points(centres[~ringed], np.tile(rgba([self.ink(0.6)]), ((~ringed).sum(), 1)))
        self._pinned, self._banned = view.clusters_of(request.pinned), view.clusters_of(request.banned)
        self.pins.place(centres[self._pinned[self._pinned >= 0]], theme.colours().accent)
        self.bans.place(centres[self._banned[self._banned >= 0]], bad)
        entries = [Swatch("cluster", None, "o"), Swatch("on the hull", None, "o", hollow=True)]
        entries += [Swatch("pinned", theme.colours().accent, hollow=True)] * bool(request.pinned)
        entries += [Swatch("banned", bad, "x")] * bool(request.banned)
        self.set_key(Swatches(entries) if len(centres) else None)

    def cluster_at(self, x: float, y: float) -> int | None:
        """The cluster whose mark is at this place, or else that of the feature there."""
        if self.shown is None:
            return None
        cluster, row = self._mark_at(x, y), self.nearest(x, y)
        return cluster if cluster is not None or row is None else self.shown.main_cluster(np.array([row]))

    def _mark_at(self, x: float, y: float) -> int | None:
        if self.shown is None or not len(self.shown.layout.clusters):
            return None
        vertex = self.nearest(x, y, self.shown.layout.vertices, 7)
        if vertex is not None:
            return int(self.shown.solution.result.vertex_clusters[vertex])
        return self.nearest(x, y, self.shown.layout.clusters, 4)

    def pick_at(self, x: float, y: float) -> None:
        cluster = self._mark_at(x, y)
        if self.shown is None or cluster is None:
            super().pick_at(x, y)
        else:
            self.pick(np.flatnonzero(self.shown.solution.result.feature_clusters == cluster))

    def describe(self, x: float, y: float) -> str:
        cluster = self.cluster_at(x, y)
        return "\n".join(
            filter(None, [super().describe(x, y), "" if cluster is None else self._about(cluster)])
        )

    def describe_point(self, row: int) -> str:
        assert self.shown
        solution = self.shown.solution
        role = "marker of" if row in self.shown.markers else "highest in"
        source, score = solution.names[solution.markers.source[row]], solution.markers.score[row]
        return f"{self.shown.table.label(row)}  ·  {role} {source}  ·  score {score:.3f}"

    def _about(self, cluster: int) -> str:
        assert self.shown
        result = self.shown.solution.result
        roles = [
            f"vertex of {self.shown.solution.names[k]}"
            for k in np.flatnonzero(result.vertex_clusters == cluster)
        ]
        roles = roles or ["on the hull" if result.extreme[cluster] else "inside the hull"]
        roles = ["banned"] if cluster in self._banned else roles + ["pinned"] * (cluster in self._pinned)
        return "  ·  ".join([f"Cluster of {counted(int(result.cluster_sizes[cluster]), 'feature')}", *roles])

    def context_menu(self) -> QMenu:
        menu, cluster = super().context_menu(), self.hovered_cluster
        if cluster is not None and self._steerable:
            first = menu.actions()[0]
            for text, pin in (
                (
                    "Unpin this cluster\tP" if cluster in self._pinned else "Pin this cluster as a vertex\tP",
                    True,
                ),
                ("Lift the ban\tB" if cluster in self._banned else "Ban this cluster\tB", False),
            ):
                menu.insertAction(first, menu.addAction(text, partial(self.steered.emit, cluster, pin)))
            menu.insertSeparator(first)
        return menu

    @Slot(float, float)
    def _note_cluster(self, x: float, y: float) -> None:
        self.hovered_cluster = self.cluster_at(x, y)

    @Slot()
    def _forget_cluster(self) -> None:
        self.hovered_cluster = None

    @Slot()
    def _on_zoomed(self) -> None:
        self._zoomed = True

    @Slot()
    def _on_reset(self) -> None:
        self._zoomed = False

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._ready and self.shown and not self._zoomed:
            self.go_home()


def _frame(view: View) -> list[tuple[float, float]]:
    """The ranges of x and y that hold the vertices and all but a few stray features."""
    features: Floats = view.layout.features[view.solution.result.used_features]
    bulk = np.nanquantile(features[:: len(features) // 2000 + 1], [0.005, 0.995], axis=0)
    points = np.vstack([view.layout.vertices, view.layout.clusters, bulk])
    low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    margin = _MARGIN * np.maximum(high - low, 1e-3)
    return list(zip((low - margin).tolist(), (high + margin).tolist(), strict=True))
