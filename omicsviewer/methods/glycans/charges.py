"""Joins the ions that have one mass and elute together, but differ in charge (Wang 2017, 3.3.1)."""

from collections.abc import Sequence

import numpy as np

from omicsviewer.methods.chemistry.coelution import correlate_pairs, ranges
from omicsviewer.methods.glycans.result import Ions
from omicsviewer.model.arrays import Floats, Ints

# Lower than for adducts, as an equal mass is far rarer by chance than one of many mass differences.
MIN_CORRELATION = 0.6


def cluster_charges(ions: Ions, shapes: Sequence[Floats], first_scans: Ints, tolerance_ppm: float) -> Ints:
    """(ions,) for each ion, the strongest charge state of its mass. `shapes` are the smoothed peaks."""
    order = np.argsort(ions.mass, kind="stable")
    masses = ions.mass[order]
    reach = np.searchsorted(masses, masses * (1 + 1e-6 * tolerance_ppm), side="right")
    stronger, weaker = np.sort(order[np.array(ranges(np.arange(1, len(ions) + 1), reach))], axis=0)
    possible = (
        (ions.charge[stronger] != ions.charge[weaker])
        & (ions.rt[weaker] >= ions.rt_start[stronger])
        & (ions.rt[weaker] <= ions.rt_end[stronger])
    )
    stronger, weaker = stronger[possible], weaker[possible]
    correlations = correlate_pairs(shapes, first_scans, stronger, weaker)
    representatives = np.arange(len(ions))
    taken = set()
    # Strong ions choose first, each its best match, so that isomers do not swap their charge states.
    for pair in np.lexsort((-correlations, weaker)):
        leader, ion = stronger[pair], weaker[pair]
        is_free = representatives[leader] == leader and representatives[ion] == ion
        if correlations[pair] >= MIN_CORRELATION and is_free and (leader, ions.charge[ion]) not in taken:
            representatives[ion] = leader
            taken.add((leader, ions.charge[ion]))
    return representatives
