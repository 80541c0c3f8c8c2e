"""What a study keeps of a purification. Each record is keyed by the name of the purified table."""

from dataclasses import dataclass, field

import numpy as np

from omicsviewer.methods.purification.ddm import DdmParameters
from omicsviewer.methods.purification.parameters import PurifyParameters
from omicsviewer.methods.purification.spm import Convergence, SpmParameters
from omicsviewer.methods.purification.spm.shape import density
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.table import Table
from omicsviewer.study.contrast import Contrast
from omicsviewer.study.storage.store import Kind


@dataclass(frozen=True)
class PurifyRequest:
    table: str
    contrast: Contrast
    scale: str = "auto"  # one of scales.SCALES
    parameters: PurifyParameters = field(default_factory=PurifyParameters)
    spm: SpmParameters = field(default_factory=SpmParameters)
    ddm: DdmParameters = field(default_factory=DdmParameters)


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
    """The peaks of the purified samples."""

    features: tuple[str, ...]
    bounds: Floats  # (features, 2) on the aligned axis, in seconds
    counts: Ints  # (features,) of scans
    scans: Floats  # (features, samples, scans): the observed area in each; NaN past the count
    shapes: Floats  # (features, samples, 3) as SPM fitted them; NaN where it could not
    areas: Floats  # (features, samples) purified

    def of(self, feature: str) -> tuple[Floats, Floats, Floats]:
        """Times (scans,), then the observed and the purified EICs above their baselines, (samples, scans).

        Both are NaN for a sample without a peak. A peak that was not fitted keeps its observed shape.
        """
        row = self.features.index(feature)
        (start, end), count = self.bounds[row], self.counts[row]
        places, scans = (np.arange(count) + 0.5) / count, self.scans[row, :, :count].astype(float)
        totals = scans.sum(axis=1, keepdims=True)
        shares = scans / np.where(totals > 0, totals, np.nan)
        for sample, shape in enumerate(self.shapes[row].astype(float)):
            if np.isfinite(shape).all():
                shares[sample] = density(places, shape) / count
        step = (end - start) / count
        return start + places * (end - start), scans / step, shares * self.areas[row, :, None] / step


@dataclass(frozen=True)
class Purified:
    request: PurifyRequest
    samples: tuple[str, ...]  # those that were purified: the cases, and under DDM the controls too
    groups: tuple[str, ...]  # of each of them
    purity: Floats  # (samples,)
    names: tuple[
        str, ...
    ]  # of the contaminants, which are the control samples; under DDM, the sources and noise
    shares: Floats  # (samples, names); a row and its purity add up to 1, but under DDM the row alone does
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
    convergence: Convergence | None = None  # of SPM's chains


PURIFICATION = Kind("purification", Purified)
# What it was made from, so that it can be redone with other labels whatever has become of its parent. Contents
# are stored by their digest, so an input that equals the parent takes no room.
INPUT = Kind("purification input", Table)
KINDS = (PURIFICATION, INPUT)
