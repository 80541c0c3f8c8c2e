"""Which ions rise and fall together: the correlation graph of EICs and its highly connected subgraphs.

Wang 2017, section 3.3.2. Build the graph once; `clusters` is all that a new threshold needs.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.progress import Progress

LARGEST_CUT = 150  # ions; a larger component is first parted in time, as the paper's blocks are
_POINTS_AT_ONCE = 1_000_000


@dataclass(frozen=True)
class CoelutionGraph:
    rt: Floats  # (ions,) apex times
    first: Ints  # (edges,) each pair once
    second: Ints
    correlation: Floats  # (edges,) Pearson's, equation 3.1


def coelution_graph(eics: Sequence[Floats], first_scans: Ints, rt: Floats, window: float) -> CoelutionGraph:
    """An edge for each two ions whose apexes are at most `window` seconds apart.

    `eics[i]` holds ion i's peak on consecutive scans from `first_scans[i]`, and counts as zero beyond.
    Two ions are compared over the scans from the start of the earlier to the end of the later.
    """
    rt = np.asarray(rt, float)
    order = np.argsort(rt, kind="stable")
    after = np.arange(1, len(rt) + 1)
    owner, other = ranges(after, np.searchsorted(rt[order], rt[order] + window, side="right"))
    first, second = order[owner], order[other]
    return CoelutionGraph(rt, first, second, correlate_pairs(eics, first_scans, first, second))


def ranges(starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """Every (i, j) with starts[i] <= j < stops[i]."""
    lengths = np.maximum(stops - starts, 0)
    owner = np.repeat(np.arange(len(lengths)), lengths)
    return owner, np.arange(len(owner)) + (starts - np.cumsum(lengths) + lengths)[owner]


def correlate_pairs(eics: Sequence[Floats], first_scans: Ints, first: Ints, second: Ints) -> Floats:
    """(pairs,) Pearson's correlation of EICs given as for `coelution_graph`; 0 where one is flat."""
    if not len(first):
        return np.zeros(0)
    lengths = np.array([len(eic) for eic in eics])
    points = np.nan_to_num(np.concatenate(list(eics)).astype(float))
    start = np.asarray(first_scans, np.int64)
    stop, origin = start + lengths, np.cumsum(lengths) - lengths - start
    ion = np.repeat(np.arange(len(lengths)), lengths)
    sums, squares = (np.bincount(ion, values, len(lengths)) for values in (points, points**2))
    products = []
    step = max(_POINTS_AT_ONCE // max(int(lengths.max()), 1), 1)
    for begin in range(0, len(first), step):
        a, b = first[begin : begin + step], second[begin : begin + step]
        pair, scan = ranges(np.maximum(start[a], start[b]), np.minimum(stop[a], stop[b]))
        products.append(
            np.bincount(pair, points[origin[a][pair] + scan] * points[origin[b][pair] + scan], len(a))
        )
    scans = np.maximum(np.maximum(stop[first], stop[second]) - np.minimum(start[first], start[second]), 1)
    covariance = np.concatenate(products) - sums[first] * sums[second] / scans
    one, other = (squares[side] - sums[side] ** 2 / scans for side in (first, second))
    varies = (one > 1e-12 * squares[first]) & (other > 1e-12 * squares[second])
    correlation: Floats = np.where(varies, covariance / np.sqrt(np.where(varies, one * other, 1)), 0)
    return correlation.clip(-1, 1)


def clusters(graph: CoelutionGraph, threshold: float, progress: Progress | None = None) -> list[Ints]:
    """The highly connected subgraphs of the edges at or above `threshold` (algorithm 1).

    Every ion is in one cluster, some alone. Members ascend, and clusters go by their first member.
    """
    strong = graph.correlation >= threshold
    first, second, correlation = graph.first[strong], graph.second[strong], graph.correlation[strong]
    found: list[Ints] = []
    place = np.zeros(len(graph.rt), int)
    for ions, edges in _blocks(graph.rt, first, second):
        if len(ions) <= 2:
            found.append(ions)
            continue
        if progress:
            progress.check()
        place[ions] = np.arange(len(ions))
        weights = np.zeros((len(ions), len(ions)))
        # An edge counts one; its correlation only decides between cuts of equally many edges.
        weights[place[first[edges]], place[second[edges]]] = 1 + (1 + correlation[edges]) / len(ions) ** 2 / 2
        found += [ions[part] for part in _highly_connected(weights + weights.T)]
    return sorted(found, key=lambda ions: int(ions[0]))


def components(count: int, first: Ints, second: Ints) -> Ints:
    """(count,) the number of each vertex's connected component."""
    links = coo_array((np.ones(len(first), bool), (first, second)), shape=(count, count))
    labels: Ints = connected_components(links, directed=False)[1]
    return labels


def members(labels: Ints, count: int) -> list[Ints]:
    """For each label below `count`, where it stands."""
    order = np.argsort(labels, kind="stable")
    bounds = np.searchsorted(labels[order], np.arange(count + 1)).tolist()
    return [order[bounds[label] : bounds[label + 1]] for label in range(count)]


def _blocks(rt: Floats, first: Ints, second: Ints) -> list[tuple[Ints, Ints]]:
    """The ions and edges of each connected component, after parting those that are too large to cut."""
    if not len(rt):
        return []
    kept = np.arange(len(first))
    while True:
        labels = components(len(rt), first[kept], second[kept])
        count = int(labels.max()) + 1
        blocks = list(zip(members(labels, count), members(labels[first[kept]], count), strict=True))
        stays = np.ones(len(kept), bool)
        for ions, edges in blocks:
            if len(ions) > LARGEST_CUT:
                stays[edges] = ~_thinnest_moment(rt, ions, first[kept[edges]], second[kept[edges]])
        if stays.all():
            return [(ions, kept[edges]) for ions, edges in blocks]
        kept = kept[stays]


def _thinnest_moment(rt: Floats, ions: Ints, first: Ints, second: Ints) -> Bools:
    """The edges across the time, in the middle half of the ions, that the fewest cross."""
    count = len(ions)
    if np.bincount(np.concatenate([first, second]))[ions].min() >= count / 2:
        return np.zeros(len(first), bool)
    rank = np.zeros(len(rt), int)
    rank[ions[np.argsort(rt[ions], kind="stable")]] = np.arange(count)
    early, late = np.minimum(rank[first], rank[second]), np.maximum(rank[first], rank[second])
    crossing = np.cumsum(np.bincount(early, minlength=count) - np.bincount(late, minlength=count))
    moment = count // 4 + np.argmin(crossing[count // 4 : 3 * count // 4])
    return (early <= moment) & (late > moment)


def _highly_connected(weights: Floats) -> list[Ints]:
    """Edge connectivity reaches n / 2 (equation 3.3) exactly if every degree does (Chartrand 1966)."""
    found: list[Ints] = []
    waiting: list[Ints] = [np.arange(len(weights))]
    while waiting:
        part = waiting.pop()
        inner = weights[part][:, part]
        if len(part) == 1 or (inner > 0).sum(axis=1).min() >= len(part) / 2:
            found.append(part)
        else:
            side = minimum_cut(inner)
            waiting += [part[side], part[~side]]
    return _adopt_strays(found, weights > 0)


def _adopt_strays(parts: list[Ints], linked: Bools) -> list[Ints]:
    """An ion cut off early joins a cluster that stays highly connected with it (Hartuv and Shamir 2000)."""
    groups = [part for part in parts if len(part) > 1]
    alone = []
    for stray in (part for part in parts if len(part) == 1):
        shares = [_share_linked(stray, group, linked) for group in groups]
        if any(shares):
            best = shares.index(max(shares))
            groups[best] = np.sort(np.append(groups[best], stray))
        else:
            alone.append(stray)
    return groups + alone


def _share_linked(stray: Ints, group: Ints, linked: Bools) -> float:
    share = float(linked[stray[0], group].sum() / len(group))
    if share <= 0.5:
        return 0.0
    joined = np.append(group, stray)
    return share if linked[joined][:, joined].sum(axis=1).min() >= len(joined) / 2 else 0.0


def minimum_cut(weights: Floats) -> Bools:
    """One side of the lightest cut. `weights` is symmetric: 0 for no edge, else just over 1.

    Vertices that no lighter cut can part are merged first (Padberg and Rinaldi 1990): those with more short
    paths between them than the lowest degree, and those with over half of their weight on one edge. That leaves
    few, mostly one, for Stoer and Wagner's algorithm.
    """
    linked = (weights > 0).astype(np.float32)
    inseparable = linked @ linked + linked > linked.sum(axis=1).min()
    labels: Ints = np.arange(len(weights))
    lightest, side = np.inf, labels == 0
    while len(weights) > 1 and lightest > 0:
        degrees = weights.sum(axis=1)
        if degrees.min() < lightest:
            lightest, side = degrees.min(), labels == degrees.argmin()
        inseparable = inseparable | (weights >= lightest) | (2 * weights > degrees)
        merged = _merged(inseparable | inseparable.T)
        if merged.max() + 1 == len(weights):
            cut = _stoer_wagner(weights)
            return cut[labels] if weights[cut][:, ~cut].sum() < lightest else side
        merge = np.eye(merged.max() + 1)[merged]
        labels, weights = merged[labels], merge.T @ weights @ merge
        np.fill_diagonal(weights, 0)
        inseparable = np.zeros(weights.shape, bool)
    return side


def _merged(linked: Bools) -> Ints:
    """Components of a small dense graph; scipy takes longer to check its input than this to finish."""
    labels = np.arange(len(linked))
    while True:
        lowest = np.where(linked, labels, labels[:, None]).min(axis=1)
        lowest = np.minimum(lowest, labels)
        lowest = lowest[lowest]
        if (lowest == labels).all():
            numbers: Ints = np.cumsum(labels == np.arange(len(labels))) - 1
            return numbers[labels]
        labels = lowest


def _stoer_wagner(weights: Floats) -> Bools:
    piece: Bools = _merged(weights > 0) == 0
    if not piece.all():
        return piece
    import networkx as nx

    _, (side, _) = nx.stoer_wagner(nx.from_numpy_array(weights))
    return np.isin(np.arange(len(weights)), side)
