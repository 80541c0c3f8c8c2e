"""The settings of purification."""

from dataclasses import dataclass

from omicsviewer.model.parameters import Parameters, parameter


@dataclass(frozen=True)
class PurifyParameters(Parameters):
    model: str = parameter(
        "ipm",
        "Model",
        "IPM purifies a table of intensities, SPM the EICs of raw runs, and DDM separates several groups.",
        choices=("ipm", "spm", "ddm"),
    )
    estimator: str = parameter(
        "weighted",
        "Estimator",
        "How IPM finds the proportions: with features weighted by their noise, or as published, with every "
        "ion counting the same. The second needs thousands of iterations.",
        choices=("weighted", "published"),
        advanced=True,
    )
    iterations: int = parameter(
        200,
        "Iterations",
        "The most iterations that IPM may take to find the proportions.",
        low=2,
        high=10_000,
        advanced=True,
    )
    seed: int = parameter(
        0, "Seed", "The same seed gives the same result.", low=0, high=2**31 - 1, advanced=True
    )
