"""Names for peptides, by mass alone: from a digested FASTA file, or from a list of masses."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from omicsviewer.formats.sequences import is_fasta, read_fasta, read_masses
from omicsviewer.methods.chemistry.isotopes import AVERAGINE, to_average
from omicsviewer.methods.peptides.digestion import DigestParameters, digest
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.molecule import Molecule
from omicsviewer.model.parameters import parameter
from omicsviewer.study.storage.log import Edit
from omicsviewer.study.storage.store import Kind
from omicsviewer.study.study import Study

_AVERAGE_PER_MONOISOTOPIC = float(to_average(1.0, AVERAGINE))
_AVERAGE_PPM = 1000.0  # the least tolerance for a mass whose isotopes were not resolved
_MOST_MATCHES = 20  # of one molecule
_DECOY_SHIFTS = (-11, -7, -5, 5, 7, 11)  # in steps of a typical peptide's mass for each dalton
_PEPTIDE_DALTON = 1.000495
_DOUBTFUL_SHARE = 0.5  # of the matches that chance may give before the analyst is warned


@dataclass(frozen=True)
class MatchParameters(DigestParameters):
    match_tolerance: float = parameter(
        10.0,
        "Match tolerance",
        "How far a mass may lie from its match.",
        unit="ppm",
        low=0.1,
        high=2000,
        log=True,
    )


@dataclass(frozen=True)
class Known:
    """What peptides are matched to. It has proteins or masses."""

    file_name: str
    proteins: dict[str, str] = field(default_factory=dict)
    names: tuple[str, ...] = ()
    masses: tuple[float, ...] = ()  # neutral

    @property
    def summary(self) -> str:
        count, noun = (len(self.proteins), "protein") if self.proteins else (len(self.masses), "mass")
        return f"{count:,} {noun}" + ("" if count == 1 else "es" if noun == "mass" else "s")


@dataclass(frozen=True)
class Match:
    name: str  # a sequence, or the name in the list
    protein: str  # empty for a list
    mass: float
    error_ppm: float  # observed less known


KNOWN = Kind("known peptides", Known)
MATCH_PARAMETERS = Kind("match parameters", MatchParameters)


def read_known(path: Path) -> Known:
    if is_fasta(path):
        return Known(path.name, read_fasta(path))
    names, masses = zip(*read_masses(path), strict=True)
    return Known(path.name, names=names, masses=masses)


def known(study: Study) -> Known | None:
    return study.store.get(KNOWN)


def set_known(study: Study, given: Known | None) -> None:
    old, new = (each.file_name if each else "nothing" for each in (known(study), given))
    study.store.write({(KNOWN, ""): given}, Edit("Match peptides to", "", old, new))


def matches(study: Study, molecules: Sequence[Molecule]) -> list[tuple[Match, ...]]:
    """For each molecule, the nearest first. The first call after a change digests, which may take a second."""
    index = _index(study)
    return [index.near(molecule) if index else () for molecule in molecules]


def chance_matches(study: Study, molecules: Sequence[Molecule]) -> float:
    """How many of the molecules would match by chance: the mean number that do with their masses shifted."""
    index = _index(study)
    if not index:
        return 0.0
    spans = (
        index.span(molecule, shift * _PEPTIDE_DALTON) for shift in _DECOY_SHIFTS for molecule in molecules
    )
    return sum(map(bool, spans)) / len(_DECOY_SHIFTS)


def doubts(study: Study, molecules: Sequence[Molecule]) -> list[str]:
    """A warning, if chance would give much of what matches."""
    given, matched = known(study), sum(map(bool, matches(study, molecules)))
    chance = min(chance_matches(study, molecules), matched)
    if not given or chance < max(_DOUBTFUL_SHARE * matched, 1):
        return []
    return [
        f"{given.file_name}: chance alone would give about {chance:,.0f} of the {matched:,} matches. "
        "Match to fewer candidates, or narrow the match tolerance."
    ]


@dataclass(frozen=True)
class _Index:
    masses: Floats  # rising
    entries: Ints  # what each is, for `describe`
    describe: Callable[[int], tuple[str, str]]
    tolerance: float
    is_digest: bool  # then its masses are monoisotopic; a list's are taken to be of the molecule's kind

    def _factor(self, molecule: Molecule) -> float:
        return _AVERAGE_PER_MONOISOTOPIC if molecule.is_average and self.is_digest else 1.0

    def span(self, molecule: Molecule, shift: float = 0.0) -> range:
        mass = (molecule.mass + shift) / self._factor(molecule)
        reach = 1e-6 * mass * max(self.tolerance, _AVERAGE_PPM * molecule.is_average)
        return range(*np.searchsorted(self.masses, [mass - reach, mass + reach]))

    def near(self, molecule: Molecule) -> tuple[Match, ...]:
        span = self.span(molecule)
        masses = self.masses[span.start : span.stop] * self._factor(molecule)
        errors = 1e6 * (molecule.mass - masses) / masses
        return tuple(
            Match(*self.describe(int(self.entries[span[k]])), float(masses[k]), float(errors[k]))
            for k in np.argsort(np.abs(errors), kind="stable")[:_MOST_MATCHES].tolist()
        )


def _index(study: Study) -> _Index | None:
    content = study.store.digest(KNOWN)
    return _indexed(_Keyed(content, study), study.settings(MATCH_PARAMETERS)) if content else None


@dataclass(frozen=True)
class _Keyed:
    content: str
    study: Study = field(compare=False)


@functools.lru_cache(maxsize=1)
def _indexed(keyed: _Keyed, parameters: MatchParameters) -> _Index:
    given = keyed.study.store.require(KNOWN)
    peptides = digest(list(given.proteins.values()), parameters) if given.proteins else None
    proteins = list(given.proteins)

    def describe(entry: int) -> tuple[str, str]:
        if peptides is None:
            return given.names[entry], ""
        return peptides.sequence(entry) + " +O" * int(peptides.oxidations[entry]), proteins[
            peptides.protein[entry]
        ]

    masses = peptides.mass if peptides else np.array(given.masses)
    order = np.argsort(masses, kind="stable")
    return _Index(masses[order], order, describe, parameters.match_tolerance, peptides is not None)
