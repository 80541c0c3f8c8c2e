"""Realigns one feature with ncGTW."""

from dataclasses import dataclass

from omicsviewer.model.parameters import Parameters, parameter


@dataclass(frozen=True)
class RealignParameters(Parameters):
    structure: str = parameter(
        "line",
        "Structure",
        "Which runs should be warped alike. Line: neighbours in run order. Block: the runs of one batch. "
        "Uniform: all runs.",
        choices=("line", "block", "uniform"),
    )
    smoothness: float | None = parameter(
        None,
        "Smoothness",
        "How alike the warps of neighbouring runs must be. Low values follow every peak, even a wrong one; "
        "high values leave the runs as they are.",
        low=1e-4,
        high=10.0,
        log=True,
    )
    consistency: float | None = parameter(
        None,
        "Consistency",
        "How closely the common time axis must follow the alignments of pairs of runs. "
        "Low values leave the runs as they are.",
        low=1e-3,
        high=10.0,
        log=True,
        advanced=True,
    )
    max_shift: float | None = parameter(
        None,
        "Max shift",
        "The furthest that a run's peak may be moved from where the global correction put it.",
        unit="s",
        low=0.1,
        high=300.0,
        log=True,
    )
    group_size: int | None = parameter(
        None,
        "Group size",
        "How many runs are aligned at once; the groups are then aligned with each other. Large groups are slow.",
        unit="runs",
        low=3,
        high=20,
        advanced=True,
    )
