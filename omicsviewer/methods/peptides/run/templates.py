"""The signal that each charge state of a candidate would explain, and what speaks against it.

A point's variance is noise^2 + SPREAD^2 * its intensity * the summed intensity of its line. So a whole
strong line is known to within SPREAD of its height, which is about how well averagine predicts it.
"""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.chemistry.isotopes import AVERAGINE, envelope, isotope_offsets
from omicsviewer.methods.peptides.run.candidates import LEAST_LIKENESS, Candidates, Search, isotope_count
from omicsviewer.methods.peptides.run.lines import TINY, Lines
from omicsviewer.model.arrays import Bools, Floats, Ints

SPREAD = 0.25
SPREAD_GROWTH = 0.3  # a minor isotope is less certain, by this power of its share
HEADROOM = 1.2  # a template claims at most this many times what a point holds
MAIN_SHARE = 0.3  # of the highest isotope, for one to set the ion's height
SWOLLEN = 1 + 2 * SPREAD  # times its prediction, from which a line holds another ion too
HIDDEN = 1.5  # times the noise: what may be lost under the instrument's threshold
TOLERANCE_SIGMAS = 3.0
RARELY = 0.005  # chance of co-elution at which a line earns all of its gain
PRIOR_ODDS = -4.0  # log odds of a candidate before its second line; set on simulated runs
HOPELESS = -5.0  # log odds of a candidate with no rival, below which it is not sampled


@dataclass(frozen=True)
class Template:
    """One charge state at its first estimated height."""

    charge: int
    mz: Floats  # (isotopes,) where the candidate puts them
    heights: Floats  # (isotopes,) at the apex
    mass: float  # as these peaks give it
    odds: float  # log prior odds, less what is missing or misplaced
    points: Ints  # into the run
    claims: Floats  # (points,) the intensity that it explains
    signal: Floats  # (points,) above the baseline
    areas: Floats  # (points,) the summed signal of each point's line


@dataclass(frozen=True)
class Candidate:
    mass: float
    first: int  # scan
    profile: Floats
    odds: float  # log prior odds
    evidence: float  # log posterior odds, had it no rival
    templates: tuple[Template, ...]


def variance(signal: Floats, areas: Floats, noise: float) -> Floats:
    return noise**2 + SPREAD**2 * signal * areas


