"""What the sources of a deconvolution go with: the design, known proportions and known markers."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from omicsviewer.methods.statistics.multiple_testing import benjamini_hochberg
from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError

TECHNICAL_FACTORS = {"batch": "differs between batches", "order": "follows the run order"}
MAX_Q = 0.05
MIN_EXPLAINED = 0.25  # of the variance in ranks; in a large cohort far less is significant

Factor = Sequence[str] | Sequence[float] | Floats


@dataclass(frozen=True)
class Association:
    source: int
    factor: str
    test: str  # "Kruskal-Wallis" or "Spearman"
    effect: float  # epsilon squared, 0 to 1; or rho, -1 to 1
    p_value: float
    q_value: float

    @property
    def explained(self) -> float:
        """The share of the variance in ranks, which is comparable between the two tests."""
        return self.effect**2 if self.test == "Spearman" else self.effect


@dataclass(frozen=True)
class Match:
    source: int
    other: int
    r: float  # Pearson's; NaN if either is constant
    rmse: float


@dataclass(frozen=True)
class Overlap:
    source: int
    name: str  # of the known list
    shared: tuple[str, ...]
    known: int  # how many of the list were measured
    expected: float  # shared by chance
    p_value: float
    q_value: float


def associate(proportions: Floats, factors: Mapping[str, Factor]) -> list[Association]:
    """Test each column of (samples, sources) against each factor; q is over all those tests.

    A factor of numbers is a trend, one of text (and "batch") a set of categories. Samples with NaN or ""
    are left out, as is a factor that has one level, or another for every sample.
    """
    found = [
        Association(source, name, *outcome, np.nan)
        for name, factor in factors.items()
        for source, shares in enumerate(proportions.T)
        if (outcome := _test(shares, np.asarray(factor, dtype=str if name == "batch" else None)))
    ]
    q = benjamini_hochberg(np.array([each.p_value for each in found]))
    return [replace(each, q_value=float(value)) for each, value in zip(found, q, strict=True)]


def confounder_warnings(associations: Sequence[Association], names: Sequence[str]) -> list[str]:
    """A sentence for each source that follows "batch" or "order" (Wu 2021, section 6.2.2.5)."""
    strongest = {
        each.source: each
        for each in sorted(associations, key=lambda each: each.explained)
        if each.factor in TECHNICAL_FACTORS and each.q_value <= MAX_Q and each.explained >= MIN_EXPLAINED
    }
    return [
        f"{names[source]} {TECHNICAL_FACTORS[each.factor]}, which explains {each.explained:.0%} of how the "
        f"samples rank in it (q = {each.q_value:.1g}). It may be a technical effect rather than biology."
        for source, each in sorted(strongest.items())
    ]


def match_sources(proportions: Floats, other: Floats) -> list[Match]:
    """Pair the columns of two (samples, sources) arrays one to one, for the greatest total correlation.

    Spare columns of the wider one stay unpaired. Samples with NaN in either are left out.
    """
    from scipy.optimize import linear_sum_assignment

    both = np.isfinite(proportions).all(axis=1) & np.isfinite(other).all(axis=1)
    if not both.any():
        raise InputError("No sample has both sets of proportions. Check that the samples' names agree.")
    ours, theirs = proportions[both], other[both]
    rmse = np.sqrt(np.mean((ours[:, :, None] - theirs[:, None, :]) ** 2, axis=0))
    r = np.clip(_standardised(ours).T @ _standardised(theirs) / len(ours), -1, 1)
    pairs = linear_sum_assignment(np.nan_to_num(r) - 1e-6 * rmse, maximize=True)  # RMSE settles ties
    return [Match(int(i), int(j), float(r[i, j]), float(rmse[i, j])) for i, j in zip(*pairs, strict=True)]


def marker_overlaps(
    markers: Sequence[Collection[str]], known: Mapping[str, Collection[str]], measured: Collection[str]
) -> list[Overlap]:
    """Each source's markers against each known list, by the hypergeometric test, most significant first.

    Only measured features count, and a list with none of them is left out.
    """
    from scipy.stats import hypergeom

    universe = set(measured)
    lists = {name: members for name, listed in known.items() if (members := universe.intersection(listed))}
    found = []
    for source, own in enumerate(universe.intersection(each) for each in markers):
        for name, members in lists.items():
            shared = tuple(sorted(own & members))
            p = float(hypergeom.sf(len(shared) - 1, len(universe), len(members), len(own))) if shared else 1.0
            found.append(
                Overlap(source, name, shared, len(members), len(own) * len(members) / len(universe), p, p)
            )
    found.sort(key=lambda each: each.p_value)
    q = benjamini_hochberg(np.array([each.p_value for each in found]))
    return [replace(each, q_value=float(value)) for each, value in zip(found, q, strict=True)]


def _test(shares: Floats, factor: np.ndarray) -> tuple[str, float, float] | None:
    from scipy.stats import kruskal, spearmanr

    is_trend = factor.dtype.kind in "iuf"
    known = np.isfinite(shares) & (np.isfinite(factor) if is_trend else factor.astype(str) != "")
    shares, factor = shares[known], factor[known]
    levels = np.unique(factor)
    if len(shares) < 3 or len(levels) < 2 or np.ptp(shares) == 0:
        return None
    if is_trend:
        rho, p = spearmanr(shares, factor)
        return "Spearman", float(rho), float(p)
    if len(levels) == len(shares):
        return None
    h, p = kruskal(*(shares[factor == level] for level in levels))
    return "Kruskal-Wallis", float(h / (len(shares) - 1)), float(p)


def _standardised(columns: Floats) -> Floats:
    return (columns - columns.mean(axis=0)) / np.where(
        np.ptp(columns, axis=0) > 0, columns.std(axis=0), np.nan
    )
