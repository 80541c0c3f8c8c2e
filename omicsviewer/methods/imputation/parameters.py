"""The methods of imputation and their settings."""

from dataclasses import dataclass

from omicsviewer.model.method import Method
from omicsviewer.model.parameters import Parameters, parameter

METHODS = {
    "auto": Method(
        "Automatic", "Predicts from related features and samples, and lower where low values go missing."
    ),
    "row-average": Method("Row average", "The mean of the feature's observed values."),
    "knn": Method("KNN", "The mean of the nearest features, weighted by inverse distance."),
    "lls-distance": Method("LLS by distance", "Least squares on the nearest features."),
    "lls-correlation": Method("LLS by correlation", "Least squares on the most correlated features."),
    "ls": Method("LS", "A weighted mean of regressions, each on one correlated feature."),
    "bpca": Method("BPCA", "Bayesian principal components, which shrink those that are not needed."),
    "nipals": Method("NIPALS", "Principal components found from the observed cells alone."),
    "cam": Method("CAM", "Rebuilds each feature from the sources that are mixed in the samples."),
    "censored": Method("Left-censored", "Takes every missing value to lie below its feature's lowest."),
}


@dataclass(frozen=True)
class ImputeParameters(Parameters):
    method: str = parameter(
        "auto",
        "Method",
        "How missing values are estimated. Auto first finds out how far they are missing because they are low.",
        choices=tuple(METHODS),
    )
    neighbours: int | None = parameter(
        None,
        "Neighbours",
        "Similar features used by KNN, LLS and LS. Automatic: from the size of the table.",
        unit="features",
        low=1,
        high=500,
        log=True,
    )
    components: int | None = parameter(
        None,
        "Components",
        "Principal components of BPCA and NIPALS, or sources of CAM. Automatic: from the data.",
        low=1,
        high=100,
    )
    seed: int = parameter(
        0,
        "Seed",
        "Picks the values hidden for scoring, and subsamples.",
        low=0,
        high=2**31 - 1,
        advanced=True,
    )
