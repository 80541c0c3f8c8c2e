"""Convex analysis of mixtures (Wu 2021, chapters 4 and 5), stage by stage."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from omicsviewer.methods.deconvolution import clustering
from omicsviewer.methods.deconvolution.bootstrap import intervals, match_sources
from omicsviewer.methods.deconvolution.checks import Checked, check_sources, check_values, complete
from omicsviewer.methods.deconvolution.clustering import Clusters
from omicsviewer.methods.deconvolution.diagnosis import doubts
from omicsviewer.methods.deconvolution.hull import extreme_points
from omicsviewer.methods.deconvolution.parameters import MAX_SOURCES, CamParameters
from omicsviewer.methods.deconvolution.proportions import result_from_amounts, scale_sources
from omicsviewer.methods.deconvolution.result import CamResult, Intervals
from omicsviewer.methods.deconvolution.simplex import Curve, find_simplices
from omicsviewer.methods.deconvolution.space import (
    Space,
    Spectrum,
    automatic_dimensions,
    automatic_filters,
    decompose,
    filter_by_norm,
    project,
)
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress

T = TypeVar("T")
BOOTSTRAP_FEATURES = 5000  # the most that one repeat draws


def cam(values: Floats, *, sources: int | None = None, **settings: Any) -> CamResult:
    """Find the sources in `values`, (features, samples) on a linear scale, with NaN for missing.

    `sources=None` lets MDL choose. `settings` are the other fields of `CamParameters`.
    """
    return Cam(values).solve(CamParameters(sources=sources, **settings))


@dataclass(frozen=True)
class _Geometry:
    """All that does not depend on which number of sources is shown."""

    table: Checked
    spectrum: Spectrum
    space: Space
    clusters: Clusters
    extreme: Bools
    curve: Curve
    used: dict[str, float]
    warnings: tuple[str, ...]


class Cam:
    """CAM on one table. Each stage remembers its last result, under a key of all that it depends on.

    Stages are pure, and a result is stored in one assignment, so calls may overlap on several threads.
    """

    def __init__(self, values: Floats) -> None:
        self._values = check_values(values, min_samples=3)
        self._stages: dict[str, tuple[object, Any]] = {}

    def solve(
        self,
        parameters: CamParameters,
        *,
        pinned: Sequence[int] = (),
        banned: Sequence[int] = (),
        progress: Progress | None = None,
    ) -> CamResult:
        """`pinned` and `banned` are rows of features; each stands for the cluster that holds it."""
        found = self._geometry(parameters, pinned, banned, progress or Progress())
        curve, clusters, rows = found.curve, found.clusters, found.spectrum.rows
        mdl = curve.mdl_all if parameters.mdl == "all" else curve.mdl_markers
        # As many sources as samples fit anything, so that is never chosen.
        best = int(curve.counts[np.where(curve.counts < self._values.shape[1], mdl, np.inf).argmin()])
        sources = parameters.sources or best
        if sources not in curve.counts:
            raise InputError(_too_few_corners(sources, int(curve.counts[-1])))
        simplex = curve.simplices[sources - curve.counts[0]]
        amounts, assumption = scale_sources(
            found.space.axes @ simplex.vertices.T, found.spectrum.scales, parameters.normalization
        )
        order = np.argsort(-(amounts / amounts.sum(axis=1, keepdims=True)).mean(axis=0), kind="stable")
        labels, used = np.full(len(self._values), -1), np.zeros(len(self._values), bool)
        labels[rows], used[rows] = clusters.labels, True
        result = result_from_amounts(found.table.values, amounts[:, order], used, assumption, ())
        centres = clusters.centres @ found.space.axes.T * (found.spectrum.scales / result.sample_scales)
        return replace(
            result,
            warnings=doubts(found.spectrum, result.proportions) + found.warnings,
            used={**found.used, "sources": sources},
            feature_clusters=labels,
            cluster_centres=centres / centres.sum(axis=1, keepdims=True),
            cluster_sizes=clusters.sizes.copy(),
            cluster_features=rows[clusters.central],
            extreme=found.extreme.copy(),
            vertex_clusters=simplex.clusters[order],
            source_counts=curve.counts.copy(),
            errors=curve.errors.copy(),
            mdl_all=curve.mdl_all.copy(),
            mdl_markers=curve.mdl_markers.copy(),
            mdl=mdl.copy(),
        )

    def bootstrap(
        self,
        parameters: CamParameters,
        *,
        pinned: Sequence[int] = (),
        banned: Sequence[int] = (),
        repeats: int = 50,
        progress: Progress | None = None,
    ) -> Intervals:
        """Solve again on features drawn with replacement. `progress.partial` gets the `Intervals` so far."""
        progress = progress or Progress()
        result = self.solve(parameters, pinned=pinned, banned=banned, progress=progress)
        table = self._table()
        pool, marked = np.flatnonzero(table.informative), np.array([*pinned, *banned], np.int64)
        size = min(len(pool), BOOTSTRAP_FEATURES)
        settings = replace(parameters, sources=None, dimensions=int(result.used["dimensions"]))
        if parameters.min_cluster_size:
            settings = replace(settings, min_cluster_size=-(-parameters.min_cluster_size * size // len(pool)))
        rng = np.random.default_rng(parameters.seed)
        draws: list[Floats] = []
        counts: list[int] = []
        for repeat in range(repeats):
            progress.report("Resampling features", repeat, repeats)
            drawn = table.values[np.concatenate([marked, rng.choice(pool, size)])]
            marks = range(len(pinned)), range(len(pinned), len(marked))
            try:
                count, proportions = _repeat(drawn, settings, result.sources, *marks, progress.quiet())
            except InputError:
                continue  # this draw has too few corners; `Intervals.repeats` counts the rest
            counts.append(count)
            draws.append(match_sources(proportions, result.proportions))
            if len(draws) <= 20 or len(draws) % 10 == 0:
                progress.partial(intervals(result.proportions, draws, counts))
        if not draws:
            raise InputError(
                "No resampling of the features gave a simplex. Ask for more repeats or fewer sources."
            )
        return intervals(result.proportions, draws, counts)

    def _stage(self, name: str, key: object, compute: Callable[[], T]) -> T:
        known = self._stages.get(name)
        if known is None or known[0] != key:
            known = self._stages[name] = key, compute()
        return known[1]

    def _table(self) -> Checked:
        return self._stage("table", (), lambda: complete(self._values, min_features=3))

    def _geometry(
        self, p: CamParameters, pinned: Sequence[int], banned: Sequence[int], progress: Progress
    ) -> _Geometry:
        progress.report("Reducing dimensions")
        table = self._table()
        low, high = automatic_filters(int(table.informative.sum()), weigh=p.refine)
        low, high = low if p.drop_low is None else p.drop_low, high if p.drop_high is None else p.drop_high
        key: tuple[object, ...] = (low, high, p.normalization, p.refine)
        spectrum = self._stage(
            "spectrum",
            key,
            lambda: decompose(
                table.values,
                filter_by_norm(table.values, table.informative, low, high),
                p.normalization,
                weigh=p.refine,
            ),
        )
        check_sources(p.sources or 2, len(spectrum.rows), self._values.shape[1])
        wanted = max(p.dimensions or automatic_dimensions(spectrum), p.sources or 0, len(pinned))
        dimensions = min(wanted, spectrum.axes.shape[1])
        key += (dimensions,)
        space = self._stage("space", key, lambda: project(spectrum, dimensions))

        progress.report("Clustering features")
        radius = p.radius or self._stage(
            "radius", key, lambda: clustering.automatic_radius(space, spectrum.rank)
        )
        min_size = p.min_cluster_size or clustering.automatic_min_size(len(spectrum.rows))
        key += (radius, min_size, p.seed if p.clustering == "kmeans" else None)
        clusters = self._stage("clusters", key, lambda: _cluster(space, radius, min_size, p, progress))

        progress.report("Finding the hull")
        labels = np.full(len(self._values), -1)
        labels[spectrum.rows] = clusters.labels
        pins, bans, notes = _marked_clusters(labels, pinned, banned, p.sources)
        if len(pins) > min(dimensions, MAX_SOURCES):
            raise InputError(
                f"{len(pins)} clusters are pinned, more than this table can have sources. Unpin some."
            )
        key += (bans,)
        extreme = self._stage("hull", key, lambda: _hull(clusters, bans, progress))
        if (corners := len({*np.flatnonzero(extreme), *pins})) < 2:
            raise InputError(_too_few_corners(p.sources or 2, corners))

        progress.report("Choosing vertices")
        unexplained = p.search == "unexplained"
        curve = self._stage(
            "curve",
            (*key, pins, unexplained),
            lambda: find_simplices(
                space,
                clusters,
                extreme,
                pins,
                bans,
                unexplained=unexplained,
                refine=p.refine,
                independent=spectrum.independent,
                progress=progress,
            ),
        )
        used = {
            "radius": radius,
            "min_cluster_size": min_size,
            "drop_low": low,
            "drop_high": high,
            "dimensions": dimensions,
        }
        return _Geometry(table, spectrum, space, clusters, extreme, curve, used, table.warnings + notes)


def _repeat(
    values: Floats, settings: CamParameters, sources: int, pinned: range, banned: range, progress: Progress
) -> tuple[int, Floats]:
    """The number of sources that MDL picks, and the proportions of `sources` sources."""
    again = Cam(values)
    free = again.solve(settings, pinned=pinned, banned=banned, progress=progress)
    fixed = again.solve(replace(settings, sources=sources), pinned=pinned, banned=banned, progress=progress)
    return free.sources, fixed.proportions


def _cluster(space: Space, radius: float, min_size: int, p: CamParameters, progress: Progress) -> Clusters:
    labels = clustering.radius_labels(space.points, radius, min_size, progress)
    if p.clustering == "kmeans" and labels.max() >= 0:
        labels = clustering.kmeans_labels(space.points, int(labels.max()) + 1, min_size, p.seed, progress)
    return clustering.summarize(space, labels)


def _hull(clusters: Clusters, banned: tuple[int, ...], progress: Progress) -> Bools:
    allowed = ~np.isin(np.arange(len(clusters.sizes)), banned)
    extreme = np.zeros(len(allowed), bool)
    extreme[allowed] = extreme_points(clusters.centres[allowed], progress)
    return extreme


def _marked_clusters(
    labels: Ints, pinned: Sequence[int], banned: Sequence[int], sources: int | None
) -> tuple[tuple[int, ...], tuple[int, ...], tuple[str, ...]]:
    """The pinned and the banned clusters, and warnings of the marks that could not be kept."""
    for row in (*pinned, *banned):
        if not 0 <= row < len(labels):
            raise InputError(
                f"Row {row} cannot be pinned or banned: the table has rows 0 to {len(labels) - 1}."
            )
    pins, bans = ({int(labels[row]) for row in rows} for rows in (pinned, banned))
    notes = []
    if -1 in pins:
        notes.append("A pinned feature is in no cluster at these settings, so its pin has no effect.")
    pins, bans = pins - {-1}, bans - {-1}
    if pins & bans:
        notes.append("A pinned and a banned feature share a cluster at these settings; the pin was kept.")
    if sources and len(pins) > sources:
        raise InputError(
            f"{len(pins)} clusters are pinned, but there are {sources} sources. Unpin some, or ask for more."
        )
    return tuple(sorted(pins)), tuple(sorted(bans - pins)), tuple(notes)


def _too_few_corners(sources: int, corners: int) -> str:
    return (
        f"{sources} sources need as many corners, but the clusters have only {corners}. Narrow the radius, allow "
        "smaller clusters, lift a ban or ask for fewer sources. If that does not help, the data show no simplex."
    )
