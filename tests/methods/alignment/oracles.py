"""Both stages of ncGTW as the paper states them, sharing no code with the solver."""

from itertools import combinations, product

import maxflow
import numpy as np

# runs, points, smoothness, optimum
REFERENCES = [
    (5, 43, 0.0, 12.796760),
    (5, 43, 0.007, 25.210191),
    (10, 43, 0.007, 112.527277),
    (20, 43, 0.007, 483.668420),
    (10, 86, 0.0035, 192.203376),
]


def reference_curves(data, runs, points):
    curves = np.loadtxt(data / "runs-serum-qc" / "solver_curves.csv", delimiter=",")[:runs]
    return curves.reshape(runs, points, -1).max(axis=2)


def drifting_peaks(runs, points, seed, noise=0.02):
    random = np.random.default_rng(seed)
    time = np.arange(points) - np.cumsum(random.normal(0, points / 40, (runs, 1)), axis=0)
    peaks = (
        random.uniform(0.3, 1, (runs, 1)) * np.exp(-0.5 * (30 * (time / points - at)) ** 2)
        for at in (0.35, 0.6)
    )
    return sum(peaks) + random.normal(0, noise, (runs, points))


def line_neighbours(runs):
    pairs = list(combinations(range(runs), 2))
    return [
        (index, pairs.index(other))
        for index, (i, j) in enumerate(pairs)
        for other in [(i + 1, j), (i, j + 1), (i + 1, j + 1)]
        if other in pairs
    ]


def all_paths(points, reach, so_far=((0, 0),)):
    p, q = so_far[-1]
    if p == q == points - 1:
        yield np.array(so_far)
    for cell in [(p + 1, q), (p, q + 1), (p + 1, q + 1)]:
        if max(cell) < points and abs(cell[0] - cell[1]) <= reach:
            yield from all_paths(points, reach, (*so_far, cell))


def assert_valid(path, points, reach):
    assert path[0].tolist() == [0, 0]
    assert path[-1].tolist() == [points - 1, points - 1]
    assert {tuple(move) for move in np.diff(path, axis=0).tolist()} <= {(0, 1), (1, 0), (1, 1)}
    assert np.abs(path[:, 0] - path[:, 1]).max() <= reach


def extent(path):
    """(points, 2): the least and the greatest q of each p."""
    return np.array([path[path[:, 0] == p, 1][[0, -1]] for p in range(path[-1, 0] + 1)])


def stage_one_cost(curves, paths, neighbours, smoothness):
    pairs = combinations(range(len(curves)), 2)
    fit = sum(
        np.abs(curves[i, path[:, 0]] - curves[j, path[:, 1]]).sum()
        for (i, j), path in zip(pairs, paths, strict=True)
    )
    extents = [extent(path) for path in paths]
    return fit + smoothness * sum(np.abs(extents[a] - extents[b]).sum() for a, b in neighbours)


def stage_one_by_brute_force(curves, reach, smoothness):
    runs, points = curves.shape
    choices = product(list(all_paths(points, reach)), repeat=runs * (runs - 1) // 2)
    return min(stage_one_cost(curves, paths, line_neighbours(runs), smoothness) for paths in choices)


def stage_two_cost(paths, pairwise_paths, smoothness, weights):
    extents = [extent(path) for path in paths]
    cost = sum((np.diff(path, axis=0).sum(axis=1) == 1).sum() for path in paths)
    for (i, j), path in pairwise_paths.items():
        p, q = path.T
        gaps = np.abs(extents[i][p] - extents[j][q]).sum(axis=1)
        cost += smoothness * (np.minimum(weights[i, p], weights[j, q]) * gaps).sum()
    return cost


def _dual_grid(graph, level, upright, diagonal, reach, never):
    """Add the faces of one warping grid (definition 7), given what each move out of a cell costs.

    Returns the upper-left and the lower-right triangle of each square, indexed [p, q]. The source lies below.
    """
    squares = len(level) - 1
    upper, lower = graph.add_grid_nodes((2, squares, squares))
    p, q = np.indices(level.shape)
    outside = np.abs(p - q) > reach
    level, upright, diagonal = (np.where(outside, never, cost) for cost in (level, upright, diagonal))
    for below, above, cost in [
        (lower, upper, diagonal[:-1, :-1]),
        (upper[:, :-1], lower[:, 1:], level[:-1, 1:-1]),
        (upper[1:], lower[:-1], upright[1:-1, :-1]),
    ]:
        graph.add_edges(below.ravel(), above.ravel(), cost.ravel(), np.full(cost.size, never))
    zero = np.zeros(squares)
    graph.add_grid_tedges(lower[:, 0], level[:-1, 0], zero)
    graph.add_grid_tedges(lower[-1], upright[-1, :-1], zero)
    graph.add_grid_tedges(upper[:, -1], zero, level[:-1, -1])
    graph.add_grid_tedges(upper[0], zero, upright[0, :-1])
    return np.stack([upper, lower])


def _couple(graph, one, other, price):
    prices = np.full(one.size, float(price))
    graph.add_edges(one.ravel(), other.ravel(), prices, prices)


def stage_one_graph(curves, reach, smoothness, neighbours):
    """The GTW graph (definition 8), and what to add to its maximum flow: the last cell of each path."""
    graph, faces, last_cells = maxflow.Graph[float](), [], 0.0
    never = float(np.ptp(curves) * curves.size * len(curves) + 1)
    for x, y in combinations(curves, 2):
        cost = np.abs(x[:, None] - y)
        faces.append(_dual_grid(graph, cost, cost, cost, reach, never))
        last_cells += cost[-1, -1]
    for a, b in neighbours:
        _couple(graph, faces[a], faces[b], smoothness)
    return graph, last_cells


def stage_one_by_maxflow(curves, reach, smoothness, neighbours):
    graph, last_cells = stage_one_graph(curves, reach, smoothness, neighbours)
    return graph.maxflow() + last_cells


def stage_two_by_maxflow(pairwise_paths, reach, smoothness, weights):
    """The ncGTW graph (definition 13)."""
    runs, points = weights.shape
    graph, one = maxflow.Graph[float](), np.ones((points, points))
    faces = [_dual_grid(graph, one, one, 0 * one, reach, 1e9) for _ in range(runs)]
    for (i, j), path in pairwise_paths.items():
        for p, q in path:
            price = smoothness * min(weights[i, p], weights[j, q])
            for side, a, b in [(0, p, q), (1, p - 1, q - 1)]:
                free = [faces[run][side, at] for run, at in [(i, a), (j, b)] if 0 <= at < points - 1]
                if len(free) == 2:
                    _couple(graph, *free, price)
                elif free:  # the other point is an end of its run, which is pinned
                    graph.add_grid_tedges(free[0], price * (1 - side), price * side)
    return graph.maxflow()
