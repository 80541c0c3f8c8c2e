"""Turns chromatographic peaks into ions: a charge, a monoisotopic mass and one EIC (Wang 2017, 3.2).

The paper deisotopes each scan and then traces the masses. Here a peak is traced first and its isotopes are
fitted over all its scans at once, so that one noisy scan cannot change its charge or its first isotope.
"""

from typing import NamedTuple

import numpy as np

from omicsviewer.methods.chemistry.isotopes import CARBON_SPACING, Formula, envelope, isotope_offsets
from omicsviewer.methods.glycans.tracing import Tracer, smoothed
from omicsviewer.model.arrays import Floats, Ints

ISOTOPES = 14
MASS_STEP = 25  # Da between the tabulated envelopes
MAX_MASS = 12_000  # Da; beyond it the monoisotopic peak is lost in the noise
MIN_FIT = 0.93  # cosine between the observed isotopes and the average glycan's
RIVAL_FIT = 0.85  # enough for a charge that explains more than one that fits well
MIN_LIKENESS = 0.7  # correlation in time between a peak and the isotope next to it
SEED_SHARE = 0.4  # a peak is taken for an isotope that has at least this share of the highest one
FITTED_SHARE = 0.04  # lower isotopes than this share of the highest are not fitted
EXCESS = 1.5  # an isotope this many times too high holds another ion as well
SLACK = 0.03  # and this share of the highest isotope is allowed beyond that
MARGIN = 1.0  # peak widths of EIC kept on each side of an ion's bounds


class Seed(NamedTuple):
    """A chromatographic peak of one isotope."""

    mz: float
    half_width: float  # Da
    scans: Ints  # from its start to its end


class Pattern(NamedTuple):
    charge: int
    isotope: int  # which one the seed is; 0 is the monoisotopic
    mz: Floats  # (ISOTOPES,)
    heights: Floats  # (ISOTOPES,) of the average glycan, over the highest
    fit: float
    explained: float  # signal, over the seed's


class FoundIon(NamedTuple):
    mz: float
    charge: int
    scatter: float  # of its centroids about the pattern, over the half width in which they were sought
    eic_first: int
    eic: Floats


