"""The settings of a comparison of groups."""

from dataclasses import dataclass

from omicsviewer.model.parameters import Parameters, parameter


@dataclass(frozen=True)
class CompareParameters(Parameters):
    test: str = parameter(
        "welch",
        "Test",
        "Welch's t-test is for two groups, and the paired one works within subjects. Wilcoxon's goes by ranks, "
        "within subjects if there are pairs. ANOVA takes two or more groups, and two-way ANOVA also the batch.",
        choices=("welch", "paired", "wilcoxon", "anova", "two-way"),
    )
    correction: str = parameter(
        "benjamini-hochberg",
        "Correction",
        "How p-values become q-values. Storey's finds more when many features truly differ.",
        choices=("benjamini-hochberg", "storey"),
    )
    fdr: float = parameter(
        0.05, "False discovery rate", "A hit has a q-value of at most this.", low=0.0001, high=1, log=True
    )
    min_fold_change: float = parameter(
        1.0,
        "Least fold change",
        "A hit changes by at least this factor, up or down. 1 lets every change count.",
        low=1,
        high=100,
        log=True,
    )
    permutations: int = parameter(
        100,
        "Permutations",
        "How often the labels are shuffled when the table comes from a step that saw them.",
        low=10,
        high=2000,
        log=True,
        advanced=True,
    )
    seed: int = parameter(
        0, "Seed", "The same seed gives the same shuffles.", low=0, high=2**31 - 1, advanced=True
    )
