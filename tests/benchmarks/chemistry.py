"""Feature labels on planted and real tables, and the CPU time of clustering beside plain networkx.

python -m tests.benchmarks.chemistry [ALIGNED_STUDY ...]
"""

import argparse
import time
from collections import Counter
from pathlib import Path

import networkx as nx
import numpy as np

from omicsviewer.methods.chemistry.coelution import clusters, coelution_graph
from omicsviewer.methods.chemistry.metabolites import label_features
from omicsviewer.study.study import Study
from tests.methods.chemistry.planted import planted_features, recall_and_precision


def timed(function, *arguments):
    start = time.thread_time()
    return function(*arguments), time.thread_time() - start


def plain_hcs(graph):
    if not nx.is_connected(graph):
        return [
            one for part in nx.connected_components(graph) for one in plain_hcs(graph.subgraph(part).copy())
        ]
    if len(graph) == 1:
        return [graph]
    size, sides = nx.stoer_wagner(graph)
    return (
        [graph]
        if size >= len(graph) / 2
        else [one for side in sides for one in plain_hcs(graph.subgraph(side).copy())]
    )


def clustering(molecules=600, ions=5, duration=1800):
    rng = np.random.default_rng(0)
    rt = rng.uniform(0, duration, molecules).repeat(ions)
    sigma = rng.uniform(3, 7, molecules).repeat(ions)
    starts = (rt - 3 * sigma).astype(int)
    eics = []
    for start, apex, width in zip(starts, rt, sigma, strict=True):
        scans = start + np.arange(int(6 * width))
        eics.append(
            np.exp(-(((scans - apex) / width) ** 2) / 2) + rng.normal(0, rng.uniform(0.01, 0.15), len(scans))
        )
    graph, seconds = timed(coelution_graph, eics, starts, rt + rng.normal(0, 0.5, len(rt)), 4.0)
    print(f"{len(rt)} ions, {len(graph.first)} edges: {seconds:.3f} s")
    for threshold in (0.5, 0.8, 0.9, 0.95):
        found, seconds = timed(clusters, graph, threshold)
        peer = nx.empty_graph(len(rt))
        peer.add_edges_from(
            np.column_stack([graph.first, graph.second])[graph.correlation >= threshold].tolist()
        )
        theirs, their_seconds = timed(plain_hcs, peer)
        print(
            f"  {threshold}: {len(found)} clusters, {seconds:.3f} s; networkx {len(theirs)}, {their_seconds:.2f} s"
        )


def planted():
    for options in ({}, {"polarity": -1}, {"samples": 1}, {"error_da": 0.05}):
        truth = planted_features(5700, seed=100, **options)
        found, seconds = timed(label_features, *truth.inputs, None, options.get("polarity", 1))
        recall, precision = recall_and_precision(truth, found)
        print(
            f"{len(truth.mass)} features {options}: recall {recall:.3f}, precision {precision:.3f}, {seconds:.1f} s"
        )


def real(path):
    with Study.open(path, read_only=True) as study:
        views = [study.feature(row.id) for row in study.rows()]
    mz, rt, width = np.array([(view.row.mz, view.row.rt, view.evidence.feature.width) for view in views]).T
    found = label_features(mz, rt, width, np.array([view.current.peaks.area for view in views]), None, 1)
    print(
        f"{path.name}: {len(mz)} features, {found.tolerance_ppm:.0f} ppm, {Counter(found.labels).most_common()}"
    )
    for spacing in found.spacings:
        print(
            f"  {spacing.name}: {spacing.pairs} pairs, {spacing.by_chance:.1f} by chance, used: {spacing.used}"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", type=Path, help="of positive runs")
    for study_path in parser.parse_args().studies:
        real(study_path)
    clustering()
    planted()
