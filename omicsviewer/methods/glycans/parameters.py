"""The settings of GPA."""

from dataclasses import dataclass, replace

from omicsviewer.model.parameters import Parameters, parameter


@dataclass(frozen=True)
class GlycanParameters(Parameters):
    derivative: str = parameter(
        "native",
        "Derivative",
        "Whether the glycans were permethylated before they were measured.",
        choices=("native", "permethylated"),
    )
    reduced: bool = parameter(False, "Reduced", "The reducing end was reduced to an alditol.")
    correlation: float = parameter(
        0.9,
        "Correlation",
        "Two ions are linked if their chromatograms correlate at least this well. "
        "Raise it to part glycans that elute together; lower it to join ragged ions to their glycan.",
        low=0.5,
        high=1,
    )
    mass_tolerance: float | None = parameter(
        None,
        "Mass tolerance",
        "How far a mass may lie from its adduct or composition, once the run's systematic error is removed.",
        unit="ppm",
        low=0.5,
        high=100,
        log=True,
    )
    max_charge: int = parameter(5, "Highest charge", "The highest charge state to look for.", low=1, high=8)
    signal_to_noise: float = parameter(
        3.0,
        "Signal to noise",
        "How many times the noise an ion's highest isotope must rise above its baseline.",
        low=1,
        high=1000,
        log=True,
    )
    peak_width: float | None = parameter(
        None,
        "Peak width",
        "Typical width of a peak at half its height. Raise it if ragged peaks are split; "
        "lower it if isomers are joined.",
        unit="s",
        low=0.05,
        high=600,
        log=True,
        advanced=True,
    )

    def for_ions(self) -> "GlycanParameters":
        """Only what `find_ions` reads: while this stays the same, the ions need not be sought again."""
        return replace(self, reduced=False, correlation=GlycanParameters.correlation, mass_tolerance=None)
