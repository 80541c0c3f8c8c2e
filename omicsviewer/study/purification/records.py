"""What a study keeps of a purification. Each record is keyed by the name of the purified table."""

from dataclasses import dataclass, field

from omicsviewer.methods.purification.parameters import PurifyParameters
from omicsviewer.model.arrays import Floats
from omicsviewer.model.table import Table
from omicsviewer.study.contrast import Contrast
from omicsviewer.study.storage.store import Kind


@dataclass(frozen=True)
class PurifyRequest:
    table: str
    contrast: Contrast
    scale: str = "auto"  # one of scales.SCALES
    parameters: PurifyParameters = field(default_factory=PurifyParameters)


@dataclass(frozen=True)
class Projection:
    """The cases and controls before and after, on principal components that were fitted to both together."""

    samples: tuple[str, ...]
    groups: tuple[str, ...]
    before: Floats  # (samples, 2)
    after: Floats  # (samples, 2)
    explained: Floats  # (2,) in percent


@dataclass(frozen=True)
class Eics:
    """The peaks of the purified samples, in the table's unit: a peak's scans add up to its value."""

    features: tuple[str, ...]
    times: Floats  # (features, scans) on the aligned axis, in seconds
    observed: Floats  # (features, samples, scans)
    purified: Floats  # likewise

    def of(self, feature: str) -> tuple[Floats, Floats, Floats]:
        """Times (scans,), then the observed and the purified EICs, both (samples, scans)."""
        row = self.features.index(feature)
        return self.times[row], self.observed[row], self.purified[row]


@dataclass(frozen=True)
class Purified:
    request: PurifyRequest
    samples: tuple[str, ...]  # those that were purified: the cases, and under DDM the controls too
    groups: tuple[str, ...]  # of each of them
    purity: Floats  # (samples,)
    names: tuple[str, ...]  # of the contaminants, which are the control samples; under DDM, of the sources
    shares: Floats  # (samples, names)
    group_names: tuple[str, ...]
    group_shares: Floats  # (samples, group_names): `shares`, with the controls of each group added up
    profiles: Floats  # (features, samples), linear
    objective: Floats  # (iterations,), higher is better
    second_step: int  # the index in `objective` at which step 2 starts; 0 if there is only one step
    converged: bool
    check: str  # the convergence check, in a sentence
    projection: Projection
    used: dict[str, float]  # settings that were taken from the data
    warnings: tuple[str, ...]
    eics: Eics | None = None  # SPM only


@dataclass(frozen=True)
class Shapes:
    """The shapes of a table's peaks."""

    times: Floats  # (features, scans) on the aligned axis, in seconds
    shares: Floats  # (features, samples, scans): the share of each value in each scan


PURIFICATION = Kind("purification", Purified)
# What it was made from, so that it can be redone with other labels whatever has become of its parent. Contents
# are stored by their digest, so an input that equals the parent takes no room.
INPUT = Kind("purification input", Table)
SHAPES = Kind("purification shapes", Shapes)
KINDS = (PURIFICATION, INPUT, SHAPES)
