"""Runs of permethylated, reduced N-glycans with known ions: the two cases of Wang 2017, section 3.4."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.chemistry.isotopes import PERMETHYLATED_GLYCAN, envelope, isotope_offsets
from omicsviewer.methods.simulation.shapes import tailing_peak, tailing_peak_area
from omicsviewer.model.arrays import Floats
from omicsviewer.model.molecule import PROTON
from omicsviewer.model.run import Scans

SCAN_INTERVAL = 1.15  # s, the step between the times of table 3.2
MARGIN = 90  # s of run before the first apex and after the last
MZ_RANGE = (600, 2000)
ISOTOPES = 9
SECOND_CHARGE = 0.4  # abundance of a mass's second charge state over its first; the paper gives only the sum
NOISE = 1e4  # counts: the weakest centroid that is stored
NOISE_POINTS = 40  # a scan
FLICKER = 0.05  # relative noise of a centroid's intensity


@dataclass(frozen=True)
class Elution:
    apex: float  # s
    width: float = 12.0  # s at half height
    tailing: float = 0.8


@dataclass(frozen=True)
class PlantedMass:
    """A row of the paper's tables: one mass, at one charge or two."""

    name: str  # the paper's ID
    glycan: str  # empty where the paper leaves it unknown
    mass: float  # as if protons alone carried the charge
    ions: tuple[tuple[int, str], ...]  # charge and label, the stronger first
    abundance: float
    elution: Elution


def serum_block() -> tuple[PlantedMass, ...]:
    """Tables 3.2 and 3.3: three glycans and two unknowns in 24 ions, with the masses as printed.

    The paper labels 11 and 17 H+K, but they lie 39.01 Da above their glycans, which is NH4 and Na.
    """
    g1, g2, g3 = Elution(1758.73), Elution(1761.01, 10, 0.4), Elution(1755.16, 11, 1.2)
    rows = (
        ("G1", 2237.167, ((2, "[M+2H]2+"), (3, "[M+3H]3+")), 1.81e9, g1),
        ("G2", 2771.411, ((3, "[M+3H]3+"), (2, "[M+2H]2+")), 1.37e9, g2),
        ("G1", 2254.194, ((2, "[M+H+NH4]2+"), (3, "[M+2H+NH4]3+")), 1.16e9, g1),
        ("", 2019.053, ((2, "[M+2H]2+"),), 1.12e9, g1),
        ("G2", 2788.440, ((3, "[M+2H+NH4]3+"), (2, "[M+H+NH4]2+")), 7.73e8, g2),
        ("G1", 2271.220, ((2, "[M+2NH4]2+"), (3, "[M+H+2NH4]3+")), 5.31e8, g1),
        ("G3", 2149.113, ((2, "[M+2H]2+"), (3, "[M+3H]3+")), 4.34e8, g3),
        ("G2", 2805.465, ((3, "[M+H+2NH4]3+"), (2, "[M+2NH4]2+")), 3.78e8, g2),
        ("G3", 2166.142, ((2, "[M+H+NH4]2+"),), 2.61e8, g3),
        ("", 1870.975, ((2, "[M+2H]2+"),), 1.97e8, g2),
        ("G1", 2276.171, ((2, "[M+NH4+Na]2+"),), 1.69e8, g1),
        ("G2", 2793.393, ((3, "[M+2H+Na]3+"),), 1.42e8, g2),
        ("G3", 2183.167, ((2, "[M+2NH4]2+"),), 1.37e8, g3),
        ("G1", 2259.152, ((2, "[M+H+Na]2+"),), 1.34e8, g1),
        ("G2", 2809.397, ((3, "[M+2H+K]3+"),), 1.27e8, g2),
        ("G2", 2822.491, ((3, "[M+3NH4]3+"),), 7.18e7, g2),
        ("G3", 2188.120, ((2, "[M+NH4+Na]2+"),), 5.96e7, g3),
    )
    return tuple(PlantedMass(str(number), *row) for number, row in enumerate(rows, 1))


