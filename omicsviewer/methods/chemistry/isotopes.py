"""Masses of the elements, and the isotope envelope of a molecule known only by its mass and its kind."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from omicsviewer.model.arrays import Floats

Formula = Mapping[str, float]  # atoms of each element; fractions in an average formula

# Mass in Da and natural abundance of each stable isotope, the lightest first (NIST).
_ISOTOPES = {
    "H": ((1.00782503223, 0.999885), (2.01410177812, 0.000115)),
    "C": ((12.0, 0.9893), (13.00335483507, 0.0107)),
    "N": ((14.00307400443, 0.99636), (15.00010889888, 0.00364)),
    "O": ((15.99491461957, 0.99757), (16.9991317565, 0.00038), (17.99915961286, 0.00205)),
    "Na": ((22.989769282, 1.0),),
    "P": ((30.97376199842, 1.0),),
    "S": ((31.9720711744, 0.9499), (32.9714589098, 0.0075), (33.967867004, 0.0425), (35.96708071, 0.0001)),
    "Cl": ((34.968852682, 0.7576), (36.965902602, 0.2424)),
    "K": ((38.9637064864, 0.932581), (39.963998166, 0.000117), (40.9618252579, 0.067302)),
}
ELEMENT_MASSES = {element: isotopes[0][0] for element, isotopes in _ISOTOPES.items()}  # monoisotopic
CARBON_SPACING = _ISOTOPES["C"][1][0] - ELEMENT_MASSES["C"]
ISOTOPE_SPACING = 1.00286  # Da between the first few peaks of a peptide; see `isotope_offsets` for each

AVERAGINE: Formula = {"C": 4.9384, "H": 7.7583, "N": 1.3577, "O": 1.4773, "S": 0.0417}  # Senko et al. 1995
PERMETHYLATED_GLYCAN: Formula = {"C": 10, "H": 18, "N": 0.43, "O": 5}  # Wang 2017, section 3.4
NATIVE_GLYCAN: Formula = {"C": 7, "H": 12, "N": 0.43, "O": 5}  # the same, less three methyl groups a residue


def monoisotopic_mass(formula: Formula) -> float:
    return sum(atoms * ELEMENT_MASSES[element] for element, atoms in formula.items())


def average_mass(formula: Formula) -> float:
    return sum(
        atoms * mass * share for element, atoms in formula.items() for mass, share in _ISOTOPES[element]
    )


def to_average(masses: ArrayLike, unit_formula: Formula) -> Floats:
    """The average masses of molecules of this kind with these monoisotopic masses."""
    return np.asarray(masses, float) * (average_mass(unit_formula) / monoisotopic_mass(unit_formula))


def envelope(masses: ArrayLike, unit_formula: Formula, count: int) -> Floats:
    """Shares of the first `count` isotope peaks, (masses, count); each row sums to one.

    A molecule of each neutral monoisotopic mass is taken to be a multiple of `unit_formula`. Atoms are not
    rounded, so the shares change smoothly with mass. One mass alone gives shape (count,).
    """
    heights = np.maximum(_heights(masses, unit_formula, count), 0)  # a fraction of a sulphur can dip below 0
    shares: Floats = heights / heights.sum(axis=-1, keepdims=True)
    return shares


def isotope_offsets(masses: ArrayLike, unit_formula: Formula, count: int) -> Floats:
    """Da from the monoisotopic peak to the centre of each of the first `count` peaks, (masses, count)."""
    heights = _heights(masses, unit_formula, count)
    defects = np.zeros(
        count
    )  # the series of d log(polynomial), were each isotope weighted by its mass defect
    for element, atoms in unit_formula.items():
        ratios, excess = _polynomial(element, count)
        defects += atoms * _divide(ratios * excess, ratios)
    units = _units(masses, unit_formula)
    offsets = np.zeros_like(heights)
    for peak in range(1, count):
        moment = units * (heights[..., : peak + 1] @ defects[peak::-1])
        height = heights[..., peak]
        usual = np.full_like(moment, peak * (ISOTOPE_SPACING - 1))
        offsets[..., peak] = peak + np.divide(moment, height, out=usual, where=height > 1e-4)
    return offsets


def _units(masses: ArrayLike, unit_formula: Formula) -> Floats:
    return np.maximum(np.asarray(masses, float), 0) / monoisotopic_mass(unit_formula)


def _heights(masses: ArrayLike, unit_formula: Formula, count: int) -> Floats:
    """Peaks over the first: the series of prod p_e(x) ** n_e, from its logarithmic derivative."""
    powers = np.arange(count)
    slope = np.zeros(count)
    for element, atoms in unit_formula.items():
        ratios, _ = _polynomial(element, count)
        slope += atoms * _divide(ratios * powers, ratios)
    units = _units(masses, unit_formula)
    heights = np.ones((*units.shape, count))
    for peak in range(1, count):
        heights[..., peak] = units * (heights[..., :peak] @ slope[peak:0:-1]) / peak
    return heights


def _polynomial(element: str, count: int) -> tuple[Floats, Floats]:
    """By extra neutrons: abundance over the lightest isotope's, and Da beyond a whole number."""
    ratios, excess = np.zeros(count), np.zeros(count)
    lightest, commonest = _ISOTOPES[element][0]
    for mass, share in _ISOTOPES[element]:
        if (neutrons := round(mass - lightest)) < count:
            ratios[neutrons], excess[neutrons] = share / commonest, mass - lightest - neutrons
    return ratios, excess


def _divide(top: Floats, bottom: Floats) -> Floats:
    """The quotient of two power series, where `bottom` starts with 1."""
    quotient = np.zeros(len(top))
    for power in range(len(top)):
        quotient[power] = top[power] - quotient[:power] @ bottom[power:0:-1]
    return quotient
