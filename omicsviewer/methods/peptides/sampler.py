"""Which candidates exist: the Gibbs sampler of Sun 2012, II.B.3, with the heights integrated out.

The data are y = sum of height * template + noise of variance one, so templates and data are first divided
by the noise. A template is one charge state of one candidate and is on or off; a candidate exists while one
of its templates is on. A set S of templates has the log posterior

    b' (G + D)^-1 b / 2 - log det(I + G D^-1) / 2 + the log odds of its templates and of their candidates

with G and b the Gram matrix and projections of S, and D = diag(scales^-2). A set in which a fitted height
is not positive has probability zero.
"""

import os
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from omicsviewer.methods.peptides.sampler_chain import Layout, run_clusters
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress

LARGEST_BLOCK = 6000  # templates in one chain of overlaps, whose matrix is dense
BATCH = 300  # templates that are worth a call of their own
WIDEST_PRIOR = 1e3  # in noise deviations; keeps identical templates apart in floating point


@dataclass(frozen=True)
class Posterior:
    probabilities: Floats  # (candidates,) that each exists
    presence: Floats  # (templates,) probability that each is on
    heights: Floats  # (templates,) posterior means, counting zero while off


def sample_existence(
    gram: Any,
    projections: Floats,
    owners: Ints,
    *,
    scales: Floats | float,
    candidate_odds: Floats | float = -5.0,
    template_odds: Floats | float = 0.0,
    samples: int = 300,
    seed: int = 0,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Posterior:
    """Sample a whole problem; it is cut here into clusters, which run on `workers` threads.

    `gram` is (templates, templates), dense or scipy.sparse, positive semi-definite, and exactly zero where
    two templates do not overlap. `projections` is each template's product with the data, `owners` its
    candidate (from 0), `scales` the prior standard deviation of its height. The odds are natural logarithms,
    one number or one for each candidate or template.
    """
    owners = np.asarray(owners, np.int64)
    count = len(owners)
    if not count:
        return Posterior(
            np.zeros(np.size(candidate_odds) * np.ndim(candidate_odds)), np.zeros(0), np.zeros(0)
        )
    odds = np.full(owners.max() + 1, candidate_odds) if np.ndim(candidate_odds) == 0 else candidate_odds
    odds = np.asarray(odds, np.float64)
    gram = sparse.csr_array(gram, dtype=np.float64)
    norms = np.sqrt(np.maximum(gram.diagonal(), 1e-200))
    ridge = np.clip(np.asarray(scales) * norms, 1 / WIDEST_PRIOR, WIDEST_PRIOR) ** -2.0
    order, blocks, bounds = _arrange(gram, owners)
    unit = sparse.diags_array(1 / norms)
    cosines = (unit @ gram @ unit).tocsr()[order][:, order]
    cosines.sort_indices()
    members = np.argsort(owners[order], kind="stable")
    layout = Layout(
        cosines.indptr.astype(np.int64),
        cosines.indices.astype(np.int64),
        cosines.data,
        ridge[order],
        (projections / norms)[order],
        (template_odds + 0.5 * np.log(ridge))[order],
        np.searchsorted(blocks, blocks),
        np.searchsorted(blocks, blocks, side="right"),
        owners[order],
        odds,
        np.searchsorted(owners[order][members], np.arange(len(odds) + 1)),
        members,
    )
    probabilities, presence, heights = _run(layout, bounds, samples, seed, workers, progress or Progress())
    back = np.argsort(order)
    return Posterior(probabilities, presence[back], heights[back] / norms)


def _arrange(gram: Any, owners: Ints) -> tuple[Ints, Ints, Ints]:
    """An order of the templates, the block of each in that order, and the bounds of the clusters.

    A block is a chain of overlapping templates. A cluster is the blocks that candidates tie together.
    """
    count, blocks = connected_components(gram != 0, directed=False)
    largest = np.bincount(blocks).max()
    if largest > LARGEST_BLOCK:
        raise InputError(
            f"{largest} candidate ions overlap one another, and the limit is {LARGEST_BLOCK}. "
            "Narrow the mass range or the tolerance, or lower the highest charge."
        )
    size = count + owners.max() + 1
    ties = sparse.coo_array((np.ones(len(owners)), (blocks, count + owners)), shape=(size, size))
    clusters = connected_components(ties, directed=False)[1][blocks]
    order = np.lexsort((blocks, clusters))
    bounds = np.flatnonzero(np.diff(clusters[order], prepend=-1, append=-1))
    return order, np.cumsum(np.diff(blocks[order], prepend=-1) != 0), bounds


def _run(
    layout: Layout, bounds: Ints, samples: int, seed: int, workers: int | None, progress: Progress
) -> tuple[Floats, Floats, Floats]:
    count = len(layout.owners)
    means = np.zeros(len(layout.candidate_odds)), np.zeros(count), np.zeros(count)
    seeds = np.random.default_rng(seed).integers(0, 2**31, len(bounds) - 1)
    cuts = np.append(np.unique(bounds[:-1] // BATCH, return_index=True)[1], len(seeds))
    stop = np.zeros(1, np.bool_)
    with ThreadPoolExecutor(workers or os.cpu_count()) as pool:
        waiting = {
            pool.submit(
                run_clusters, layout, bounds[low : high + 1], seeds[low:high], int(samples), stop, *means
            )
            for low, high in pairwise(cuts)
        }
        try:
            while waiting:
                progress.report("Weighing candidates", len(cuts) - 1 - len(waiting), len(cuts) - 1)
                done, waiting = wait(waiting, 0.2)
                for batch in done:
                    batch.result()
        finally:
            stop[0] = True
    return means
