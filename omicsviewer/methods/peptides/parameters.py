"""What an analyst can set about peptide detection."""

from dataclasses import dataclass

from omicsviewer.model.errors import InputError
from omicsviewer.model.parameters import Parameters, parameter

LEAST_PROBABILITY = 0.02  # every candidate above this is returned, so a threshold needs no new fit


@dataclass(frozen=True)
class PeptideParameters(Parameters):
    max_charge: int = parameter(
        5, "Highest charge", "Charge states from 1 to this are tried.", low=1, high=12
    )
    min_mass: float = parameter(
        400.0, "Lowest mass", "Lighter peptides are not reported.", unit="Da", low=100, high=30000, log=True
    )
    max_mass: float = parameter(
        10000.0,
        "Highest mass",
        "Heavier peptides are not reported.",
        unit="Da",
        low=100,
        high=30000,
        log=True,
    )
    ppm: float | None = parameter(
        None,
        "m/z tolerance",
        "How far a peak may lie from where its peptide puts it.",
        unit="ppm",
        low=0.5,
        high=500,
        log=True,
    )
    resolution: float | None = parameter(
        None,
        "Resolution",
        "m/z over the width of a peak at half its height, in the middle of a profile spectrum.",
        low=50,
        high=2_000_000,
        log=True,
        advanced=True,
    )
    rounds: int = parameter(
        300,
        "Rounds",
        "Rounds of the Gibbs sampler. More give steadier probabilities and take longer.",
        low=20,
        high=100_000,
        log=True,
        advanced=True,
    )
    seed: int = parameter(
        0, "Seed", "The same seed gives the same result.", low=0, high=2**31 - 1, advanced=True
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.min_mass >= self.max_mass:
            raise InputError(
                f"The lowest mass, {self.min_mass:g} Da, must be below the highest, {self.max_mass:g} Da."
            )
