"""The settings of SPM's sampler."""

from dataclasses import dataclass

from omicsviewer.model.parameters import Parameters, parameter


@dataclass(frozen=True)
class SpmParameters(Parameters):
    draws: int = parameter(
        100,
        "Draws",
        "How many draws each of SPM's chains keeps, after a third as many to warm up. "
        "Raise it if the chains disagree.",
        low=20,
        high=5_000,
        log=True,
    )
    chains: int = parameter(
        2,
        "Chains",
        "SPM's chains start at different places; the convergence check asks whether they end alike.",
        low=2,
        high=8,
        advanced=True,
    )
