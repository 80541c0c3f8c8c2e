"""Runs of a peptide mixture with known truth (Sun 2012, III.C.1.a).

The paper gives the resolution, the number of scans and the abundances, but not the noise or the time scale.
Here noise is the same at every abundance, and spectra are centroided as a time-of-flight instrument does it.
"""

import numpy as np

from omicsviewer.methods.chemistry.ion_forms import ion_label
from omicsviewer.methods.chemistry.isotopes import envelope, isotope_offsets, monoisotopic_mass
from omicsviewer.methods.simulation.shapes import tailing_peak
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.molecule import PROTON, Ion, Molecule
from omicsviewer.model.run import Scans

ABUNDANCES = (100.0, 500.0, 5000.0)  # summed height of all a peptide's peaks at its apex
RESOLUTION = 15_000
NOISE = 4.0  # standard deviation of a peak's height
THRESHOLD = 2 * NOISE  # lower centroids are not stored
SCAN_INTERVAL = 2.0  # s
MZ_RANGE = (300.0, 1600.0)
ISOTOPES = 9
CHARGES = 4
FOOT = 0.01  # share of its height at which a true peak ends

# Atoms of C, H, N, O and S in each residue, and its share in percent of human proteins.
_RESIDUES = {
    "A": (3, 5, 1, 1, 0, 7.0), "C": (3, 5, 1, 1, 1, 2.3), "D": (4, 5, 1, 3, 0, 4.7),
    "E": (5, 7, 1, 3, 0, 7.1), "F": (9, 9, 1, 1, 0, 3.7), "G": (2, 3, 1, 1, 0, 6.6),
    "H": (6, 7, 3, 1, 0, 2.6), "I": (6, 11, 1, 1, 0, 4.3), "L": (6, 11, 1, 1, 0, 10.0),
    "M": (5, 9, 1, 1, 1, 2.1), "N": (4, 6, 2, 2, 0, 3.6), "P": (5, 7, 1, 1, 0, 6.3),
    "Q": (5, 8, 2, 2, 0, 4.8), "S": (3, 5, 1, 2, 0, 8.3), "T": (4, 7, 1, 2, 0, 5.4),
    "V": (5, 9, 1, 1, 0, 6.0), "W": (11, 10, 2, 1, 0, 1.2), "Y": (9, 9, 1, 2, 0, 2.7),
    "K": (6, 12, 2, 1, 0, 5.7), "R": (6, 12, 4, 1, 0, 5.6),
}  # fmt: skip


def simulate_peptide_run(
    abundance: float = 500.0,
    *,
    peptides: int = 100,
    scans: int = 100,
    mz_range: tuple[float, float] = MZ_RANGE,
    seed: int = 0,
) -> tuple[Scans, tuple[Molecule, ...]]:
    """A centroided run, and the peptides in it by ascending mass."""
    rng = np.random.default_rng(seed)
    times = SCAN_INTERVAL * np.arange(1, scans + 1)
    planted = [_peptide(rng, abundance, times, mz_range) for _ in range(peptides)]
    mz = np.concatenate([np.zeros(0), *(each[1] for each in planted)])
    heights = np.concatenate([np.zeros((0, scans)), *(each[2] for each in planted)])
    spectra = [_centroids(rng, mz, heights[:, scan], mz_range) for scan in range(scans)]
    run = Scans(
        times,
        np.ones(scans, np.int64),
        np.cumsum([0] + [len(spectrum[0]) for spectrum in spectra]),
        np.concatenate([spectrum[0] for spectrum in spectra]),
        np.concatenate([spectrum[1] for spectrum in spectra]),
    )
    return run, tuple(sorted((each[0] for each in planted), key=lambda molecule: molecule.mass))


def example_peptide_run(seed: int = 0) -> tuple[Scans, tuple[Molecule, ...]]:
    """A small run, quick to fit, to look at."""
    return simulate_peptide_run(1500.0, peptides=30, scans=60, mz_range=(400.0, 1000.0), seed=seed)


