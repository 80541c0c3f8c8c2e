"""The proteins that a simulated study draws from, digested once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.peptides.digestion import Digest, DigestParameters, digest
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.errors import InputError

SHORTEST, LONGEST = 7, 35  # residues of a peptide that a search would consider
MOST_RESIDUES = 50_000_000

# Minutes that a residue adds on C18 at pH 2 (Guo, Mant, Taneja, Parker and Hodges 1986).
_RETENTION = {
    "W": 8.8, "F": 8.1, "L": 8.1, "I": 7.4, "M": 5.5, "V": 5.0, "Y": 4.5, "C": 2.6, "P": 2.0, "A": 2.0,
    "E": 1.1, "T": 0.6, "D": 0.2, "Q": 0.0, "S": -0.2, "G": -0.2, "R": -0.6, "N": -0.6, "H": -2.1, "K": -2.1,
}  # fmt: skip
_RUN_MINUTES = 100.0
_HUMAN_PERCENT = {
    "A": 7.0, "C": 2.3, "D": 4.7, "E": 7.1, "F": 3.7, "G": 6.6, "H": 2.6, "I": 4.3, "K": 5.7, "L": 10.0,
    "M": 2.1, "N": 3.6, "P": 6.3, "Q": 4.8, "R": 5.6, "S": 8.3, "T": 5.4, "V": 6.0, "W": 1.2, "Y": 2.7,
}  # fmt: skip
_MEDIAN_LENGTH, _LOG_LENGTH_SD = 415, 0.75
_SHARE_WITH_RELATIVE = 0.1


@dataclass(frozen=True, eq=False)
class Proteome:
    """Protein `i` yields the distinct peptides `peptides[starts[i] : starts[i + 1]]`."""

    starts: Ints  # (proteins + 1,)
    peptides: Ints  # indices of the three arrays below
    mass: Floats  # Da
    retention: Floats  # in lengths of the run
    shared: Bools  # occurs in more than one protein

    def __len__(self) -> int:
        return len(self.starts) - 1


def proteome_of(sequences: Sequence[str]) -> Proteome:
    """Digest with trypsin, without missed cleavages. A sequence given twice counts once."""
    proteins = list(dict.fromkeys(sequence.upper() for sequence in sequences if sequence))
    _check(proteins)
    pieces = digest(proteins, DigestParameters(missed_cleavages=0, shortest=SHORTEST))
    usable = np.flatnonzero(pieces.end - pieces.start <= LONGEST)
    if not usable.size:
        raise InputError(
            f"Trypsin cuts no peptide of {SHORTEST} to {LONGEST} residues from these sequences. "
            "Give a FASTA file of proteins."
        )
    first, species = np.unique(_first_alike(pieces, usable), return_inverse=True)
    links = np.sort(pieces.protein[usable] * len(first) + species)
    protein, peptides = np.divmod(links[np.diff(links, prepend=-1) > 0], len(first))
    return Proteome(
        starts=np.searchsorted(protein, np.arange(len(proteins) + 1)),
        peptides=peptides,
        mass=pieces.mass[first],
        retention=_retention(pieces, first),
        shared=np.bincount(peptides) > 1,
    )


def synthetic_proteome(seed: int = 0, proteins: int = 4000) -> Proteome:
    return proteome_of(synthetic_sequences(seed, proteins))


def synthetic_sequences(seed: int, proteins: int) -> list[str]:
    """Log-normal lengths and human residue frequencies. One in ten copies up to half of an earlier one."""
    rng = np.random.default_rng(seed)
    lengths = np.clip(rng.lognormal(np.log(_MEDIAN_LENGTH), _LOG_LENGTH_SD, proteins), 50, 5000).astype(int)
    urn = "".join(residue * round(10 * percent) for residue, percent in _HUMAN_PERCENT.items())
    codes = np.frombuffer(urn.encode(), np.uint8)[rng.integers(len(urn), size=lengths.sum(), dtype=np.uint16)]
    sequences = [part.tobytes().decode() for part in np.split(codes, np.cumsum(lengths)[:-1])]
    for index in 1 + np.flatnonzero(rng.random(proteins - 1) < _SHARE_WITH_RELATIVE):
        relative = sequences[rng.integers(index)]
        domain = min(len(relative), lengths[index]) // 2
        sequences[index] = relative[:domain] + sequences[index][domain:]
    return sequences


def _check(proteins: list[str]) -> None:
    if not proteins:
        raise InputError("There are no protein sequences. Give a FASTA file that holds some.")
    if (residues := sum(map(len, proteins))) > MOST_RESIDUES:
        raise InputError(
            f"The proteins hold {residues:,} residues, and the limit is {MOST_RESIDUES:,}. "
            "Give a FASTA file of one organism."
        )
    if not all(map(str.isascii, proteins)):
        raise InputError("A sequence holds a character that is no amino acid. Give a FASTA file of proteins.")


def _first_alike(pieces: Digest, usable: Ints) -> Ints:
    """For each usable piece, the first one with the same sequence."""
    seen: dict[str, int] = {}
    spans = zip(usable.tolist(), pieces.start[usable].tolist(), pieces.end[usable].tolist(), strict=True)
    return np.array([seen.setdefault(pieces.residues[start:end], index) for index, start, end in spans])


def _retention(pieces: Digest, chosen: Ints) -> Floats:
    tenths = np.zeros(256, np.int16)
    tenths[list("".join(_RETENTION).encode())] = [round(10 * minutes) for minutes in _RETENTION.values()]
    residues = tenths[np.frombuffer(pieces.residues.encode() + b" ", np.uint8)]
    edges = np.column_stack([pieces.start[chosen], pieces.end[chosen]]).ravel()
    return np.add.reduceat(residues, edges, dtype=np.int16)[::2] / (10 * _RUN_MINUTES)
