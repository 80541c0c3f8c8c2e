"""Many monotone paths, coupled by the area between them, by tree-reweighted message passing."""

import numpy as np
from numba import njit

from omicsviewer.methods.alignment.solver import TOLERANCE
from omicsviewer.methods.alignment.solver.steps import fit_and_distance

FAR = 1e30


@njit(nogil=True, cache=True)
def unaries(curves, pairs, reach):
    points = curves.shape[1]
    cost = np.full((len(pairs), points - 1, 4 * reach + 1), FAR)
    total = np.zeros((points, points + 1))
    for m in range(len(pairs)):
        for p in range(points):
            for q in range(points):
                total[p, q + 1] = total[p, q] + abs(curves[pairs[m, 0], p] - curves[pairs[m, 1], q])
        for p in range(points - 1):
            for k in range(4 * reach + 1):
                h = k + 2 * p + 1 - 2 * reach
                if 0 <= h <= 2 * points - 2:
                    cost[m, p, k] = total[p, h // 2 + 1] - total[p + 1, (h + 1) // 2]
                    if p == points - 2:
                        cost[m, p, k] += total[p + 1, points]
    return cost


@njit(nogil=True, cache=True)
def best_path(cost, out):
    columns, labels = cost.shape
    for p in range(columns):
        for k in range(labels):
            if p:
                cost[p, k] += cost[p - 1, min((k + 1) | 1, labels - 1)]
            if k:
                cost[p, k] = min(cost[p, k], cost[p, k - 1])
    k = labels - 1
    for p in range(columns - 1, -1, -1):
        while k and cost[p, k - 1] == cost[p, k]:
            k -= 1
        out[p] = k
        k = min((k + 1) | 1, labels - 1)
    return cost[-1, -1]


@njit(nogil=True, cache=True)
def sweep(cost, edges, slot, chain, lam, forward):
    paths, columns, labels = cost.shape
    b = np.empty(labels)
    t = np.empty(labels)
    for mm in range(paths):
        m = mm if forward else paths - 1 - mm
        out = np.nonzero(edges[:, 0 if forward else 1] == m)[0]
        both = np.nonzero((edges[:, 0] == m) | (edges[:, 1] == m))[0]
        g = 1 / (1 + max(len(out), len(both) - len(out)))
        for pp in range(columns):
            p = pp if forward else columns - 1 - pp
            for k in range(labels):
                b[k] = cost[m, p, k] + chain[m, p, k] + chain[m, p + 1, k]
            for e in both:
                for k in range(labels):
                    b[k] += slot[e, p, k]
            low = b.min()
            for k in range(labels):
                b[k] = g * (b[k] - low)
            for e in out:
                s = slot[e, p]
                run = FAR
                for k in range(labels):
                    run = min(run + lam, b[k] - s[k])
                    s[k] = run
                for k in range(labels - 1, -1, -1):
                    run = min(run + lam, s[k])
                    s[k] = run
            if pp < columns - 1:
                s = chain[m, p + 1 if forward else p]
                run = 1e6
                for kk in range(labels):
                    k = kk if forward else labels - 1 - kk
                    run = min(run, b[k] - s[k])
                    t[k] = run
                for k in range(labels):
                    s[k] = t[min((k + 1) | 1, labels - 1)] if forward else t[max((k - 2) | 1, 0)]


@njit(nogil=True, cache=True)
def decode(cost, edges, slot, lam):
    paths, columns, labels = cost.shape
    label = np.zeros((paths, columns), np.int64)
    bound = 0.0
    for m in range(paths):
        dual = cost[m].copy()
        for e in np.nonzero(edges[:, 0] == m)[0]:
            dual += slot[e]
        primal = dual.copy()
        for e in np.nonzero(edges[:, 1] == m)[0]:
            for p in range(columns):
                for k in range(labels):
                    dual[p, k] -= slot[e, p, k]
                    primal[p, k] += lam * abs(k - label[edges[e, 0], p])
        bound += best_path(dual, label[m])
        best_path(primal, label[m])
    return label, bound


class CoupledPaths:
    def __init__(self, curves, pairs, edges, reach):
        self.curves, self.pairs, self.edges, self.reach = curves, pairs, edges, reach
        self.cost = unaries(curves, pairs, reach)
        self.offset = 2 * np.arange(curves.shape[1] - 1) + 1 - 2 * reach

    def terms(self, steps):
        return fit_and_distance(self.curves, self.pairs, self.edges, steps)

    def stiffest(self):
        label = np.zeros(self.cost.shape[:2], np.int64)
        if label.size:
            best_path(self.cost.sum(0), label[0])
            label[:] = label[0]
        return label + self.offset

    def solve(self, lam, progress):
        paths, columns, labels = self.cost.shape
        best = self.stiffest()
        upper, bound = self.terms(best)[0], 0.0
        if not best.size:
            return best, upper
        slot = np.zeros((len(self.edges), columns, labels))
        chain = np.zeros((paths, columns + 1, labels))
        for _ in range(60):
            progress.check()
            for forward in (True, False) * 5 * (lam > 0):
                sweep(self.cost, self.edges, slot, chain, lam, forward)
            label, bound = decode(self.cost, self.edges, slot, lam)
            fit, distance = self.terms(label + self.offset)
            if fit + lam * distance < upper:
                upper, best = fit + lam * distance, label + self.offset
            if upper <= bound * (1 + TOLERANCE) + 1e-12:
                break
        return best, bound