def _formula(rng: np.random.Generator) -> dict[str, float]:
    """Of a random tryptic peptide of 7 to 25 residues."""
    table = np.array(list(_RESIDUES.values()))
    inner, shares = table[:-2, :5], table[:-2, 5] / table[:-2, 5].sum()
    length = 6 + (rng.geometric(0.113) - 1) % 19
    atoms = rng.multinomial(length, shares) @ inner + table[rng.integers(-2, 0), :5] + (0, 2, 0, 1, 0)
    return dict(zip("CHNOS", atoms, strict=True))


def _peptide(
    rng: np.random.Generator, abundance: float, times: Floats, mz_range: tuple[float, float]
) -> tuple[Molecule, Floats, Floats]:
    """The truth, the m/z of its peaks, and their heights in each scan. Its main charge is in range."""
    charges = np.arange(1, CHARGES + 1)
    while True:
        formula = _formula(rng)
        mass = monoisotopic_mass(formula)
        chance = np.clip(mass / 4000 + rng.normal(0, 0.08), 0.1, 0.9)  # of each further proton
        shares = np.array([1, 3, 3, 1]) * chance ** (charges - 1) * (1 - chance) ** (CHARGES - charges)
        monoisotopic = mass / charges + PROTON
        shown = (monoisotopic > mz_range[0]) & (monoisotopic < mz_range[1] - 4)
        if shown[shares.argmax()]:
            break
    apex = rng.uniform(*np.quantile(times, [0.08, 0.92]))
    profile = tailing_peak((times - apex) / (SCAN_INTERVAL * rng.uniform(4, 8)), rng.uniform(0.2, 1.5, 1))
    mz = (mass + isotope_offsets(mass, formula, ISOTOPES)) / charges[shown, None] + PROTON
    heights = abundance * shares[shown, None] * envelope(mass, formula, ISOTOPES)
    areas = heights.sum(axis=1) * np.trapezoid(profile, times)
    ions = tuple(_ion(mz[k, 0], charges[shown][k], areas[k]) for k in np.argsort(-areas))
    start, end = times[profile >= FOOT][[0, -1]]
    molecule = Molecule(float(mass), float(apex), float(start), float(end), float(areas.sum()), ions)
    return molecule, mz.ravel(), heights.reshape(-1, 1) * profile


def _ion(mz: float, charge: int, abundance: float) -> Ion:
    return Ion(float(mz), int(charge), ion_label(int(charge)), float(abundance))


def _centroids(
    rng: np.random.Generator, mz: Floats, heights: Floats, mz_range: tuple[float, float]
) -> tuple[Floats, Floats]:
    """One scan. Peaks closer than their width merge, and a weak peak's m/z scatters more."""
    order = np.argsort(mz)
    order = order[heights[order] > 0.1 * NOISE]
    mz, heights = mz[order], heights[order]
    groups: Ints = np.cumsum(np.diff(mz, prepend=-1) > mz / RESOLUTION) - 1
    merged = np.bincount(groups, heights)
    centres = np.bincount(groups, heights * mz) / merged
    # Noise has one independent value for each peak width.
    low, high = np.log(mz_range)
    empty = np.exp(rng.uniform(low, high, int(RESOLUTION * np.log(mz_range[1] / mz_range[0]))))
    bounds = np.concatenate([[0], centres, [np.inf]])
    above = np.searchsorted(bounds, empty)
    empty = empty[np.minimum(bounds[above] - empty, empty - bounds[above - 1]) > empty / RESOLUTION]
    true = np.concatenate([merged, np.zeros(len(empty))])
    seen = true + rng.normal(0, np.sqrt(NOISE**2 + (0.05 * true) ** 2))
    scatter = np.hypot(1e-6, 0.4 / RESOLUTION * NOISE / np.maximum(true, NOISE))
    positions = np.concatenate([centres, empty]) * (1 + rng.normal(0, scatter))
    kept = np.flatnonzero((seen > THRESHOLD) & (positions > mz_range[0]) & (positions < mz_range[1]))
    kept = kept[np.argsort(positions[kept])]
    return positions[kept], seen[kept]