def ambiguous_block() -> tuple[PlantedMass, ...]:
    """Tables 3.4 and 3.6: A1 and B2 share a charge and an apex, and lie 5.6 ppm apart.

    The two shapes correlate at about 0.8, as in table 3.5.
    """
    a, b = Elution(1470.9, 8, 0.2), Elution(1470.9, 20, 2.0)
    return (
        PlantedMass("A1", "A", 1787.942, ((2, "[M+2H]2+"),), 1.47e8, a),
        PlantedMass("A2", "A", 1804.964, ((2, "[M+H+NH4]2+"),), 8.29e7, a),
        PlantedMass("B1", "B", 1770.926, ((2, "[M+2H]2+"),), 1.07e8, b),
        PlantedMass("B2", "B", 1787.952, ((2, "[M+H+NH4]2+"),), 4.46e7, b),
        PlantedMass("B3", "B", 1792.913, ((2, "[M+H+Na]2+"),), 1.44e7, b),
    )


def example_masses() -> tuple[PlantedMass, ...]:
    """Both cases, as one run to try GPA on."""
    return ambiguous_block() + serum_block()


def simulate_glycan_run(
    planted: Sequence[PlantedMass], *, seed: int = 0, scatter: float = 0.7, resolved: float = 4.0
) -> Scans:
    """Centroided positive scans.

    `scatter` is the standard deviation of a centroid's m/z, and peaks closer than `resolved` give one
    centroid; both are in ppm.
    """
    random = np.random.default_rng(seed)
    apexes = [mass.elution.apex for mass in planted]
    times = np.arange(
        min(apexes) - MARGIN + random.uniform(0, SCAN_INTERVAL), max(apexes) + MARGIN, SCAN_INTERVAL
    )
    mz, heights = (
        np.concatenate(part) for part in zip(*(_peaks(mass, times) for mass in planted), strict=True)
    )
    spectra = [_spectrum(mz, column, scatter, resolved, random) for column in heights.T]
    return Scans(
        times,
        np.ones(len(times), np.int8),
        np.cumsum([0, *(len(spectrum[0]) for spectrum in spectra)]),
        np.concatenate([spectrum[0] for spectrum in spectra]),
        np.concatenate([spectrum[1] for spectrum in spectra]),
    )


def _peaks(planted: PlantedMass, times: Floats) -> tuple[Floats, Floats]:
    """The m/z of each isotope of each charge, and its heights, (peaks, scans)."""
    elution = planted.elution
    tailing = np.array(elution.tailing)
    shape = tailing_peak((times - elution.apex) / elution.width, tailing)
    shape *= planted.abundance / (elution.width * tailing_peak_area(tailing))
    charges = np.array([[charge] for charge, _ in planted.ions])
    shares = SECOND_CHARGE ** np.arange(len(charges))
    mz = (planted.mass + isotope_offsets(planted.mass, PERMETHYLATED_GLYCAN, ISOTOPES)) / charges + PROTON
    heights = np.outer(shares / shares.sum(), envelope(planted.mass, PERMETHYLATED_GLYCAN, ISOTOPES))
    return mz.ravel(), np.outer(heights.ravel(), shape)


def _spectrum(
    mz: Floats, heights: Floats, scatter: float, resolved: float, random: np.random.Generator
) -> tuple[Floats, Floats]:
    present = np.flatnonzero(heights > NOISE / 10)
    present = present[np.argsort(mz[present])]
    mz, heights = mz[present], heights[present]
    centroid = np.cumsum(np.diff(mz, prepend=0) > 1e-6 * resolved * mz) - 1
    summed = np.bincount(centroid, heights)
    mz = np.bincount(centroid, mz * heights) / summed * (1 + 1e-6 * random.normal(0, scatter, len(summed)))
    heights = summed * random.lognormal(0, FLICKER, len(mz)) + random.normal(0, NOISE / 4, len(mz))
    stored = heights >= NOISE
    mz = np.r_[mz[stored], random.uniform(*MZ_RANGE, NOISE_POINTS)]
    heights = np.r_[heights[stored], NOISE * (1 + random.exponential(0.5, NOISE_POINTS))]
    order = np.argsort(mz)
    return mz[order], heights[order]
