"""Tryptic peptides of proteins, and their masses."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.parameters import Parameters, parameter

WATER = 18.0105646863
CARBAMIDOMETHYL, OXIDATION = 57.0214637236, 15.9949146221
_RESIDUES = {
    "G": 57.02146372, "A": 71.03711379, "S": 87.03202841, "P": 97.05276385, "V": 99.06841391,
    "T": 101.04767847, "C": 103.00918478, "L": 113.08406398, "I": 113.08406398, "J": 113.08406398,
    "N": 114.04292744, "D": 115.02694303, "Q": 128.05857751, "K": 128.09496302, "E": 129.04259309,
    "M": 131.04048491, "H": 137.05891186, "F": 147.06841391, "U": 150.95363559, "R": 156.10111103,
    "Y": 163.06332853, "W": 186.07931295, "O": 237.14772686,
}  # fmt: skip
_MOST_OXIDATIONS = 2


@dataclass(frozen=True)
class DigestParameters(Parameters):
    missed_cleavages: int = parameter(
        1, "Missed cleavages", "How many sites trypsin may leave uncut inside a peptide.", low=0, high=3
    )
    carbamidomethyl: bool = parameter(
        True, "Carbamidomethyl C", "Cysteines were alkylated with iodoacetamide, which adds 57.0215 Da."
    )
    oxidation: bool = parameter(
        False, "Oxidised M", "Also try each peptide with one or two oxidised methionines."
    )
    shortest: int = parameter(
        5, "Shortest peptide", "Shorter ones match by chance.", unit="residues", low=1, high=50, advanced=True
    )


@dataclass(frozen=True)
class Digest:
    """An entry for each peptide, in the order of the proteins. Sequences are cut out only when asked for."""

    residues: str  # of all proteins, end to end
    protein: Ints
    start: Ints  # in `residues`
    end: Ints
    oxidations: Ints
    mass: Floats  # neutral, monoisotopic

    def sequence(self, index: int) -> str:
        return self.residues[self.start[index] : self.end[index]]


def digest(proteins: Sequence[str], parameters: DigestParameters) -> Digest:
    """Trypsin cuts after K and R, but not before P. A peptide with a residue of unknown mass is left out."""
    residues = "".join(proteins)
    codes = np.frombuffer(residues.encode("ascii"), np.uint8)
    bounds = np.cumsum([0, *map(len, proteins)])
    sites = 1 + np.flatnonzero(np.isin(codes[:-1], list(b"KR")) & (codes[1:] != ord("P")))
    cuts = np.union1d(sites, bounds)
    table = np.full(256, np.nan)
    table[list("".join(_RESIDUES).encode())] = list(_RESIDUES.values())
    table[ord("C")] += CARBAMIDOMETHYL * parameters.carbamidomethyl
    masses, methionines = [
        np.add.reduceat(values, cuts[:-1]) for values in (table[codes], (codes == ord("M")).astype(int))
    ]
    owner = np.searchsorted(bounds, cuts[:-1], side="right") - 1
    columns = [
        np.concatenate(parts)
        for parts in zip(*_joined(cuts, owner, masses, methionines, parameters), strict=True)
    ]
    order = np.lexsort((columns[3], columns[2], columns[1]))
    return Digest(residues, *(column[order] for column in columns))


def _joined(
    cuts: Ints, owner: Ints, masses: Floats, methionines: Ints, parameters: DigestParameters
) -> Iterator[tuple[Ints, Ints, Ints, Ints, Floats]]:
    """The fields of a `Digest` for each number of missed cleavages and of oxidations."""
    for pieces in range(1, parameters.missed_cleavages + 2):
        first = np.arange(max(len(owner) - pieces + 1, 0))
        mass, sites = (
            np.sum([values[first + k] for k in range(pieces)], axis=0) for values in (masses, methionines)
        )
        start, end = cuts[first], cuts[first + pieces]
        usable = (
            (owner[first] == owner[first + pieces - 1])
            & (end - start >= parameters.shortest)
            & ~np.isnan(mass)
        )
        for count in range(1 + _MOST_OXIDATIONS * parameters.oxidation):
            kept = usable & (sites >= count)
            yield (
                owner[first][kept],
                start[kept],
                end[kept],
                np.full(kept.sum(), count),
                mass[kept] + WATER + count * OXIDATION,
            )
