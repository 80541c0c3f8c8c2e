"""Simulated spectra of peptide mixtures, with the ten overlapping peptides of Sun 2012, table I."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from omicsviewer.methods.chemistry.isotopes import AVERAGINE, CARBON_SPACING, envelope
from omicsviewer.model.arrays import Floats
from omicsviewer.model.molecule import PROTON

ISOTOPES = 12
CARBON_SCATTER = 0.05  # of a peptide's carbon content around that of averagine
HEIGHT_SCATTER = 0.03


class Planted(NamedTuple):
    mass: float  # neutral and monoisotopic
    share: float  # of all ions
    max_charge: int  # it shows at charges from 1 to this


TABLE_ONE = (
    Planted(1264.279, 0.034, 3),
    Planted(1266.383, 0.103, 3),
    Planted(1382.247, 0.171, 4),
    Planted(1388.367, 0.114, 4),
    Planted(1293.323, 0.006, 3),
    Planted(1294.345, 0.008, 3),
    Planted(1312.441, 0.229, 4),
    Planted(1313.451, 0.183, 4),
    Planted(1327.386, 0.080, 4),
    Planted(1329.378, 0.072, 4),
)


def peptide_spectrum(
    peptides: Sequence[Planted] = TABLE_ONE,
    *,
    seed: int = 0,
    resolution: float = 10_000,
    ions: float = 200_000,
    noise: float = 10.0,
    mz_range: tuple[float, float] = (300, 1500),
) -> tuple[Floats, Floats]:
    """The m/z and intensities of a positive time-of-flight profile spectrum, at four points a peak width.

    Peaks are Gaussian, on a falling baseline with Gaussian noise (equation 2.3). Charges are binomial, ions
    are counted, and each envelope strays from averagine. The paper gives no resolution or noise level.
    """
    from scipy.special import comb

    rng = np.random.default_rng(seed)
    mz = np.exp(np.arange(np.log(mz_range[0]), np.log(mz_range[1]), 1 / (4 * resolution)))
    intensities = noise * (10 + 30 * np.exp((mz[0] - mz) / 300) + rng.normal(size=len(mz)))
    for mass, share, max_charge in peptides:
        isotopes = envelope(mass * rng.lognormal(0, CARBON_SCATTER), AVERAGINE, ISOTOPES)
        for charge in range(1, max_charge + 1):
            expected = ions * share * comb(max_charge, charge) / (2**max_charge - 1) * isotopes
            heights = rng.poisson(expected * rng.lognormal(0, HEIGHT_SCATTER, ISOTOPES))
            centres = (mass + CARBON_SPACING * np.arange(ISOTOPES)) / charge + PROTON
            margin = 3 * centres[-1] / resolution
            near = slice(*np.searchsorted(mz, [centres[0] - margin, centres[-1] + margin]))
            widths = (mz[near, None] / centres - 1) * resolution
            intensities[near] += np.exp(-4 * np.log(2) * widths**2) @ heights
    return mz, intensities
