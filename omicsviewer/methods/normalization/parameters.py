"""The methods of normalization and their settings."""

from dataclasses import dataclass

from omicsviewer.model.method import Method
from omicsviewer.model.parameters import Parameters, parameter

METHODS = {
    "shared-gp": Method(
        "Shared Gaussian process",
        "Removes dilution, batch steps and drift, learning from all features at once.",
    ),
    "gprm": Method("GPRM", "Fits a Gaussian process to the QCs of each feature alone."),
    "loess": Method("LOESS", "Fits a local regression of fixed span to the QCs of each feature."),
    "loess-cv": Method(
        "LOESS, cross-validated", "Fits a local regression whose span best predicts left-out QCs."
    ),
    "tic": Method("Total ion count", "Gives every injection the same total intensity."),
    "median": Method("Median scale", "Gives every injection the same median intensity."),
    "quantile": Method("Quantile", "Gives every injection the same distribution of intensities."),
    "ma-linear": Method("MA linear", "Removes a bias that is linear in log intensity from each injection."),
    "ma-loess": Method(
        "MA LOESS", "Removes a bias that is a smooth curve of log intensity from each injection."
    ),
    "internal-standards": Method(
        "Internal standards", "Divides each injection by the level of chosen standards."
    ),
    "stable-features": Method(
        "Stable features", "Divides each injection by the level of the least variable features."
    ),
    "pqn": Method(
        "Probabilistic quotient", "Divides each injection by its median ratio to a reference profile."
    ),
    "none": Method("None", "Corrects nothing. Filters, transform and scaling still apply."),
}
KERNELS = {"matern-1/2": 0.5, "matern-3/2": 1.5, "matern-5/2": 2.5}
TRANSFORMS = ("none", "log2", "log10", "square-root")
SCALINGS = ("none", "centre", "auto", "pareto", "range", "vast", "level")


@dataclass(frozen=True)
class NormalizeParameters(Parameters):
    method: str = parameter("shared-gp", "Method", "How the table is corrected.", choices=tuple(METHODS))
    kernel: str = parameter(
        "matern-3/2",
        "Kernel",
        "How smooth the Gaussian processes take the drift to be: 1/2 is rough, 5/2 smooth.",
        choices=tuple(KERNELS),
    )
    span: float = parameter(
        0.75, "LOESS span", "The share of the points that each local regression uses.", low=0.1, high=1.0
    )
    components: int | None = parameter(
        None,
        "Shared components",
        "How many patterns of technical variation, learned from the QCs, the shared Gaussian process removes from"
        " each injection. Automatic takes those that stand out of the noise.",
        low=0,
        high=10,
    )
    max_qc_rsd: float = parameter(
        0.0,
        "Largest QC RSD",
        "Drop features whose QCs vary by more than this after correction; 30 % is usual. 0 keeps all.",
        unit="%",
        low=0,
        high=100,
    )
    min_blank_ratio: float = parameter(
        0.0,
        "Least ratio to blanks",
        "Drop features that are not this many times higher in samples than in blanks; 3 is usual. 0 keeps all.",
        low=0,
        high=100,
    )
    transform: str = parameter(
        "none", "Transform", "Applied to the corrected intensities.", choices=TRANSFORMS
    )
    scaling: str = parameter(
        "none",
        "Scaling",
        "Subtracts each feature's mean, then divides by nothing (centre), its standard deviation (auto), the root of"
        " that (pareto), its range, its variance over its mean (vast) or its mean (level).",
        choices=SCALINGS,
    )
