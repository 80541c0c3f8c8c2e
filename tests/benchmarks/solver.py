"""Stage 1 beside PyMaxflow on the reference instances, then both stages on groups of a typical size.

python -m tests.benchmarks.solver DATA_FOLDER [--no-peer]

Times are CPU seconds of one thread. Ours is the median of five whole calls of `pairwise_warps`; the peer's
is one call of `maxflow()` alone, without building its graph.
"""

import argparse
import statistics
import time
from functools import partial
from pathlib import Path

import numpy as np

from omicsviewer.methods.alignment.solver.consensus import consensus_warps
from omicsviewer.methods.alignment.solver.pairwise import PairwiseProblem, pairwise_warps
from tests.methods.alignment import oracles


def timed(call, repeats=5):
    seconds = []
    for _ in range(repeats):
        start = time.thread_time()
        result = call()
        seconds.append(time.thread_time() - start)
    return result, statistics.median(seconds)


def references(data, with_peer):
    print("runs points smoothness     optimum        cost  proven gap    ours s   peer s  ratio")
    for runs, points, smoothness, optimum in oracles.REFERENCES:
        curves = oracles.reference_curves(data, runs, points)
        warps, ours = timed(partial(pairwise_warps, curves, smoothness=smoothness))
        peer = np.nan
        if with_peer:
            neighbours = oracles.line_neighbours(runs)
            graph, last_cells = oracles.stage_one_graph(curves, int(0.6 * points), smoothness, neighbours)
            flow, peer = timed(graph.maxflow, repeats=1)
            optimum = flow + last_cells
        print(
            f"{runs:4} {points:6} {smoothness:10} {optimum:11.6f} {warps.cost:11.6f} "
            f"{warps.cost / warps.lower_bound - 1:11.3%} {ours:9.4f} {peer:8.2f} {peer / ours:6.0f}"
        )


def typical_groups():
    print("\nruns points reach  stage 1 ms  stage 2 ms   (means over 5 seeds and 3 smoothness values)")
    for runs, points, reach in [(5, 40, 10), (5, 80, 20), (5, 120, 40), (10, 80, 20), (10, 120, 40)]:
        first, second = [], []
        for seed in range(5):
            curves = oracles.drifting_peaks(runs, points, seed)
            problem, weights = PairwiseProblem(curves, reach=reach), np.maximum(curves, 0)
            for one, two in [(0.002, 0.3), (0.01, 1), (0.05, 3)]:
                pairwise, seconds = timed(partial(problem.solve, one), repeats=1)
                first.append(seconds)
                stage_two = partial(consensus_warps, pairwise, smoothness=two, reach=reach, weights=weights)
                second.append(timed(stage_two, repeats=1)[1])
        print(f"{runs:4} {points:6} {reach:5} {1000 * np.mean(first):11.1f} {1000 * np.mean(second):11.1f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--no-peer", action="store_true")
    options = parser.parse_args()
    consensus_warps(pairwise_warps(oracles.drifting_peaks(4, 30, 0), smoothness=0.01), smoothness=1, reach=9)
    references(options.data, not options.no_peer)
    typical_groups()


if __name__ == "__main__":
    main()
