"""The neutral molecules that best explain a cluster of co-eluting ions (Wang 2017, sections 3.3.1 and 3.3.3).

Charge states of one mass are joined into a species first. Species are then shared out among molecules at the
least cost, where costs are minus log odds: each molecule, each adduct and each mass error has one.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from omicsviewer.methods.chemistry.ion_forms import (
    CARRIERS,
    Adduct,
    adduct_cost,
    adduct_shift,
    adducts_of,
    ion_label,
    ion_mz,
)
from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError
from omicsviewer.model.molecule import PROTON

MOLECULE_COST = 7.0
NO_PLAIN_ION_COST = 1.2  # a molecule's mass is taken from an adduct
ERROR_COST = 3.0  # at the tolerance; it grows with the square of the error
LIBRARY_GAIN = 3.5  # enough to choose a reading, too little to part a molecule from a well-fitting adduct
LIBRARY_ERROR_COST = 1.0  # lower than between ions, which share the error of calibration
CLOSE_COST = 2.0  # a reading within this of the best is kept as an alternative
LARGEST_EXACT = 8  # linked species; from more, the molecule that saves most is taken first
_MOST_READINGS = 20_000  # likewise; a very wide tolerance makes far more


@dataclass(frozen=True)
class Explanation:
    """One neutral molecule. The tuples go by ion, the strongest first."""

    mass: float  # monoisotopic; the mean over its ions, weighted by abundance
    ions: tuple[int, ...]  # places in the input
    labels: tuple[str, ...]
    adducts: tuple[Adduct, ...]
    errors_ppm: tuple[float, ...]  # of m/z, against `mass`
    cost: float
    in_library: bool
    alternatives: tuple["Explanation", ...] = ()  # other readings of the same ions, the best first


class _Role(NamedTuple):
    species: int
    adduct: Adduct
    cost: float


class _Reading(NamedTuple):
    """A molecule, whose first role gives its mass and bears its own cost."""

    cost: float
    roles: tuple[_Role, ...]
    in_library: bool


class _Candidate(NamedTuple):
    anchor: _Role
    partners: list[_Role]
    in_library: bool


def explain(
    mz: ArrayLike,
    charge: ArrayLike,
    abundance: ArrayLike,
    tolerance_ppm: float = 10.0,
    library_masses: Floats | None = None,
    carriers: tuple[str, ...] = CARRIERS,
) -> list[Explanation]:
    """Molecules, the most abundant first; each ion is in exactly one.

    `mz` is monoisotopic and `charge` signed. `library_masses` are neutral and ascending. An ion without
    partners is read as plain (protons only), unless only an adduct of it is in the library.
    """
    ions = _Ions(mz, charge, abundance, tolerance_ppm)
    candidates = _candidates(ions, tolerance_ppm, library_masses, carriers)
    found = []
    for best, *others in _share_out(candidates):
        close = [other for other in others if other.in_library or other.cost <= best.cost + CLOSE_COST]
        found.append(replace(ions.explanation(best), alternatives=tuple(map(ions.explanation, close))))
    return sorted(found, key=lambda one: (-sum(ions.abundance[ion] for ion in one.ions), one.mass))


class _Ions:
    def __init__(self, mz: ArrayLike, charge: ArrayLike, abundance: ArrayLike, tolerance_ppm: float) -> None:
        self.mz: list[float] = np.asarray(mz, float).tolist()
        self.charge: list[int] = np.asarray(charge, int).tolist()
        self.abundance: list[float] = np.fmax(np.asarray(abundance, float), 1e-30).tolist()
        if 0 in self.charge or not all(PROTON < value < np.inf for value in self.mz) or tolerance_ppm <= 0:
            raise InputError(
                "Each ion needs an m/z above 1 and a charge other than 0, and the tolerance must be positive."
            )
        self.plain_mass = [value * abs(z) - z * PROTON for value, z in zip(self.mz, self.charge, strict=True)]
        self.species: list[list[int]] = []
        for ion in self._strongest_first(list(range(len(self.mz)))):
            self._join(ion, tolerance_ppm)

    def _strongest_first(self, ions: list[int]) -> list[int]:
        return sorted(ions, key=lambda ion: (-self.abundance[ion], self.mz[ion]))

    def _join(self, ion: int, tolerance_ppm: float) -> None:
        mass, charge = self.plain_mass[ion], self.charge[ion]
        fitting = [
            (gap, species)
            for species in self.species
            if (gap := abs(self.plain_mass[species[0]] - mass)) <= mass * tolerance_ppm * 1e-6
            and all(self.charge[other] != charge and self.charge[other] * charge > 0 for other in species)
        ]
        if fitting:
            min(fitting)[1].append(ion)
        else:
            self.species.append([ion])

    def mean_mass(self, adducts: dict[int, Adduct]) -> float:
        masses = (
            self.abundance[ion] * (self.plain_mass[ion] - adduct_shift(a)) for ion, a in adducts.items()
        )
        return sum(masses) / sum(self.abundance[ion] for ion in adducts)

    def explanation(self, reading: _Reading) -> Explanation:
        adducts = {ion: role.adduct for role in reading.roles for ion in self.species[role.species]}
        ions, mass = self._strongest_first(list(adducts)), self.mean_mass(adducts)
        return Explanation(
            mass,
            tuple(ions),
            tuple(ion_label(self.charge[ion], adducts[ion]) for ion in ions),
            tuple(adducts[ion] for ion in ions),
            tuple((self.mz[ion] / ion_mz(mass, self.charge[ion], adducts[ion]) - 1) * 1e6 for ion in ions),
            reading.cost,
            reading.in_library,
        )


def _candidates(
    ions: _Ions, tolerance_ppm: float, library: Floats | None, carriers: tuple[str, ...]
) -> list[_Candidate]:
    """One for each species as each adduct, with the other species that would then be the same molecule."""
    forms = []
    for species, states in enumerate(ions.species):
        plain = ions.mean_mass(dict.fromkeys(states, ()))
        for adduct in adducts_of(min((ions.charge[ion] for ion in states), key=abs), carriers):
            if plain > adduct_shift(adduct):
                forms.append((plain - adduct_shift(adduct), plain * tolerance_ppm * 1e-6, species, adduct))
    forms.sort()
    masses, widths = np.array([form[:2] for form in forms]).reshape(-1, 2).T
    lows, highs = np.searchsorted(masses, masses - widths), np.searchsorted(masses, masses + widths, "right")
    misses = (_distances(masses, library) / widths).tolist()
    candidates = []
    for (mass, width, species, adduct), low, high, miss in zip(forms, lows, highs, misses, strict=True):
        partners = [
            _Role(other, its_adduct, adduct_cost(its_adduct) + ERROR_COST * ((its_mass - mass) / width) ** 2)
            for its_mass, _, other, its_adduct in forms[low:high]
            if other != species and its_adduct != adduct
        ]
        cost = MOLECULE_COST + adduct_cost(adduct) + NO_PLAIN_ION_COST * bool(adduct)
        if miss <= 1:
            cost -= LIBRARY_GAIN - LIBRARY_ERROR_COST * miss**2
        if partners or miss <= 1 or not adduct:
            candidates.append(_Candidate(_Role(species, adduct, cost), partners, miss <= 1))
    return candidates


def _distances(masses: Floats, library: Floats | None) -> Floats:
    if library is None or not len(library):
        return np.full(len(masses), np.inf)
    above = np.searchsorted(library, masses).clip(max=len(library) - 1)
    nearest: Floats = np.minimum(abs(library[above] - masses), abs(library[(above - 1).clip(0)] - masses))
    return nearest


def _share_out(candidates: list[_Candidate]) -> Iterator[list[_Reading]]:
    """For each molecule, the readings of its species, the best first."""
    waiting = _linked(candidates)
    while waiting:
        linked = waiting.pop()
        species = frozenset(candidate.anchor.species for candidate in linked)
        if len(species) <= LARGEST_EXACT and sum(map(_count_readings, linked)) <= _MOST_READINGS:
            yield from _cheapest_partition(linked, species)
            continue
        taken = _greatest_saving(linked)
        whole = [_completed(candidate, dict.fromkeys(taken, np.inf)) for candidate in _among(linked, taken)]
        yield _distinct([reading for reading in whole if len(reading.roles) == len(taken)])
        waiting += _linked(_among(linked, species - taken))


def _count_readings(candidate: _Candidate) -> int:
    return prod(1 + roles for roles in Counter(role.species for role in candidate.partners).values())


def _among(candidates: list[_Candidate], species: frozenset[int]) -> list[_Candidate]:
    return [
        _Candidate(anchor, [role for role in partners if role.species in species], in_library)
        for anchor, partners, in_library in candidates
        if anchor.species in species
    ]


def _linked(candidates: list[_Candidate]) -> list[list[_Candidate]]:
    """Groups that have no species in common."""
    groups = {candidate.anchor.species: {candidate.anchor.species} for candidate in candidates}
    for anchor, partners, _ in candidates:
        for role in partners:
            if role.species not in groups[anchor.species]:
                joined = groups[anchor.species] | groups[role.species]
                groups.update(dict.fromkeys(joined, joined))
    linked = defaultdict(list)
    for candidate in candidates:
        linked[id(groups[candidate.anchor.species])].append(candidate)
    return list(linked.values())


def _cheapest_partition(candidates: list[_Candidate], species: frozenset[int]) -> list[list[_Reading]]:
    readings = defaultdict(list)
    for anchor, partners, in_library in candidates:
        choices: dict[int, list[_Role | None]] = defaultdict(lambda: [None])
        for role in partners:
            choices[role.species].append(role)
        for chosen in product(*choices.values()):
            roles = (anchor, *filter(None, chosen))
            if len({role.adduct for role in roles}) == len(roles):
                reading = _Reading(sum(role.cost for role in roles), roles, in_library)
                readings[frozenset(role.species for role in roles)].append(reading)
    groups = defaultdict(list)
    for group, options in readings.items():
        groups[min(group)].append((group, min(options).cost))

    @cache
    def cheapest(left: frozenset[int]) -> tuple[float, tuple[frozenset[int], ...]]:
        if not left:
            return 0.0, ()
        ways = [(cost, group, cheapest(left - group)) for group, cost in groups[min(left)] if group <= left]
        cost, group, rest = min(ways, key=lambda way: way[0] + way[2][0])
        return cost + rest[0], (group, *rest[1])

    return [_distinct(readings[group]) for group in cheapest(species)[1]]


def _greatest_saving(candidates: list[_Candidate]) -> frozenset[int]:
    """The species of the molecule that costs least, against leaving each of them alone."""
    alone: dict[int, float] = {}
    for anchor, _, _ in candidates:
        alone[anchor.species] = min(anchor.cost, alone.get(anchor.species, np.inf))
    readings = (_completed(candidate, alone) for candidate in candidates)
    best = min(
        readings, key=lambda reading: reading.cost - sum(alone[role.species] for role in reading.roles)
    )
    return frozenset(role.species for role in best.roles)


def _completed(candidate: _Candidate, alone: dict[int, float]) -> _Reading:
    """With each partner that costs less here than alone; the closest, where two would be the same adduct."""
    roles = [candidate.anchor]
    for role in sorted(candidate.partners, key=lambda role: role.cost):
        is_new = all(role.species != other.species and role.adduct != other.adduct for other in roles)
        if is_new and role.cost < alone[role.species]:
            roles.append(role)
    return _Reading(sum(role.cost for role in roles), tuple(roles), candidate.in_library)


def _distinct(readings: list[_Reading]) -> list[_Reading]:
    """The best first, without those that differ only in which ion gives the mass."""
    kept: dict[frozenset[tuple[int, Adduct]], _Reading] = {}
    for reading in sorted(readings):
        kept.setdefault(frozenset((role.species, role.adduct) for role in reading.roles), reading)
    return list(kept.values())
