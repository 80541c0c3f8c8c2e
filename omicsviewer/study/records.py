"""What a study holds. The kinds' names and the dataclasses' fields are the file format.

*Decisions* are written only by the analyst's edits, and undo restores them. *Results* are written only by
steps, and can always be computed again from the runs and the decisions. So no job can lose a decision.
"""

from dataclasses import dataclass, field

import numpy as np

from omicsviewer.methods.alignment.features import GroupingParameters
from omicsviewer.methods.alignment.realign import RealignParameters
from omicsviewer.methods.peaks.detection import PeakParameters
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.feature import Alignment, Feature, Realignment, RunPeaks, Scores, Verdict
from omicsviewer.model.parameters import Parameters, parameter
from omicsviewer.model.peak_list import PeakList
from omicsviewer.model.peaks import Correction, Peaks
from omicsviewer.model.run import Run
from omicsviewer.model.samples import Design, Sample
from omicsviewer.study.storage.store import Kind

# Decisions


@dataclass(frozen=True)
class ReadingParameters(Parameters):
    polarity: str = parameter(
        "auto",
        "Polarity",
        "Which scans to use where a run switches polarity. Auto takes the one with more scans.",
        choices=("auto", "positive", "negative"),
    )


@dataclass(frozen=True)
class RunFile:
    """Keyed by the run's name."""

    path: str  # relative to the study file where that is possible, with forward slashes
    absolute_path: str  # where it was last seen, for a study that was moved without its runs
    acquired: str = ""
    excluded: bool = False
    note: str = ""


@dataclass(frozen=True)
class Outcome:
    """A feature's alignment in a few numbers."""

    rt: float
    scores: Scores
    found: int  # runs in which the peak is not absent


@dataclass(frozen=True)
class Place:
    """Enough to know a feature again after reprocessing, when the common time axis may have moved."""

    mz: float
    rt: float
    apexes: dict[str, float]  # raw time in a few runs


@dataclass(frozen=True)
class Acceptance:
    """What was on screen when the analyst accepted."""

    outcome: Outcome
    realigned: bool
    parameters: RealignParameters
    cohort: str  # digest of the cohort at the time


@dataclass(frozen=True)
class Review:
    """Everything the analyst said of one feature. Runs are named, so that it outlives a change of runs."""

    place: Place
    verdict: Verdict = Verdict.UNREVIEWED
    analyst_flag: bool = False
    note: str = ""
    wants_realignment: bool = False  # asked for on a feature that nobody flagged
    parameters: RealignParameters | None = None  # None follows the study's
    pins: dict[str, float] = field(default_factory=dict)  # raw apex time by run
    bounds: tuple[float, float] | None = None  # s from the feature's apex, so they hold on either axis
    run_bounds: dict[str, tuple[float, float]] = field(default_factory=dict)  # raw s
    absent: tuple[str, ...] = ()
    accepted: Acceptance | None = None
    merged_into: str = ""  # then it is no longer listed

    @property
    def changes_peaks(self) -> bool:
        return bool(self.bounds or self.run_bounds or self.absent)


@dataclass(frozen=True)
class AcceptedPeaks:
    """The peaks that the analyst accepted, which later automatic runs leave alone."""

    runs: tuple[str, ...]
    peaks: RunPeaks
    rt: float


@dataclass(frozen=True)
class CustomFeature:
    """A feature as the analyst made it: by a split, a merge, another m/z tolerance, or from nothing.

    It takes the place of the automatic feature with the same identifier, if there is one.
    """

    place: Place
    feature: Feature
    runs: tuple[str, ...]  # what its per-run arrays refer to
    corrected_apexes: Floats  # (runs,) to follow the common time axis when reprocessing moves it


READING = Kind("reading parameters", ReadingParameters)
PEAK_PARAMETERS = Kind("peak parameters", PeakParameters)
GROUPING_PARAMETERS = Kind("grouping parameters", GroupingParameters)
REALIGN_PARAMETERS = Kind("realign parameters", RealignParameters)
RUN = Kind("run", RunFile)
SAMPLE = Kind("sample", Sample)
REVIEW = Kind("review", Review)
ACCEPTED = Kind("accepted peaks", AcceptedPeaks)
CUSTOM = Kind("custom feature", CustomFeature)
PEAK_LIST = Kind("peak list", PeakList)  # features start from these, not from our own peaks

# Results


@dataclass(frozen=True)
class RunSource:
    """Which file content a run was read from, and what its peaks were detected with."""

    content_hash: str
    stamp: str  # size and modification time: while they hold, the file need not be hashed again
    detection: str  # digest of the parameters


@dataclass(frozen=True)
class RunTraces:
    times: Floats
    total_ion_current: Floats
    base_peak: Floats

    @classmethod
    def of(cls, run: Run) -> "RunTraces":
        return cls(run.times, run.total_ion_current().astype(np.float32), run.base_peak())


@dataclass(frozen=True)
class EstimatedPeakParameters:
    given: str  # digest of the parameters that the estimate completes, and of the runs that it was taken from
    used: PeakParameters
    polarity: int  # one for the whole cohort


@dataclass(frozen=True)
class Cohort:
    """The runs that the features were found in, in run order."""

    runs: tuple[str, ...]
    design: Design
    scan_times: Floats  # of all runs, end to end
    scan_offsets: Ints  # (runs + 1,)
    corrections: tuple[Correction, ...]
    peak_parameters: PeakParameters  # with no value left automatic
    polarity: int
    used: dict[str, float]  # the value that each automatic grouping parameter took
    warnings: tuple[str, ...]
    inputs: str  # digest of the decisions that it rests on
    contents: str  # digest of the runs' peaks
    outliers: dict[str, str] = field(default_factory=dict)  # why each outlying run stands out


@dataclass(frozen=True)
class FeatureEntry:
    """What the list needs of a feature."""

    place: Place
    flagged: bool
    p_value: float
    reason: str
    width: float
    height: float  # median over the runs that have the peak
    before: Outcome


@dataclass(frozen=True)
class FeatureData:
    """A feature with its EICs. Times are left out, as the cohort's scan times and corrections give them."""

    feature: Feature
    first_scans: Ints
    counts: Ints
    intensities: Floats


@dataclass(frozen=True)
class ProposalEntry:
    """What the list needs of a realignment. Keyed by the feature's data and the request, as `PROPOSAL` is."""

    outcome: Outcome
    helps: bool
    reason: str


RUN_SOURCE = Kind("run source", RunSource)
RUN_TRACES = Kind("run traces", RunTraces)
RUN_PEAKS = Kind("run peaks", Peaks)
ESTIMATE = Kind("estimated peak parameters", EstimatedPeakParameters)
COHORT = Kind("cohort", Cohort)
FEATURE = Kind("feature", FeatureEntry)
FEATURE_DATA = Kind("feature data", FeatureData)
BASELINE = Kind("global alignment", Alignment)  # without its times
PROPOSAL_ENTRY = Kind("proposal summary", ProposalEntry)
PROPOSAL = Kind("proposal", Realignment)
