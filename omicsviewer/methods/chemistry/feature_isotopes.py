"""Which features of a table are heavier isotopes of which."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.chemistry.feature_pairs import FeaturePairs
from omicsviewer.methods.chemistry.isotopes import CARBON_SPACING
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.progress import Progress

HEAVIEST = 4  # M+4
WIDEST_TOLERANCE = 0.3  # Da; beyond it, even whole masses run into each other
FINE_TOLERANCE = 0.02  # Da; within it, a mass difference tells more than its whole number
USUAL_PPM = 10.0
_FLAT_BELOW = 200.0  # m/z; errors do not shrink in proportion below it
_HEAVY_CARBON = 0.0108  # M+1 over M, for each carbon
_DA_PER_CARBON = (12.0, 70.0)  # graphite, and about a sugar trisphosphate
_RATIO_SLACK = 1.6  # weak peaks are integrated badly
_OTHER_ELEMENTS = 0.1  # M+2 over M from oxygen, two sulphurs or potassium
_HALOGEN = (1.9975, 1.1)  # Da to M+2, and its most over M: three chlorines or a bromine
_LIGHTER_BY = 0.011  # Da that M+2 of sulphur or chlorine lies below that of carbon


@dataclass(frozen=True)
class IsotopeGroups:
    parent: Ints  # (features,) its monoisotopic feature, often itself
    isotope: Ints  # 0 for M, 1 for M+1
    charge: Ints  # without sign; 1 where no isotope tells


def tolerances(mz: Floats, ppm: float) -> Floats:
    """Da allowed in a difference of m/z."""
    return np.minimum(np.maximum(mz, _FLAT_BELOW) * ppm * 1e-6, WIDEST_TOLERANCE)


def measure_tolerance(mz: Floats, pairs: FeaturePairs) -> float:
    """In ppm: five times the scale of the errors of M+1 spacings, fitted beside a flat floor of chance pairs."""
    first, second = isotope_pairs(mz, pairs, np.full(len(mz), WIDEST_TOLERANCE), confirm=False)
    per_ppm = tolerances(mz[first], 1.0)
    scales = np.geomspace(1, 300, 40)[:, None]
    errors = (mz[second] - mz[first] - CARBON_SPACING) / per_ppm / scales
    # Student's t with 3 degrees of freedom, over the flat density.
    odds = 0.3676 / (1 + errors**2 / 3) ** 2 / (scales * per_ppm) * 2 * WIDEST_TOLERANCE
    evidence = np.max(
        [np.log1p(share * (odds - 1)).sum(axis=1) for share in (0.03, 0.1, 0.3, 0.6, 0.9)], axis=0
    )
    return 5 * float(scales[evidence.argmax(), 0]) if evidence.max() > 8 else USUAL_PPM


def isotope_pairs(
    mz: Floats,
    pairs: FeaturePairs,
    tolerance: Floats,
    isotope: int = 1,
    charge: int = 1,
    *,
    decoy: float = 0.0,
    confirm: bool = True,
) -> tuple[Ints, Ints]:
    """(M, M+isotope) at a ratio that an organic molecule can have. `decoy` Da are added to the spacing."""
    centre = mz + isotope * CARBON_SPACING / charge + decoy
    first, second = pairs.apart(
        mz, centre - tolerance - (isotope > 1) * _LIGHTER_BY / charge, centre + tolerance
    )
    most, least = (_HEAVY_CARBON * mz[first] * charge / size for size in _DA_PER_CARBON)
    if isotope > 1:
        gap = (mz[second] - mz[first]) * charge - (isotope - 2) * CARBON_SPACING
        is_halogen = (abs(gap - _HALOGEN[0]) <= tolerance[first]) & (tolerance[first] < _LIGHTER_BY)
        carbon = most**isotope / np.prod(np.arange(1, isotope + 1))
        most = carbon + np.where(is_halogen, _HALOGEN[1], _OTHER_ELEMENTS) * most ** (isotope - 2)
        least = np.zeros(len(first))
    ratio = pairs.ratios(first, second)
    plausible = (ratio >= least / _RATIO_SLACK) & (ratio <= most * _RATIO_SLACK)
    first, second = first[plausible], second[plausible]
    if confirm:
        return pairs.confirmed(first, second)
    together = pairs.vary_together(first, second)
    return first[together], second[together]


def group_isotopes(
    mz: Floats, pairs: FeaturePairs, tolerance: Floats, charges: list[int], progress: Progress
) -> IsotopeGroups:
    """From the lightest feature up, each takes the longest unbroken series that is still free."""
    heavier: dict[tuple[int, int, int], list[int]] = {}
    for charge in charges:
        for isotope in range(1, HEAVIEST + 1):
            progress.check()
            first, second = isotope_pairs(mz, pairs, tolerance, isotope, charge, confirm=False)
            goes_on = np.array(
                [isotope == 1 or (one, charge, isotope - 1) in heavier for one in first.tolist()], bool
            )
            first, second = pairs.confirmed(first[goes_on], second[goes_on])
            misfit = abs(mz[second] - mz[first] - isotope * CARBON_SPACING / charge) / tolerance[first]
            for pair in np.argsort(misfit + pairs.apex_gaps(first, second), kind="stable"):
                heavier.setdefault((int(first[pair]), charge, isotope), []).append(int(second[pair]))
    groups = IsotopeGroups(np.arange(len(mz)), np.zeros(len(mz), int), np.ones(len(mz), int))
    for lightest in sorted({key[0] for key in heavier}, key=lambda one: (mz[one], -pairs.abundance[one])):
        if not groups.isotope[lightest]:
            options = [(_series(heavier, lightest, charge, groups.isotope), charge) for charge in charges]
            series, charge = max(options, key=lambda option: (len(option[0]), -option[1]))
            if len(series) > 1:
                groups.parent[series], groups.charge[series] = lightest, charge
                groups.isotope[series] = np.arange(len(series))
    return groups


def _series(
    heavier: dict[tuple[int, int, int], list[int]], lightest: int, charge: int, taken: Ints
) -> list[int]:
    series = [lightest]
    while free := [
        one
        for one in heavier.get((lightest, charge, len(series)), [])
        if not taken[one] and one not in series
    ]:
        series.append(free[0])
    return series
