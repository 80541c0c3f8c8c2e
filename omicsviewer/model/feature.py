"""A feature: one ion followed through the cohort. Every per-run array is in run order."""

from dataclasses import dataclass, field
from enum import IntEnum, StrEnum

import numpy as np

from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.samples import Design


class Origin(IntEnum):
    """Where a run's peak came from."""

    DETECTED = 0
    FILLED = 1
    MANUAL = 2
    ABSENT = 3


class Verdict(StrEnum):
    UNREVIEWED = "unreviewed"
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    EXCLUDED = "excluded"


@dataclass(frozen=True)
class Feature:
    """What grouping and the misalignment detector found. Times are corrected seconds."""

    mz: float
    mz_low: float  # the m/z range of its EICs
    mz_high: float
    rt: float
    width: float  # its typical full width at half height
    window_start: float  # the stretch of its EICs, with a margin for drift
    window_end: float
    detected: Floats  # (runs, 3): raw apex, start and end of each run's detected peak; NaN without one
    neighbours: Floats  # (n, 4): run, raw apex, start, end of other features' peaks inside these EICs
    flagged: bool = False
    p_value: float = float("nan")
    reason: str = ""  # why it is flagged, in plain words


@dataclass(frozen=True)
class Eics:
    """A feature's chromatogram in every run, as consecutive scans.

    A row with fewer scans than the longest is padded: its times go on rising and its intensities are 0.
    """

    raw_times: Floats  # (runs, points)
    corrected_times: Floats  # (runs, points)
    intensities: Floats  # (runs, points)
    counts: Ints  # (runs,) how many points of each row were measured


@dataclass(frozen=True)
class Evidence:
    """All that is needed to integrate or realign one feature."""

    feature: Feature
    eics: Eics
    design: Design


@dataclass(frozen=True)
class Scores:
    """NaN where there are too few runs to tell."""

    correlation: float
    overlap: float
    cv: float  # of the areas in the QCs, or in all runs but blanks where there are under three QCs


@dataclass(frozen=True)
class RunPeaks:
    """A feature's peak in each run. Where it is absent, area and apex are NaN; the bounds say where it was sought."""

    apex: Floats  # raw s
    aligned_apex: Floats
    start: Floats  # raw s
    end: Floats
    area: Floats
    origin: Ints


@dataclass(frozen=True)
class Alignment:
    """One feature on one time axis: the globally corrected one, or its own from ncGTW."""

    times: Floats  # (runs, points): where each point of the EICs lands, rising along each row
    rt: float  # the feature's apex and bounds on this axis
    start: float
    end: float
    peaks: RunPeaks
    scores: Scores


@dataclass(frozen=True)
class Realignment:
    """What ncGTW proposes, and whether it passed the checks."""

    alignment: Alignment
    helps: bool
    reason: str  # in plain words: what improved, or which check failed
    used: dict[str, float] = field(default_factory=dict)  # the value that each automatic parameter took
    # (solves, 3): smoothness, fit cost and distance between neighbouring warps, for each solve of stage 1
    cost_curve: Floats = field(default_factory=lambda: np.empty((0, 3)))
