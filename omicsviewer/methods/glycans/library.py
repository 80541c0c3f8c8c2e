"""The glycans that a mass may be: generated N-glycans, or the analyst's own."""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from omicsviewer.methods.glycans.compositions import glycan_masses
from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError
from omicsviewer.model.glycan import RESIDUES, Composition

ORGANISMS = ("human", "mammal")  # humans make no NeuGc
MOST_ANTENNA_HEXNAC = 7  # four antennae, a bisecting GlcNAc and repeats of LacNAc
MOST_FUCOSES = 5
MOST_SIALIC_ACIDS = 4
_ERROR_COST = 2.0  # at the tolerance, on the scale of `_rarity`


class Match(NamedTuple):
    name: str  # such as "HexNAc4Hex5NeuAc2"
    mass: float  # calculated
    error_ppm: float  # observed less calculated


class GlycanLibrary:
    """Compositions by ascending `masses`. Without any given, the human N-glycans."""

    def __init__(
        self,
        compositions: Iterable[Composition] | None = None,
        derivative: str = "native",
        reduced: bool = False,
    ) -> None:
        distinct = sorted(set(n_glycans() if compositions is None else compositions))
        masses = glycan_masses(np.reshape(distinct, (-1, len(RESIDUES))), derivative, reduced)
        order = np.argsort(masses, kind="stable")
        self.compositions = tuple(distinct[place] for place in order)
        self.masses: Floats = masses[order]

    def matches(self, mass: float, tolerance_ppm: float) -> list[Match]:
        """Every composition within the tolerance of a neutral mass; the closest and most usual first."""
        share = tolerance_ppm * 1e-6
        low = np.searchsorted(self.masses, mass / (1 + share))
        high = np.searchsorted(self.masses, mass / (1 - share), side="right")
        ranked = []
        for composition, calculated in zip(
            self.compositions[low:high], self.masses[low:high].tolist(), strict=True
        ):
            error = (mass / calculated - 1) * 1e6
            cost = _ERROR_COST * (error / (tolerance_ppm or 1)) ** 2 + _rarity(composition)
            ranked.append((cost, Match(str(composition), calculated, error)))
        return [match for _, match in sorted(ranked)]


@cache
def n_glycans(organism: str = "human") -> tuple[Composition, ...]:
    """What the N-glycan pathway can make; the rules are in docs/methods/adducts.md."""
    if organism not in ORGANISMS:
        raise InputError(f"The organism must be one of {', '.join(ORGANISMS)}, not {organism!r}.")
    found = {Composition(2, hexoses) for hexoses in range(1, 13)}  # up to Glc3Man9
    found |= {Composition(2, mannoses, 1) for mannoses in range(1, 6)}
    for added, hexoses, galactoses in _backbones():
        for fucoses in range(min(1 + added, MOST_FUCOSES) + 1):
            # Without a galactose, a sialic acid can still sit on a HexNAc.
            for acids in range(min(max(galactoses, 1), MOST_SIALIC_ACIDS) + 1):
                glycolyl = range(acids + 1 if organism == "mammal" else 1)
                found |= {
                    Composition(2 + added, hexoses, fucoses, acids - count, count) for count in glycolyl
                }
    return tuple(sorted(found))


def _backbones() -> Iterator[tuple[int, int, int]]:
    """HexNAc beyond the core, all hexoses, and the galactoses among them, of complex and hybrid glycans."""
    for added in range(1, MOST_ANTENNA_HEXNAC + 1):
        for mannoses in (3, 4, 5) if added <= 2 else (3,):
            for galactoses in range(added + 1):
                yield added, mannoses + galactoses, galactoses


def _rarity(composition: Composition) -> float:
    """Orders compositions that mass cannot, such as NeuAc + Hex and NeuGc + Fuc, which are isomers."""
    return 0.5 * (max(composition.fuc - 1, 0) + max(composition.hexnac - 6, 0) + composition.neugc)
