"""The settings of CAM."""

from dataclasses import dataclass

from omicsviewer.model.parameters import Parameters, parameter

MAX_SOURCES = 30


@dataclass(frozen=True)
class CamParameters(Parameters):
    sources: int | None = parameter(
        None,
        "Sources",
        "How many sources are mixed. Automatic: the lowest point of the MDL curve.",
        low=2,
        high=MAX_SOURCES,
    )
    radius: float | None = parameter(
        None,
        "Cluster radius",
        "Features within this angle of a central feature form a cluster. Automatic: from the noise.",
        unit="°",
        low=0.05,
        high=45.0,
        log=True,
    )
    min_cluster_size: int | None = parameter(
        None,
        "Smallest cluster",
        "Smaller clusters count as outliers and cannot be vertices. Automatic: from the number of features.",
        unit="features",
        low=1,
        high=200,
        log=True,
    )
    drop_low: float | None = parameter(
        None,
        "Drop weakest",
        "The share of features with the lowest norm that takes no part in finding the simplex. "
        "They still get a profile. Automatic: with Refine, none unless the table is huge.",
        unit="share",
        low=0.0,
        high=0.9,
    )
    drop_high: float | None = parameter(
        None,
        "Drop strongest",
        "The share of features with the highest norm, which may be saturated, that takes no part in "
        "finding the simplex. Automatic: with Refine, none.",
        unit="share",
        low=0.0,
        high=0.5,
    )
    normalization: str = parameter(
        "auto",
        "Sample scaling",
        "What is equal in all samples: the amount of material (none), the total signal, or the median "
        "ratio to the mean sample. Auto takes none if the data bear that out, and otherwise total. "
        "Peak instead gives every source the same highest level, which suits a designed series.",
        choices=("auto", "none", "total", "median", "peak"),
        advanced=True,
    )
    dimensions: int | None = parameter(
        None,
        "Dimensions",
        "Principal components kept; also the most sources that are tried. Automatic: from the singular values.",
        low=2,
        high=60,
        advanced=True,
    )
    clustering: str = parameter(
        "radius",
        "Clustering",
        "Clusters of a fixed radius, or as many k-means clusters for comparison.",
        choices=("radius", "kmeans"),
        advanced=True,
    )
    search: str = parameter(
        "reconstruction",
        "Vertex search",
        "Drop the vertex that adds least to the reconstruction error, or judge that roughly by the "
        "portion that the other vertices cannot explain.",
        choices=("reconstruction", "unexplained"),
        advanced=True,
    )
    mdl: str = parameter(
        "all",
        "MDL counts",
        "Whether the cost of the proportions counts all features (Wu 2021, equation 4.4) or only those "
        "in the vertices' clusters (equation 5.1).",
        choices=("all", "markers"),
        advanced=True,
    )
    refine: bool = parameter(
        True,
        "Refine",
        "Weigh each feature by its signal and noise, allow for correlated noise in MDL, and move "
        "each vertex from its cluster's centre to the purest "
        "features near it. Off gives CAM as published.",
        advanced=True,
    )
    seed: int = parameter(
        0, "Seed", "Starts k-means and the resampling.", low=0, high=2**31 - 1, advanced=True
    )
