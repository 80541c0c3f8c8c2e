"""What a deconvolution returns."""

from dataclasses import dataclass, field

import numpy as np

from omicsviewer.model.arrays import Bools, Floats, Ints


def _no_ints() -> Ints:
    return np.empty(0, np.int64)


def _no_floats() -> Floats:
    return np.empty(0)


@dataclass(frozen=True)
class CamResult:
    """`values / sample_scales` is about `profiles @ proportions.T`.

    A feature's point in the simplex is its row of `values / sample_scales`, divided by its sum.
    `directions` and `cluster_centres` lie in that same space. Sources are ordered by falling mean
    proportion, or as given in supervised use, where the cluster and MDL fields are empty.
    """

    proportions: Floats  # (samples, sources), in [0, 1]; rows sum to one
    profiles: Floats  # (features, sources), for every feature, on the scale of the input
    directions: Floats  # (samples, sources): the vertices; columns sum to one
    sample_scales: Floats  # (samples,): how much material each sample holds; the median is one
    used_features: Bools  # (features,): took part in finding the proportions
    assumption: str  # what was assumed to make proportions sum to one
    warnings: tuple[str, ...] = ()
    used: dict[str, float] = field(default_factory=dict)  # the numeric parameters, automatic ones filled in
    unexplained: float = 0.0  # the median feature's residual norm, as a share of its own norm

    feature_clusters: Ints = field(default_factory=_no_ints)  # (features,); -1 for none
    cluster_centres: Floats = field(default_factory=lambda: np.empty((0, 0)))  # (clusters, samples)
    cluster_sizes: Ints = field(default_factory=_no_ints)  # (clusters,)
    cluster_features: Ints = field(default_factory=_no_ints)  # (clusters,): the row of a central feature
    extreme: Bools = field(default_factory=lambda: np.empty(0, bool))  # (clusters,): on the convex hull
    vertex_clusters: Ints = field(default_factory=_no_ints)  # (sources,)

    source_counts: Ints = field(default_factory=_no_ints)  # the numbers of sources tried, rising
    errors: Floats = field(default_factory=_no_floats)  # for each: equation 4.2, on weighted features
    mdl_all: Floats = field(default_factory=_no_floats)  # for each: equation 4.4
    mdl_markers: Floats = field(default_factory=_no_floats)  # for each: equation 5.1
    mdl: Floats = field(default_factory=_no_floats)  # the one of those two that was asked for

    @property
    def sources(self) -> int:
        return self.proportions.shape[1]


@dataclass(frozen=True)
class Intervals:
    """How a solution varies when the features are resampled."""

    low: Floats  # (samples, sources): the 2.5th percentile of each proportion
    high: Floats  # (samples, sources): the 97.5th
    source_counts: Ints  # each number of sources that MDL chose, rising
    source_shares: Floats  # the share of the repeats that chose it
    repeats: int  # done so far
