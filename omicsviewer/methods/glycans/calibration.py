"""What a run's masses, held against a library, say of its mass error, its adducts and chance matches.

Chance is measured by shifting the library by 40 to 150 ppm: too far for a true match, but near enough
to keep the mass defects of glycans.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import gammainc

from omicsviewer.methods.chemistry.ion_forms import Adduct, adduct_shift, adducts_of
from omicsviewer.model.arrays import Floats, Ints

DECOY_SHIFTS = np.r_[-150:-39:10, 40:151:10]  # ppm
MAX_OFFSET = 25  # ppm
HALF_WINDOW = 3.0  # ppm around an offset within which matches support it
LEAST_TOLERANCE = 6.0  # ppm; the error also changes with mass, time and intensity
UNCALIBRATED_TOLERANCE = 10.0  # ppm, where too few masses match to show the error
SIGNIFICANCE = 1e-3
LEAST_CHANCE = 0.002  # a mass, so that a small library's empty decoys do not prove anything


class Calibration(NamedTuple):
    offset_ppm: float
    tolerance_ppm: float
    support: float  # glycans that match at that offset, less chance; 0 if they prove nothing


def calibrate(masses: Floats, charges: Ints, library: Floats) -> Calibration:
    """The error that most matches share, in the adduct that shows it best, if chance would not give it."""
    offsets = np.arange(-MAX_OFFSET, MAX_OFFSET + 1.0)
    least, found = SIGNIFICANCE, Calibration(0.0, UNCALIBRATED_TOLERANCE, 0.0)
    for adduct, neutral in _readings(masses, charges):
        support = _hits(neutral, library, offsets, HALF_WINDOW)
        chance = _p_value(int(support.max()), neutral, library, HALF_WINDOW)
        # Glycans differ by the same residues, so an adduct can mimic a whole series at a false offset:
        # it needs twice the evidence of plain ions.
        if adduct:
            chance = np.sqrt(chance)
        if chance < least:
            centre = offsets[support.argmax()]
            errors = _errors(neutral / (1 + 1e-6 * centre), library)
            errors = errors[np.abs(errors) <= UNCALIBRATED_TOLERANCE]
            middle = float(np.median(errors))
            spread = 1.4826 * float(np.median(np.abs(errors - middle)))
            excess = support.max() - chance_matches(neutral, library, HALF_WINDOW)
            tolerance = round(min(max(3 * spread, LEAST_TOLERANCE), MAX_OFFSET), 1)
            least, found = chance, Calibration(float(centre + middle), tolerance, float(excess))
    return found


def common_adducts(masses: Floats, charges: Ints, library: Floats, tolerance_ppm: float) -> dict[Adduct, int]:
    """How many glycans match as plain ions, and as each adduct that matches more than chance would."""
    found: dict[Adduct, int] = {(): 0}
    for adduct, neutral in _readings(masses, charges):
        hits = int(_hits(neutral, library, np.zeros(1), tolerance_ppm)[0])
        if not adduct or _p_value(hits, neutral, library, tolerance_ppm) < SIGNIFICANCE:
            found[adduct] = hits
    return found


def chance_matches(masses: Floats, library: Floats, tolerance_ppm: float) -> float:
    """How many of the neutral masses would match a library like this one by chance."""
    return float(_hits(masses, library, DECOY_SHIFTS, tolerance_ppm).mean())


def _readings(masses: Floats, charges: Ints) -> Iterator[tuple[Adduct, Floats]]:
    """The neutral masses, were the ions plain, or each adduct with one kind of carrier."""
    if len(masses) and (highest := int(charges[np.abs(charges).argmax()])):
        for adduct in adducts_of(highest):
            if len(set(adduct)) <= 1:
                yield adduct, masses[np.abs(charges) >= len(adduct)] - adduct_shift(adduct)


def _p_value(hits: int, masses: Floats, library: Floats, tolerance_ppm: float) -> float:
    """The Poisson tail."""
    expected = max(chance_matches(masses, library, tolerance_ppm), LEAST_CHANCE * len(masses))
    return float(gammainc(hits, expected)) if hits else 1.0


def _hits(masses: Floats, library: Floats, offsets_ppm: Floats, tolerance_ppm: float) -> Ints:
    """(offsets,) how many different library masses are matched: a glycan's isomers are no new evidence."""
    corrected = np.sort(masses) / (1 + 1e-6 * offsets_ppm[:, None])
    nearest = _nearest(corrected, library)
    matched = np.where(np.abs(corrected - nearest) <= 1e-6 * tolerance_ppm * corrected, nearest, 0)
    hits: Ints = (np.diff(np.maximum.accumulate(matched, axis=1), prepend=0) > 0).sum(axis=1)
    return hits


def _errors(masses: Floats, library: Floats) -> Floats:
    return 1e6 * (masses / _nearest(masses, library) - 1)


def _nearest(masses: Floats, library: Floats) -> Floats:
    if len(library) == 0:
        return np.full(masses.shape, np.inf)
    nearest: Floats = library[np.searchsorted((library[1:] + library[:-1]) / 2, masses)]
    return nearest
