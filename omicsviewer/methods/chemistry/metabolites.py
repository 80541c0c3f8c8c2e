"""Labels for ordinary features: which are isotopes and adducts of one molecule.

Each mass difference is also tried at decoy spacings, whole Da away, and is used only if it links clearly more
pairs than those do. So crowded or low-resolution data get fewer labels, not wrong ones.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import combinations

import numpy as np

from omicsviewer.methods.chemistry.coelution import components, members
from omicsviewer.methods.chemistry.feature_ions import FeatureIons
from omicsviewer.methods.chemistry.feature_isotopes import (
    FINE_TOLERANCE,
    IsotopeGroups,
    group_isotopes,
    isotope_pairs,
    measure_tolerance,
    tolerances,
)
from omicsviewer.methods.chemistry.feature_pairs import EicCorrelation, FeaturePairs
from omicsviewer.methods.chemistry.ion_forms import adduct_shift, adducts_of, ion_label
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.errors import InputError
from omicsviewer.model.molecule import PROTON
from omicsviewer.model.parameters import Parameters, parameter
from omicsviewer.model.progress import Progress

DECOYS = (
    4.0,
    5.0,
    6.0,
    7.0,
    8.0,
    9.0,
    10.0,
    11.0,
)  # Da added: the mass defect stays, as chance pairs share it


@dataclass(frozen=True)
class LabelParameters(Parameters):
    tolerance: float | None = parameter(
        None,
        "Mass tolerance",
        "How far a mass difference may be off. Automatic: from the spacing of isotopes.",
        unit="ppm",
        low=0.5,
        high=2000,
        log=True,
    )
    apex_gap: float = parameter(
        0.3,
        "Apex gap",
        "How far apart the ions of one molecule may elute.",
        unit="peak widths",
        low=0.02,
        high=2,
        log=True,
    )
    correlation: float = parameter(
        0.7, "EIC correlation", "How alike the peak shapes of one molecule's ions must be.", low=0, high=1
    )
    max_charge: int = parameter(
        3, "Highest charge", "The highest charge that is looked for.", low=1, high=6, advanced=True
    )
    max_chance: float = parameter(
        0.2,
        "Chance share",
        "A mass difference is not used if decoy spacings link more than this share of its pairs.",
        low=0.01,
        high=1,
        advanced=True,
    )


@dataclass(frozen=True)
class Spacing:
    """What one mass difference linked."""

    name: str  # such as "M+1" or "[M+Na]+ and [M+H]+"
    pairs: int
    by_chance: float  # pairs at a decoy spacing
    used: bool


@dataclass(frozen=True)
class FeatureLabels:
    """Arrays go by feature. One without partners is a molecule of its own, with no label and a NaN mass."""

    molecule: Ints  # from 0, in the order of each molecule's first feature
    neutral_mass: Floats
    labels: tuple[str, ...]  # such as "[M+Na]+" or "[M+H]+ M+1"
    isotope: Ints  # 0 for M
    assumed: Bools  # no other ion settles the adduct, and so the mass
    tolerance_ppm: float
    spacings: tuple[Spacing, ...]


def label_features(
    mz: Floats,
    rt: Floats,
    width: Floats,
    areas: Floats,
    eic_correlation: EicCorrelation | None,
    polarity: int,
    parameters: LabelParameters | None = None,
    progress: Progress | None = None,
) -> FeatureLabels:
    """Groups features into molecules. `width` is at half height; `areas` is (features, samples), NaN if absent.

    `eic_correlation(first, second)` is asked only about pairs that pass every other test; without it, shapes
    are not compared. `polarity` is 1 or -1; with 0, unknown, only isotopes are labelled, as "M" and "M+1"
    with a NaN mass. So are isotopes without a second adduct at low resolution, where one is easily missed.
    """
    parameters, progress = parameters or LabelParameters(), progress or Progress()
    mz, rt, width, areas = (np.asarray(values, float) for values in (mz, rt, width, areas))
    if (
        areas.ndim != 2
        or not mz.shape == rt.shape == width.shape == areas.shape[:1]
        or polarity not in (-1, 0, 1)
    ):
        raise InputError(
            "Each feature needs an m/z, a time, a width and a row of areas; the polarity is 1, -1 or 0."
        )
    mz = np.where(np.isfinite(mz) & (mz > PROTON), mz, np.nan)
    pairs = FeaturePairs(rt, width, areas, eic_correlation, parameters.apex_gap, parameters.correlation)
    progress.report("Finding isotopes")
    ppm = parameters.tolerance or measure_tolerance(mz, pairs)
    tolerance = tolerances(mz, ppm)
    trial = _Trial(parameters.max_chance, progress)
    charges = [
        charge
        for charge in range(1, parameters.max_charge + 1)
        if (charge == 1 or _is_fine(tolerance, 1 / (4 * charge * (charge + 1))))
        and trial.passes(
            f"M+1 at charge {charge}", partial(isotope_pairs, mz, pairs, tolerance, 1, charge)
        ).size
    ]
    groups = group_isotopes(mz, pairs, tolerance, charges, progress)
    progress.report("Finding adducts")
    plain = np.where(groups.isotope == 0, (mz - polarity * PROTON) * groups.charge, np.nan)
    links, carriers = _adduct_links(plain, pairs, tolerance, groups, polarity, trial)
    ions = FeatureIons(
        groups, plain, polarity, assume_plain=bool(polarity) and _is_fine(tolerance, FINE_TOLERANCE)
    )
    for cluster in members(components(len(mz), *links), len(mz)):
        if len(cluster) > 1:
            progress.check()
            its_ppm = float(np.max(tolerance[cluster] / mz[cluster])) * 1e6
            ions.read(cluster, mz, pairs.abundance, its_ppm, carriers)
    molecule, mass, labels = ions.molecules()
    return FeatureLabels(
        molecule, mass, labels, groups.isotope, ions.assumed[groups.parent], ppm, tuple(trial.spacings)
    )


def _is_fine(tolerance: Floats, limit: float) -> bool:
    return bool((tolerance <= limit).sum() >= (tolerance > limit).sum())


class _Trial:
    def __init__(self, max_chance: float, progress: Progress) -> None:
        self._max_chance, self._progress = max_chance, progress
        self.spacings: list[Spacing] = []

    def passes(self, name: str, find: Callable[..., tuple[Ints, Ints]]) -> Ints:
        """The (2, pairs) that `find` gives, or none if too many of them would be chance."""
        found = np.array(find(decoy=0.0))
        counts = []
        for decoy in DECOYS:
            self._progress.check()
            counts.append(len(find(decoy=decoy)[0]))
        # A decoy may hit a real difference, such as a lost water, so no count may stand far out.
        by_chance = float(np.minimum(counts, 2 * np.median(counts) + 2).mean())
        used = found.size > 0 and by_chance <= self._max_chance * found.shape[1]
        self.spacings.append(Spacing(name, found.shape[1], by_chance, used))
        return found if used else found[:, :0]


def _adduct_links(
    plain: Floats, pairs: FeaturePairs, tolerance: Floats, groups: IsotopeGroups, polarity: int, trial: _Trial
) -> tuple[Ints, tuple[str, ...]]:
    """(2, links) between monoisotopic features, and the carriers that passed. `plain` assumes protons only."""
    links: list[Ints] = [np.zeros((2, 0), int)]
    carriers: list[str] = []
    if not polarity:
        return links[0], ()

    def find(gap: float, decoy: float) -> tuple[Ints, Ints]:
        centre, reach = plain + gap + decoy, tolerance * groups.charge
        first, second = pairs.apart(plain, centre - reach, centre + reach)
        possible = (groups.charge[first] < groups.charge[second]) | (gap != 0)
        return pairs.confirmed(first[possible], second[possible])

    if (groups.charge > 1).any():
        links.append(trial.passes("Charge states", partial(find, 0.0)))
    for light, heavy in combinations(adducts_of(polarity), 2):
        # At low resolution K for Na is just an oxygen more, so each adduct needs its plain ion.
        if not light or (_is_fine(tolerance, FINE_TOLERANCE) and {*light, *heavy} <= set(carriers)):
            name = f"{ion_label(polarity, heavy)} and {ion_label(polarity, light)}"
            links.append(trial.passes(name, partial(find, adduct_shift(heavy) - adduct_shift(light))))
            if links[-1].size and not light:
                carriers += heavy
    return np.concatenate(links, axis=1), tuple(carriers)
