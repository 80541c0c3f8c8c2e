"""The settings of the imputation experiment (Sun 2012, table VIII)."""

import math
from dataclasses import dataclass

from omicsviewer.model.errors import InputError
from omicsviewer.model.parameters import Parameters, parameter

MAX_WORK = 20_000_000  # values handed to one imputer in a repeat; three times the strictest run of the paper

SUGGESTED: dict[str, tuple[float | str, ...]] = {
    "missing_rate": (0.01, 0.05, 0.1, 0.15, 0.25),
    "noise": (0.1, 0.2, 0.3, 0.4, 0.5),
    "variance": (0.04, 0.09, 0.16, 0.25, 0.36),
    "correlation": (0.1, 0.3, 0.5, 0.7, 0.9),
    "samples": (10, 15, 20, 30, 50),
    "selected": (2, 5, 10, 20, 30),
}


@dataclass(frozen=True)
class ExperimentParameters(Parameters):
    noise: float = parameter(
        0.3,
        "Noise",
        "The mean standard deviation of the measurement error. Each feature draws its own, so a few are very noisy.",
        unit="log2",
        low=0.01,
        high=2,
        log=True,
    )
    variance: float = parameter(
        0.16,
        "Variance",
        "The biological variance within a group. 0.09, 0.16 and 0.25 are standard deviations of 0.3, 0.4 and 0.5.",
        unit="log2²",
        low=0.001,
        high=4,
        log=True,
    )
    correlation: float = parameter(
        0.7, "Correlation", "Between the true levels of two features of one block.", low=0, high=0.99
    )
    missing_rate: float = parameter(
        0.1,
        "Missing rate",
        "The share of the values that are discarded, those with the largest error first. 0.1 is 10 %.",
        low=0.01,
        high=0.5,
    )
    samples: int = parameter(
        30,
        "Samples",
        "The samples that the classifier learns from.",
        unit="per group",
        low=5,
        high=200,
        log=True,
    )
    features: int = parameter(
        120,
        "Features",
        "The rows of the table, markers included. Sun used 500, which takes longer.",
        unit="features",
        low=30,
        high=2000,
        log=True,
    )
    markers: int = parameter(
        30,
        "Markers",
        "The features that differ between the groups. They fill whole blocks.",
        unit="features",
        low=0,
        high=500,
    )
    fold_change: float = parameter(
        1.5, "Fold change", "Of a typical marker, up or down.", unit="times", low=1, high=10, log=True
    )
    block_size: int = parameter(
        15,
        "Block size",
        "The features that vary together, as in a pathway.",
        unit="features",
        low=1,
        high=100,
    )
    classifier: str = parameter(
        "knn",
        "Classifier",
        "Linear discriminant analysis, the 3 nearest neighbours, or a linear support vector machine.",
        choices=("lda", "knn", "svm"),
    )
    selection: str = parameter(
        "t-test",
        "Selection",
        "Features are chosen by t-test, or by a floating search among its best, which is slow if many are selected.",
        choices=("t-test", "sffs"),
    )
    selected: int = parameter(
        30,
        "Selected features",
        "The features that the classifier uses. The fewer, the less imputation matters, as quiet ones are taken first.",
        unit="features",
        low=1,
        high=30,
    )
    test_samples: int = parameter(
        30,
        "Test samples",
        "The new samples on which the error is counted. Sun used 100, which takes longer.",
        unit="per group",
        low=5,
        high=500,
        log=True,
        advanced=True,
    )
    test_batch: int = parameter(
        200,
        "Test batch",
        "The test samples that are imputed at a time, beside the training samples. 1 is the strictest and the slowest.",
        unit="samples",
        low=1,
        high=1000,
        log=True,
        advanced=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.markers > self.features:
            raise InputError(
                f"There are more markers ({self.markers}) than features ({self.features}). "
                "Lower the markers or raise the features."
            )
        if self.batches * self.features * 2 * self.samples > MAX_WORK:
            raise InputError(
                f"Imputing {self.batches} test batches beside so large a table would take minutes for each repeat. "
                "Raise the test batch, or lower the test samples, the samples or the features."
            )

    @property
    def batches(self) -> int:
        return math.ceil(2 * self.test_samples / self.test_batch)