def build_templates(search: Search, proposed: Candidates, chance: float) -> list[Candidate]:
    """The candidates that stand a chance."""
    owners, charges, windows = proposed.owners, proposed.charges, proposed.windows
    if not len(owners):
        return []
    noise = search.settings.noise_level or TINY
    count = isotope_count(proposed.masses.max())
    shares = envelope(proposed.masses, AVERAGINE, count)[owners]
    shares /= shares.max(axis=1, keepdims=True)
    offsets = isotope_offsets(proposed.masses, AVERAGINE, count)[owners]
    mz = search.mz(proposed.masses[owners, None] + offsets, charges[:, None])
    beyond = offsets / charges[:, None]
    half_widths = search.half_width(mz, beyond)
    rows = np.repeat(owners, count)
    lines, profiles = search.read(mz, beyond, windows, rows), windows.profiles[rows]
    seen = lines.heights(profiles).reshape(mz.shape)
    recorded = (mz >= search.run.mz[0] - 0.01) & (mz <= search.run.mz[-1] + 0.01)
    heights = shares * _ion_heights(seen, shares, recorded, noise)[:, None]
    claims = np.minimum(heights.reshape(-1, 1) * profiles, HEADROOM * lines.signal)
    gains = _gains(lines, claims, noise).reshape(mz.shape)
    errors = lines.mz.reshape(mz.shape) - mz
    owned = heights / (np.maximum(seen, heights) + TINY)  # a line shared with another ion lies between both
    weights = np.minimum(seen, heights) * (owned**2 / half_widths) ** 2 + TINY
    shifts = np.average(errors, axis=1, weights=weights)
    odds = -(recorded * _shortfall(seen, heights, shares, noise)).sum(axis=1)
    odds -= _misplacement(owned * errors / half_widths, gains).sum(axis=1)
    odds -= _crowding(chance) * (gains.sum(axis=1))
    together = (lines.likeness(profiles).reshape(mz.shape) >= LEAST_LIKENESS).sum(axis=1)
    worth = np.where(together >= 1, gains.sum(axis=1) + odds, -np.inf)

    def template(ion: int) -> Template:
        own = slice(ion * count, (ion + 1) * count)
        line, scan = np.nonzero(claims[own])
        signal = lines.signal[own].astype(np.float32)
        return Template(
            int(charges[ion]),
            mz[ion] + shifts[ion],
            heights[ion],
            float(proposed.masses[owners[ion]] + shifts[ion] * charges[ion]),
            float(odds[ion]),
            lines.points[own][line, scan],
            claims[own][line, scan].astype(np.float32),
            signal[line, scan],
            signal.sum(axis=1)[line],
        )

    # Every candidate was proposed because of one line, so its best line is no evidence.
    starts = np.searchsorted(owners, np.arange(len(proposed.masses) + 1))
    prior = PRIOR_ODDS - np.maximum.reduceat(
        (1 - _crowding(chance)) * gains.max(axis=1) * (worth > 0), starts[:-1]
    )
    lines_seen = np.maximum.reduceat(together * (worth > 0), starts[:-1])
    total = np.add.reduceat(worth.clip(min=0), starts[:-1])
    return [
        Candidate(
            float(proposed.masses[k]),
            int(windows.first[k]),
            windows.profiles[k, : windows.stop[k] - windows.first[k]].copy(),
            float(prior[k]),
            float(prior[k] + total[k]),
            tuple(template(ion) for ion in range(starts[k], starts[k + 1]) if worth[ion] > 0),
        )
        for k in np.flatnonzero((total > 0) & (prior + total > HOPELESS) & (lines_seen >= 2))
    ]


def _ion_heights(seen: Floats, shares: Floats, recorded: Bools, noise: float) -> Floats:
    """Of the highest isotope. Relative errors are minimised, so a line that a neighbour swells counts little."""
    floor = 0.2 * seen.max(axis=1, keepdims=True) * shares  # nor does one lost line erase the ion
    main = recorded & (shares >= np.minimum(MAIN_SHARE, np.sort(shares, axis=1)[:, -2:-1]))
    weights = (main & (seen > 0)) / (noise**2 + (SPREAD * np.maximum(seen, floor)) ** 2)

    def fitted(weights: Floats) -> Floats:
        heights: Floats = (weights * shares * seen).sum(axis=1) / ((weights * shares**2).sum(axis=1) + TINY)
        return heights

    return fitted(weights * (seen <= SWOLLEN * fitted(weights)[:, None] * shares + noise))


def _gains(lines: Lines, claims: Floats, noise: float) -> Floats:
    """The log likelihood that each line gains from the claims on it."""
    variances = variance(lines.signal, lines.signal.sum(axis=1, keepdims=True), noise)
    gains: Floats = (claims * (lines.signal - claims / 2) / variances).sum(axis=1)
    return gains


def _shortfall(seen: Floats, heights: Floats, shares: Floats, noise: float) -> Floats:
    """The log likelihood lost where a line is lower than averagine has it (equation 3.13)."""
    spread = SPREAD * np.maximum(shares, 1e-6) ** -SPREAD_GROWTH
    return np.maximum(heights - seen, 0) ** 2 / (2 * ((spread * heights) ** 2 + (HIDDEN * noise) ** 2))


def _crowding(chance: float) -> float:
    """The share of its gain that a line forfeits where lines elute together by chance more than rarely."""
    return float(2 * SPREAD**2 * np.log(max(chance / RARELY, 1.0)))


def _misplacement(errors: Floats, gains: Floats) -> Floats:
    """The same for m/z errors, given in tolerances. At worst a line is another ion's and gains nothing."""
    return np.minimum((TOLERANCE_SIGMAS * errors) ** 2 / 2, gains)
