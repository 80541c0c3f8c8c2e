"""A solution with all that is needed to draw it, worked out away from the window's thread."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from omicsviewer.methods.deconvolution.associations import Association, confounder_warnings
from omicsviewer.methods.deconvolution.layouts import Layout, simplex_layout
from omicsviewer.methods.deconvolution.markers import selected
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.progress import Progress
from omicsviewer.model.table import Table
from omicsviewer.study import factors, tables
from omicsviewer.study.deconvolution import findings
from omicsviewer.study.deconvolution.solutions import Request, Solution
from omicsviewer.study.deconvolution.solving import Deconvolver
from omicsviewer.study.study import Study


@dataclass(frozen=True)
class View:
    solution: Solution
    table: (
        Table  # linear, with the solution's features and samples; the fitted values if the table has changed
    )
    layout: Layout
    markers: Ints  # rows, strongest evidence first
    factors: dict[str, list[str] | Floats]
    associations: list[Association]
    warnings: tuple[str, ...]
    network_count: int | None

    def markers_of(self, source: int) -> Ints:
        return self.markers[self.solution.markers.source[self.markers] == source]

    def clusters_of(self, features: Sequence[str]) -> Ints:
        """The cluster of each; -1 for none."""
        known, labels = self.solution.features, self.solution.result.feature_clusters
        return np.array([labels[known.index(f)] if len(labels) and f in known else -1 for f in features], int)

    def main_cluster(self, rows: Ints) -> int | None:
        """The cluster that holds most of these features."""
        labels = self.solution.result.feature_clusters
        held = labels[rows][labels[rows] >= 0] if len(labels) else labels
        return int(np.bincount(held).argmax()) if len(held) else None

    def toggled(self, request: Request, cluster: int, *, pin: bool) -> Request:
        """`request` with the cluster pinned or banned, or freed if it was so already."""
        pinned, banned = (
            tuple(f for f, held in zip(marked, self.clusters_of(marked), strict=True) if held != cluster)
            for marked in (request.pinned, request.banned)
        )
        central = self.solution.features[self.solution.result.cluster_features[cluster]]
        if pin and pinned == request.pinned:
            pinned += (central,)
        elif not pin and banned == request.banned:
            banned += (central,)
        return replace(request, pinned=pinned, banned=banned)

    def relative_levels(self, rows: Ints) -> Floats:
        """(rows, samples): each feature as a share of its highest value, in equal amounts of material."""
        values = self.table.values[rows] / self.solution.result.sample_scales
        highest = np.fmax.reduce(values, axis=1, keepdims=True)
        return values / np.where(highest > 0, highest, np.nan)


class Explorer:
    """Keeps the last table's `Deconvolver` for as long as it serves."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._deconvolver: Deconvolver | None = None
        self._network_count: int | None = None

    def deconvolver(self, request: Request, progress: Progress) -> Deconvolver:
        if self._deconvolver is None or not self._deconvolver.serves(request):
            self._deconvolver, self._network_count = Deconvolver(self._study, request, progress), None
        return self._deconvolver

    def view(self, solution: Solution, layout: str, progress: Progress) -> View:
        table = self._measured(solution, progress)
        if table is not None and self._network_count is None and not solution.request.known:
            self._network_count = findings.network_source_count(table)
        network_count = None if table is None else self._network_count
        result = solution.result
        if table is None:
            fitted = result.profiles @ result.proportions.T * result.sample_scales
            table = Table(solution.features, solution.samples, fitted)
        associations = findings.factor_associations(self._study, solution)
        return View(
            solution,
            table,
            simplex_layout(table.values, result, layout),
            selected(solution.markers),
            factors.factors(self._study, solution.samples),
            associations,
            (*result.warnings, *confounder_warnings(associations, solution.names)),
            network_count,
        )

    def _measured(self, solution: Solution, progress: Progress) -> Table | None:
        if not tables.has_version(self._study, solution.request.table, solution.table_version):
            return None
        table = self.deconvolver(solution.request, progress).table
        if table.samples == solution.samples:
            return table
        columns = {name: column for column, name in enumerate(table.samples)}
        if not columns.keys() >= set(solution.samples):
            return None
        return table.take_samples([columns[name] for name in solution.samples])


@dataclass(frozen=True)
class Arrangement:
    """Samples from left to right, the first at 1."""

    order: Ints
    names: list[tuple[float, str]]  # what to write under the axis, and where
    breaks: list[float]  # between groups
    label: str


def arrange(view: View, by: str | int | None) -> Arrangement:
    """By a factor's name, by a source's proportion, or (None) by composition. Another name changes nothing."""
    proportions, samples = view.solution.result.proportions, view.solution.samples
    by_composition = np.lexsort((-proportions.max(axis=1), proportions.argmax(axis=1)))
    if isinstance(by, int) and by < proportions.shape[1]:
        return Arrangement(np.argsort(-proportions[:, by]), [], [], f"Samples, by {view.solution.names[by]}")
    if not isinstance(by, str):
        return Arrangement(by_composition, [], [], "Samples, by largest source")
    factor = view.factors.get(by)
    if factor is None:
        return Arrangement(np.arange(len(samples)), [], [], "Samples, as in the table")
    if isinstance(factor, np.ndarray):
        order = np.argsort(factor, kind="stable")
        names = [(place, f"{value:g}") for place, value in enumerate(factor[order], 1) if value == value]
        return Arrangement(order, list(names), [], f"Samples, by {by}")
    levels = list(dict.fromkeys(factor))
    codes = np.array([levels.index(text) for text in factor])
    sizes = np.bincount(codes)
    ends = np.cumsum(sizes) + 0.5
    return Arrangement(
        by_composition[np.argsort(codes[by_composition], kind="stable")],
        [
            (middle, level or _without(view, by))
            for middle, level in zip((ends - sizes / 2).tolist(), levels, strict=True)
        ],
        ends[:-1].tolist(),
        f"Samples, by {by}",
    )


def _without(view: View, factor: str) -> str:
    """What to call the samples that have no level of `factor`."""
    types = {
        kind
        for kind, level in zip(view.factors.get("type", ()), view.factors[factor], strict=False)
        if not level
    }
    return "QC" if types == {"qc"} else "blank" if types == {"blank"} else f"no {factor}"
