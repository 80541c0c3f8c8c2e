"""The ways in which a neutral molecule takes a charge, and how each is written."""

from functools import cache
from itertools import combinations_with_replacement
from typing import NamedTuple

from omicsviewer.methods.chemistry.isotopes import monoisotopic_mass
from omicsviewer.model.molecule import PROTON

Adduct = tuple[str, ...]  # what carries a charge in place of a proton, such as ("NH4", "Na"); () for none


class _Carrier(NamedTuple):
    polarity: int
    shift: float  # Da over the ion that has gained or lost protons only (Wang 2017, table 3.1)
    cost: float  # minus the log odds against that ion; round figures for electrospray, not fitted


_CARRIERS = {
    "NH4": _Carrier(1, monoisotopic_mass({"N": 1, "H": 3}), 1.0),
    "Na": _Carrier(1, monoisotopic_mass({"Na": 1, "H": -1}), 1.2),
    "K": _Carrier(1, monoisotopic_mass({"K": 1, "H": -1}), 1.7),
    "HCOOH": _Carrier(-1, monoisotopic_mass({"C": 1, "H": 2, "O": 2}), 1.0),
}
CARRIERS = tuple(_CARRIERS)
MOST_CARRIERS = 4  # on one ion, as in table 3.1
_REPEAT_COST = 0.5  # a second sodium is less of a surprise than the first


@cache
def adducts_of(charge: int, carriers: tuple[str, ...] = CARRIERS) -> tuple[Adduct, ...]:
    """Every adduct that an ion of this signed charge can be, the plain one first."""
    usable = [name for name in CARRIERS if name in carriers and _CARRIERS[name].polarity * charge > 0]
    counts = range(min(abs(charge), MOST_CARRIERS) + 1)
    return tuple(adduct for count in counts for adduct in combinations_with_replacement(usable, count))


@cache
def adduct_shift(adduct: Adduct) -> float:
    return sum(_CARRIERS[name].shift for name in adduct)


@cache
def adduct_cost(adduct: Adduct) -> float:
    kinds = sorted(set(adduct))
    return sum(_CARRIERS[name].cost for name in kinds) + _REPEAT_COST * (len(adduct) - len(kinds))


def ion_mz(mass: float, charge: int, adduct: Adduct = ()) -> float:
    return (mass + adduct_shift(adduct) + charge * PROTON) / abs(charge)


def ion_label(charge: int, adduct: Adduct = ()) -> str:
    """Such as `[M+H]+`, `[M+H+Na]2+` or `[M+HCOOH-3H]3-`."""
    carried = "".join(_term("+", adduct.count(name), name) for name in CARRIERS)
    size = str(abs(charge)) if abs(charge) > 1 else ""
    if charge > 0:
        return f"[M{_term('+', charge - len(adduct), 'H')}{carried}]{size}+"
    return f"[M{carried}{_term('-', -charge, 'H')}]{size}-"


def _term(sign: str, count: int, name: str) -> str:
    return f"{sign}{count if count > 1 else ''}{name}" if count else ""
