"""The settings of a simulated study. Defaults are table VI of Sun 2012, where that gives one."""

from dataclasses import dataclass

from omicsviewer.model.errors import InputError
from omicsviewer.model.parameters import Parameters, parameter

MOST_PROTEIN_VALUES = 2_000_000  # proteins x samples of both groups


@dataclass(frozen=True)
class PipelineParameters(Parameters):
    # The design
    samples: int = parameter(
        50,
        "Samples",
        "How many samples each of the two groups has.",
        unit="per group",
        low=3,
        high=1000,
        log=True,
    )
    replicates: int = parameter(
        1,
        "MS2 replicates",
        "Tandem runs of each sample. A peptide is identified if any of them finds it.",
        unit="runs",
        low=1,
        high=20,
    )

    # The mixture
    markers: int = parameter(
        20,
        "Markers",
        "Proteins that differ between the groups. Each is as likely to go up as down.",
        unit="proteins",
        low=1,
        high=500,
        log=True,
    )
    background: int = parameter(
        500,
        "Background",
        "Proteins that do not differ between the groups.",
        unit="proteins",
        low=0,
        high=5000,
        log=True,
    )
    fold_change_low: float = parameter(
        1.5,
        "Least fold change",
        "Each marker's fold change is drawn evenly from this to this plus the spread.",
        unit="times",
        low=1,
        high=20,
        log=True,
    )
    fold_change_spread: float = parameter(
        0.5, "Spread of fold change", "How far the greatest fold change lies above the least.", low=0, high=20
    )
    protein_cv: float = parameter(
        0.3,
        "Protein CV",
        "A protein's standard deviation between samples, over its mean in the controls.",
        low=0.01,
        high=2,
        log=True,
    )
    marker_quantile: float = parameter(
        1.0,
        "Marker abundance",
        "Markers come from this lowest share of the abundances: 1 is any, 0.25 the lowest quarter.",
        unit="quantile",
        low=0.001,
        high=1,
    )
    block_size: int = parameter(
        2,
        "Block size",
        "Proteins vary together in blocks of this size, as in a pathway.",
        unit="proteins",
        low=1,
        high=100,
        advanced=True,
    )
    correlation: float = parameter(
        0.6,
        "Block correlation",
        "The correlation of two proteins in one block.",
        low=0,
        high=0.99,
        advanced=True,
    )
    abundance_shape: float = parameter(
        2.0,
        "Abundance shape",
        "The shape of the Gamma distribution of concentrations. Lower means more rare proteins.",
        low=0.05,
        high=100,
        log=True,
        advanced=True,
    )
    abundance_scale: float = parameter(
        1000.0,
        "Abundance scale",
        "The scale of that distribution. The mean concentration is shape times scale.",
        unit="units",
        low=1e-3,
        high=1e12,
        log=True,
        advanced=True,
    )

    # The instrument
    efficiency_low: float = parameter(
        0.1,
        "Least efficiency",
        "The share of a peptide that reaches the detector is drawn evenly from this to the greatest.",
        low=0,
        high=1,
    )
    efficiency_high: float = parameter(
        1.0,
        "Greatest efficiency",
        "The share that reaches the detector of the best peptides.",
        low=0.001,
        high=1,
        advanced=True,
    )
    response: float = parameter(
        5.0,
        "Instrument response",
        "The signal from one unit of concentration.",
        unit="counts per unit",
        low=1e-3,
        high=1e6,
        log=True,
    )
    saturation: float | None = parameter(
        None,
        "Saturation",
        "The highest signal that the detector gives. Left on auto, there is no ceiling.",
        unit="counts",
        low=1,
        high=1e15,
        log=True,
    )
    noise: float = parameter(
        1.0,
        "Noise",
        "Multiplies the variance of the noise, that is both alpha and beta.",
        unit="times",
        low=0,
        high=100,
        log=True,
    )
    noise_alpha: float = parameter(
        0.03,
        "Noise alpha",
        "The variance of a signal is alpha x signal² + beta x signal. Alpha is the squared CV of strong signals.",
        low=0,
        high=10,
        log=True,
        advanced=True,
    )
    noise_beta: float = parameter(
        3.6,
        "Noise beta",
        "The part of the variance that dominates in weak signals.",
        unit="counts",
        low=0,
        high=1e9,
        log=True,
        advanced=True,
    )
    resolution: float = parameter(
        10_000.0,
        "Mass resolution",
        "Mass over the least difference that is told apart. It matters only if overlaps are not resolved.",
        unit="m/Δm",
        low=10,
        high=1e7,
        log=True,
    )

    # Detection and identification
    resolves_overlap: bool = parameter(
        True,
        "Resolves overlaps",
        "The detection algorithm finds peptides that overlap in mass and retention time.",
    )
    detection_gain: float = parameter(
        0.0016,
        "Detection gain",
        "k in the chance of detecting a peptide, k x SNR^p + b.",
        low=0,
        high=1,
        log=True,
        advanced=True,
    )
    detection_power: float = parameter(
        2.0,
        "Detection power",
        "p in the chance of detecting a peptide, k x SNR^p + b.",
        low=0,
        high=5,
        advanced=True,
    )
    detection_floor: float = parameter(
        0.0,
        "Detection floor",
        "b, the chance of detecting the weakest peptide. 1 is perfect detection.",
        low=0,
        high=1,
        advanced=True,
    )
    identifiability: float = parameter(
        0.25, "Identifiability", "The mean chance that one tandem run identifies a peptide.", low=0.01, high=1
    )

    # The analysis
    unique_only: bool = parameter(
        True,
        "Unique peptides only",
        "Leave out peptides that occur in more than one protein of the proteome.",
        advanced=True,
    )
    max_missing: float = parameter(
        0.7,
        "Most missing",
        "Leave out peptides that are missing from more than this share of the samples.",
        low=0,
        high=1,
        advanced=True,
    )
    min_correlation: float = parameter(
        0.6,
        "Least peptide correlation",
        "Keep a peptide if its mean correlation with the others of its protein is above this. -1 keeps all.",
        low=-1,
        high=1,
        advanced=True,
    )
    min_peptides: int = parameter(
        2,
        "Fewest peptides",
        "A protein is quantified only if this many of its peptides pass the filters.",
        unit="peptides",
        low=1,
        high=10,
        advanced=True,
    )
    significance: float = parameter(
        0.05,
        "Significance level",
        "A protein is reported if the p-value of its t-test is below this.",
        low=1e-10,
        high=0.5,
        log=True,
    )
    features: int = parameter(
        20,
        "Features selected",
        "The classifiers use this many proteins, those with the highest t scores.",
        unit="proteins",
        low=1,
        high=200,
        advanced=True,
    )
    neighbours: int = parameter(
        3,
        "Neighbours",
        "How many training samples vote in KNN.",
        unit="samples",
        low=1,
        high=25,
        advanced=True,
    )
    test_samples: int = parameter(
        1000,
        "Test samples",
        "New samples, of both groups together, on which the classifiers are tried.",
        unit="samples",
        low=10,
        high=5000,
        log=True,
        advanced=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.efficiency_low > self.efficiency_high:
            raise InputError(
                f"The least efficiency, {self.efficiency_low:g}, is above the greatest, {self.efficiency_high:g}. "
                "Lower efficiency_low or raise efficiency_high."
            )
        if self.neighbours >= 2 * self.samples:
            raise InputError(
                f"{self.neighbours} neighbours are too many for {self.samples} samples per group. "
                "Lower neighbours or raise samples."
            )
        if self.proteins * 2 * self.samples > MOST_PROTEIN_VALUES:
            raise InputError(
                f"{self.proteins:,} proteins in {2 * self.samples:,} samples are too many to simulate: the limit is "
                f"{MOST_PROTEIN_VALUES:,} values. Lower background or samples."
            )

    @property
    def proteins(self) -> int:
        return self.markers + self.background

    @property
    def most_samples(self) -> int:
        """The most samples per group that can be simulated with this many proteins."""
        return min(1000, MOST_PROTEIN_VALUES // (2 * self.proteins))


SUGGESTED: dict[str, tuple[float, ...]] = {
    "samples": (10, 30, 50, 80, 110),
    "replicates": (1, 2, 3, 4, 5),
    "markers": (2, 5, 10, 20, 40),
    "background": (100, 250, 500, 1000, 2000),
    "fold_change_low": (1.1, 1.25, 1.5, 2.0, 3.0),
    "fold_change_spread": (0.0, 0.25, 0.5, 1.0, 2.0),
    "protein_cv": (0.1, 0.2, 0.3, 0.5, 0.8),
    "marker_quantile": (0.01, 0.05, 0.25, 0.5, 1.0),
    "block_size": (1, 2, 5, 10, 20),
    "correlation": (0.0, 0.2, 0.4, 0.6, 0.8),
    "abundance_shape": (0.25, 0.5, 1.0, 2.0, 4.0),
    "abundance_scale": (30.0, 100.0, 300.0, 1000.0, 3000.0),
    "efficiency_low": (0.1, 0.3, 0.5, 0.7, 0.9),
    "efficiency_high": (0.2, 0.4, 0.6, 0.8, 1.0),
    "response": (0.1, 1.0, 10.0, 100.0, 1000.0),
    "saturation": (1e3, 3e3, 1e4, 3e4, 1e5),
    "noise": (0.25, 0.5, 1.0, 1.5, 2.0),
    "noise_alpha": (0.01, 0.02, 0.03, 0.05, 0.08),
    "noise_beta": (1.0, 3.6, 10.0, 30.0, 100.0),
    "resolution": (100.0, 300.0, 1000.0, 10_000.0, 100_000.0),
    "resolves_overlap": (False, True),
    "detection_gain": (0.0004, 0.0006, 0.0008, 0.0012, 0.0016),
    "detection_power": (1.6, 1.7, 1.8, 1.9, 2.0),
    "detection_floor": (0.0, 0.25, 0.5, 0.75, 1.0),
    "identifiability": (0.1, 0.15, 0.25, 0.5, 0.75),
    "unique_only": (False, True),
    "max_missing": (0.1, 0.3, 0.5, 0.7, 0.9),
    "min_correlation": (0.0, 0.2, 0.4, 0.6, 0.8),
    "min_peptides": (1, 2, 3, 4, 5),
    "significance": (0.0001, 0.001, 0.01, 0.05, 0.1),
    "features": (2, 5, 10, 20, 40),
    "neighbours": (1, 3, 5, 7, 9),
    "test_samples": (100, 200, 500, 1000, 2000),
}