class Deisotoper:
    """Give it the peaks of a run from the highest down: each ion takes its signal away from later ones."""

    def __init__(self, tracer: Tracer, formula: Formula, max_charge: int, width: float, scans: int) -> None:
        """`width` is that of a typical peak in scans, and `scans` the length of the run."""
        self._tracer, self._width, self._scan_count = tracer, width, scans
        self._charges = np.arange(1, max_charge + 1)
        masses = np.arange(MASS_STEP, MAX_MASS + MASS_STEP, MASS_STEP)
        shares = envelope(masses, formula, ISOTOPES)
        self._heights = shares / shares.max(axis=1, keepdims=True)
        self._offsets = isotope_offsets(masses, formula, ISOTOPES)

    def take_ion(self, seed: Seed) -> FoundIon | None:
        """The ion that the peak is an isotope of, or None if no charge gives it a glycan's isotopes."""
        # Isotopes that lie closer than the centroids scatter cannot tell a charge.
        charges = self._charges[
            (self._charges * seed.half_width < 0.75) & (self._charges * seed.mz < MAX_MASS)
        ]
        if len(charges) == 0:
            return None
        steps = CARBON_SPACING / charges
        points = self._trace(seed, seed.mz + np.r_[0, steps, -steps], charges[-1])
        traces = smoothed(self._tracer.unexplained[points].astype(float), self._width)
        traces -= traces.mean(axis=1, keepdims=True)
        norms = np.sqrt((traces**2).sum(axis=1))
        alike = traces[1:] @ traces[0] > MIN_LIKENESS * norms[1:] * norms[0]
        patterns = [
            pattern
            for charge in charges[alike.reshape(2, -1).any(axis=0)]
            if (pattern := self._best_pattern(seed, int(charge), traces[0])).fit >= RIVAL_FIT
        ]
        if not any(pattern.fit >= MIN_FIT for pattern in patterns):
            return None
        # Every second isotope of a doubly charged ion fits a single charge too, but explains less.
        return self._take(seed, max(patterns, key=lambda p: p.explained))

    def _trace(self, seed: Seed, mz: Floats, charge: int) -> Ints:
        return self._tracer.trace(mz, _half_width(seed, charge), seed.scans)

    def _best_pattern(self, seed: Seed, charge: int, shape: Floats) -> Pattern:
        """Tries the seed as each of the high isotopes. `shape` is its smoothed trace, less its mean."""
        row = int(seed.mz * charge / MASS_STEP)
        heights, offsets = self._heights[row], self._offsets[row]
        places = np.flatnonzero(heights >= SEED_SHARE)
        count = max(int(np.flatnonzero(heights >= FITTED_SHARE)[-1]) + 1, 2)
        before = places[-1] + 1
        steps = np.r_[-offsets[before:0:-1], offsets[:count]] / charge
        # A regression with an intercept counts only the signal that rises and falls with the seed.
        slopes = np.maximum(self._tracer.unexplained[self._trace(seed, seed.mz + steps, charge)] @ shape, 0)
        slopes /= slopes[before] or np.inf
        fit, explained, place = max(
            (*_compare(slopes[before - place - 1 :][: count + 1], heights[:count], place), place)
            for place in map(int, places)
        )
        return Pattern(charge, place, seed.mz + (offsets - offsets[place]) / charge, heights, fit, explained)

    def _take(self, seed: Seed, pattern: Pattern) -> FoundIon:
        """Takes each isotope whole, except where it is too high: there only as much as the pattern says."""
        margin = int(MARGIN * self._width) + 1
        scans = np.arange(max(seed.scans[0] - margin, 0), min(seed.scans[-1] + margin + 1, self._scan_count))
        inside = slice(seed.scans[0] - scans[0], seed.scans[-1] + 1 - scans[0])
        points = self._trace(seed._replace(scans=scans), pattern.mz, pattern.charge)
        signal = self._tracer.intensities[points].astype(float)
        signal[:, inside] = self._tracer.unexplained[points[:, inside]]
        smooth = smoothed(signal, self._width)
        highest = (
            _seed_correction(smooth[:, inside], pattern)
            * smooth[pattern.isotope]
            / pattern.heights[pattern.isotope]
        )
        expected = pattern.heights[:, None] * highest
        is_shared = smooth > EXCESS * expected + SLACK * highest
        own = np.where(is_shared, np.minimum(signal, expected), signal)
        self._tracer.explain(points[:, inside], own[:, inside])
        weights = (own * ~is_shared * (pattern.heights >= SEED_SHARE)[:, None])[:, inside]
        shift, scatter = _mean_shift(self._tracer.mz[points[:, inside]] - pattern.mz[:, None], weights)
        mz, scatter = float(pattern.mz[0] + shift), scatter / _half_width(seed, pattern.charge)
        return FoundIon(mz, pattern.charge, scatter, int(scans[0]), own.sum(axis=0))


def _seed_correction(traces: Floats, pattern: Pattern) -> float:
    """What the high isotopes say the seed should be, over what it is: it may be shared with another ion."""
    scales = traces @ traces[pattern.isotope] / pattern.heights.clip(min=FITTED_SHARE)
    high = scales[pattern.heights >= SEED_SHARE]
    return float(np.median(high) / scales[pattern.isotope] or 1) if len(high) >= 3 else 1.0


def _half_width(seed: Seed, charge: int) -> float:
    return min(seed.half_width, 0.3 / charge)


def _compare(observed: Floats, heights: Floats, place: int) -> tuple[float, float]:
    """The fit of a pattern, and the signal it explains. `observed` starts one step below the first isotope.

    A peak at that step counts against the pattern. Late isotopes that are too high hardly do, as a heavier
    ion may lie on them.
    """
    expected = np.concatenate(([0], heights / heights[place]))
    observed = observed.copy()
    late = slice(max(place + 2, 3), None)
    observed[late] = np.minimum(observed[late], EXCESS * expected[late])
    norm = np.sqrt((observed @ observed) * (expected @ expected))
    return float(observed @ expected / norm) if norm else 0.0, float(np.minimum(observed, expected).sum())


def _mean_shift(shifts: Floats, weights: Floats) -> tuple[float, float]:
    """The weighted mean and standard deviation of the centroids' distances from the pattern, in Da."""
    used = weights > 0
    shifts, weights = shifts[used], weights[used] / weights.sum()
    mean = weights @ shifts
    return float(mean), float(np.sqrt(weights @ (shifts - mean) ** 2))
