"""Clusters of co-eluting masses in which a glycan keeps its adducts (Wang 2017, 3.3.2)."""

import numpy as np

from omicsviewer.methods.chemistry.coelution import CoelutionGraph, clusters, components, members
from omicsviewer.methods.chemistry.ion_forms import adduct_shift, adducts_of
from omicsviewer.model.arrays import Floats, Ints


def glycan_clusters(
    graph: CoelutionGraph, threshold: float, masses: Floats, polarity: int, tolerance_ppm: float
) -> list[Ints]:
    """The graph's highly connected subgraphs, mended. Its vertices go from the strongest down.

    Where glycans elute one into the next, a cut must cross good edges, and may part a glycan from an
    adduct. A family is the masses of one subgraph that lie an adduct apart. It moves to a stronger family
    an adduct away if the mean correlation between the two reaches the threshold, which one stray edge cannot.
    """
    parts = clusters(graph, threshold)
    labels = np.zeros(len(masses), int)
    for label, part in enumerate(parts):
        labels[part] = label
    edges = np.column_stack((graph.first, graph.second))
    links = edges[graph.correlation >= threshold]
    shifts = [adduct_shift(adduct) for adduct in adducts_of(polarity) if adduct]
    misses = np.abs(np.abs(np.diff(masses[links])) - shifts)
    links = links[np.any(misses <= 1e-6 * tolerance_ppm * masses[links[:, :1]], axis=1)]
    is_cut = labels[links[:, 0]] != labels[links[:, 1]]
    families = components(len(masses), *links[~is_cut].T) if len(masses) else labels
    # A family goes by its strongest mass, so that sorting puts the stronger of two first.
    families = np.unique(families, return_index=True)[1][families]
    between = np.sort(families[edges])
    for stronger, weaker in np.unique(np.sort(families[links[is_cut]]), axis=0):
        if graph.correlation[(between[:, 0] == stronger) & (between[:, 1] == weaker)].mean() >= threshold:
            labels[families == weaker] = labels[stronger]
    return [part for part in members(labels, len(parts)) if len(part)]
