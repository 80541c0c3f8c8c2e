"""Over-representation of hits in named sets of features."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from omicsviewer.methods.statistics.multiple_testing import benjamini_hochberg
from omicsviewer.model.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Pathway:
    name: str
    size: int  # members that were tested
    hits: int
    expected: float  # hits, were they spread evenly over the tested features
    enrichment: float  # hits over expected; NaN when the table has no hits
    p_value: float
    q_value: float
    rows: tuple[int, ...]  # the tested members
    hit_rows: tuple[int, ...]


def enriched(
    sets: Mapping[str, Sequence[int] | Ints], hits: Bools, tested: Bools, *, min_size: int = 2
) -> list[Pathway]:
    """The sets of row indices with at least `min_size` tested members, lowest p first.

    `hits` and `tested` are (features,). The background is the tested features, not all that a database knows:
    a set would otherwise look enriched merely because the instrument sees it well.
    """
    hits = hits & tested
    total, drawn = int(tested.sum()), int(hits.sum())
    unique = {name: np.unique(np.asarray(rows, dtype=int)) for name, rows in sets.items()}
    members = {
        name: rows[tested[rows]] for name, rows in unique.items() if tested[rows].sum() >= max(min_size, 1)
    }
    p_values = np.array(
        [overlap_p(int(hits[rows].sum()), len(rows), drawn, total) for rows in members.values()]
    )
    pathways = []
    for (name, rows), p, q in zip(members.items(), p_values, benjamini_hochberg(p_values), strict=True):
        found, expected = tuple(rows[hits[rows]].tolist()), len(rows) * drawn / total
        enrichment = len(found) / expected if drawn else np.nan
        pathways.append(
            Pathway(
                name,
                len(rows),
                len(found),
                expected,
                enrichment,
                float(p),
                float(q),
                tuple(rows.tolist()),
                found,
            )
        )
    return sorted(pathways, key=lambda pathway: (pathway.p_value, pathway.name))


def overlap_p(shared: int, first: int, second: int, total: int) -> float:
    """The chance that random sets of `first` and `second` out of `total` share `shared` or more (hypergeometric)."""
    if shared <= max(0, first + second - total):
        return 1.0
    k = np.arange(shared, min(first, second) + 1)
    logs = _log_choose(first, k) + _log_choose(total - first, second - k) - _log_choose(total, second)
    return min(1.0, float(np.exp(logs).sum()))


def _log_choose(n: int, k: int | Ints) -> Floats:
    return special.gammaln(n + 1) - special.gammaln(k + 1) - special.gammaln(n - k + 1)
