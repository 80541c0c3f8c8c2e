"""What a study holds of peptides and glycans. As in `study.records`, edits write decisions and steps results."""

from dataclasses import dataclass
from typing import Any

from omicsviewer.methods.glycans.parameters import GlycanParameters
from omicsviewer.methods.glycans.result import GlycanFit, Ions
from omicsviewer.methods.peptides.parameters import LEAST_PROBABILITY, PeptideParameters
from omicsviewer.methods.peptides.result import SpectrumFit
from omicsviewer.methods.peptides.run.result import RunFit
from omicsviewer.model.arrays import Floats
from omicsviewer.model.feature import Verdict
from omicsviewer.model.molecule import Molecule
from omicsviewer.model.parameters import Parameters, parameter
from omicsviewer.study.storage.store import Kind, digest_of

PEPTIDES, GLYCANS = KINDS = "peptides", "glycans"
TimeRange = tuple[float, float]  # raw s

# Decisions


@dataclass(frozen=True)
class Threshold(Parameters):
    min_probability: float = parameter(
        0.5,
        "Lowest probability",
        "An unreviewed peptide counts if its probability is at least this.",
        low=LEAST_PROBABILITY,
        high=1,
    )


@dataclass(frozen=True)
class Library:
    """The analyst's glycans, in place of the generated N-glycans."""

    file_name: str
    compositions: tuple[str, ...]


@dataclass(frozen=True)
class ScanRange:
    """Keyed by a run whose peptides are sought in the sum of these scans."""

    start: float
    end: float


@dataclass(frozen=True)
class MoleculeReview:
    """Everything the analyst said of one molecule."""

    fitted: Molecule  # as it was then: its mass and time are the place by which it is known again
    molecule: Molecule  # with the corrections
    verdict: Verdict = Verdict.UNREVIEWED
    name: str = ""
    composition_chosen: bool = False  # even if it is the one that was first anyway

    @property
    def is_corrected(self) -> bool:
        differs = digest_of(self.molecule) != digest_of(self.fitted)  # NaN times are never equal
        return bool(self.name) or self.composition_chosen or differs

    @property
    def holds_molecule(self) -> bool:
        """Whether it stays as the analyst saw it, whatever a later fit finds."""
        return self.verdict is Verdict.ACCEPTED or self.is_corrected


PEPTIDE_PARAMETERS = Kind("peptide parameters", PeptideParameters)
GLYCAN_PARAMETERS = Kind("glycan parameters", GlycanParameters)
PARAMETERS: dict[str, Kind[Any]] = {PEPTIDES: PEPTIDE_PARAMETERS, GLYCANS: GLYCAN_PARAMETERS}
THRESHOLD = Kind("peptide threshold", Threshold)
LIBRARY = Kind("glycan library", Library)
SCAN_RANGE = Kind("scan range", ScanRange)
REVIEW = Kind("molecule review", MoleculeReview)

# Results


@dataclass(frozen=True)
class Source:
    """The file content that a fit was made from."""

    content_hash: str
    stamp: str
    polarity: int


@dataclass(frozen=True)
class Fit:
    """What lists need of one run's peptides or glycans."""

    inputs: str  # digest of the decisions that it rests on
    source: Source
    molecules: tuple[Molecule, ...]
    used: dict[str, float]  # the value that each automatic parameter took
    warnings: tuple[str, ...]
    scans: TimeRange | None = None  # if it is of a sum of scans
    ion_inputs: str = ""  # for glycans: digest of the decisions that their ions rest on


@dataclass(frozen=True)
class FitHistory:
    inputs: tuple[str, ...]  # of the fits that are kept of a run, the newest first


@dataclass(frozen=True)
class FittedSpectrum:
    mz: Floats
    intensities: Floats
    scan_count: int
    fit: SpectrumFit


HISTORY = Kind("molecule fit history", FitHistory)
FIT = Kind("molecule fit", Fit)
SPECTRUM_FIT = Kind("peptide spectrum fit", FittedSpectrum)
RUN_FIT = Kind("peptide run fit", RunFit)
GLYCAN_IONS = Kind("glycan ions", Ions)
GLYCAN_FIT = Kind("glycan fit", GlycanFit)
DETAILS: tuple[Kind[Any], ...] = (SPECTRUM_FIT, RUN_FIT, GLYCAN_IONS, GLYCAN_FIT)
