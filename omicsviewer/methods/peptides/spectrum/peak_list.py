"""What the peaks of a spectrum say before any fit: their accuracy, and how many have isotopes."""

import numpy as np
from scipy import ndimage

from omicsviewer.methods.chemistry.isotopes import ISOTOPE_SPACING
from omicsviewer.model.arrays import Floats, Ints

DECOY_SPACINGS = (0.79, 0.87, 1.13, 1.21)  # Da; partners at these are chance
LEAST_PPM = 10.0  # the isotopes of real peptides stray from the average spacing by a few ppm
WIDEST_TOLERANCE = 0.1  # m/z; beyond it, charges cannot be told apart
FEWEST_IONS = 0.1  # expected in a spectrum that shows no more isotope spacings than chance
NEIGHBOURS = 25  # peaks on each side that make a neighbourhood


def nearest(peaks: Floats, mz: Floats) -> Ints:
    """The index of the peak closest to each m/z."""
    return np.searchsorted((peaks[1:] + peaks[:-1]) / 2, mz)


def detection_floor(heights: Floats) -> Floats:
    """For each peak, the height below which the instrument seems to keep none in its neighbourhood."""
    floor: Floats = ndimage.percentile_filter(heights, 5, min(2 * NEIGHBOURS + 1, len(heights)))
    return floor


def density(peaks: Floats) -> Floats:
    """Peaks for each unit of m/z, around each peak."""
    index = np.arange(len(peaks))
    low, high = np.maximum(index - NEIGHBOURS, 0), np.minimum(index + NEIGHBOURS, len(peaks) - 1)
    return (high - low + 1) / (peaks[high] - peaks[low] + 10)


def tolerance_ppm(peaks: Floats, heights: Floats) -> float:
    """Twice the error that holds four fifths of the strong peaks' isotope partners, beyond chance."""
    strong = peaks[heights >= np.sort(heights)[-200:][0]]
    trials = np.geomspace(
        LEAST_PPM / 2, np.clip(1e6 * WIDEST_TOLERANCE / np.median(strong), LEAST_PPM, 250), 30
    )
    excess = _partners_beyond_chance(strong, 3, trials)
    if excess.max() <= 0:
        return 2 * LEAST_PPM
    return float(f"{2 * trials[np.argmax(excess >= 0.8 * excess.max())]:.2g}")


def expected_ions(peaks: Floats, ppm: float, max_charge: int) -> float:
    """A cautious count of the isotope envelopes, which sets the prior: an envelope has about two spacings."""
    return max(float(_partners_beyond_chance(peaks, max_charge, np.array([ppm]))[0]) / 2, FEWEST_IONS)


def _partners_beyond_chance(peaks: Floats, max_charge: int, ppm: Floats) -> Floats:
    """For each tolerance, isotope spacings less those at decoy spacings and three times their scatter."""
    counts = []
    for spacing in (ISOTOPE_SPACING, *DECOY_SPACINGS):
        wanted = (peaks[:, None] + spacing / np.arange(1, max_charge + 1)).ravel()
        counts.append(np.searchsorted(np.sort(1e6 * np.abs(peaks[nearest(peaks, wanted)] / wanted - 1)), ppm))
    chance = np.mean(counts[1:], axis=0)
    excess: Floats = counts[0] - chance - 3 * np.sqrt(chance)
    return excess
