"""The candidates' templates as one weighted linear model (equation 3.4), and its posterior."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from omicsviewer.methods.peptides.run.candidates import Search
from omicsviewer.methods.peptides.run.lines import TINY
from omicsviewer.methods.peptides.run.templates import Candidate, Template, variance
from omicsviewer.methods.peptides.sampler import Posterior, sample_existence
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.progress import Progress

LARGEST_CLUSTER = 300  # templates
CUTS = (0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 0.9)  # cosines
CHUNK = 5000  # templates between two looks at Cancel


def sample_candidates(
    search: Search, candidates: list[Candidate], workers: int | None, progress: Progress
) -> Posterior:
    templates = [template for candidate in candidates for template in candidate.templates]
    if not templates:
        return Posterior(np.zeros(0), np.zeros(0), np.zeros(0))
    gram, projections = _normal_equations(search, templates, progress)
    return sample_existence(
        in_clusters(gram, progress),
        projections,
        np.repeat(np.arange(len(candidates)), [len(candidate.templates) for candidate in candidates]),
        scales=1.0,
        candidate_odds=np.array([candidate.odds for candidate in candidates]),
        template_odds=np.array([each.odds for each in templates]),
        samples=search.parameters.rounds,
        seed=search.parameters.seed,
        workers=workers,
        progress=progress,
    )


def in_clusters(gram: Any, progress: Progress) -> Any:
    """`gram` with the faintest overlaps dropped from each chain of overlaps that is too long to sample.

    Only entries between clusters go, so the matrix stays positive semi-definite.
    """
    entries = sparse.coo_array(gram)
    norms = np.sqrt(gram.diagonal())
    cosines = entries.data / (norms[entries.row] * norms[entries.col] + TINY)
    linked = np.ones(len(cosines), bool)
    for cut in CUTS:
        progress.check()
        clusters: Ints = connected_components(_only(entries, linked), directed=False)[1]
        too_large = np.bincount(clusters)[clusters] > LARGEST_CLUSTER
        if not too_large.any():
            break
        linked &= ~too_large[entries.row] | (cosines >= cut)
    return _only(entries, clusters[entries.row] == clusters[entries.col])


def _only(entries: Any, kept: Bools) -> Any:
    return sparse.csr_array((entries.data[kept], (entries.row[kept], entries.col[kept])), entries.shape)


def _normal_equations(search: Search, templates: list[Template], progress: Progress) -> tuple[Any, Floats]:
    """The Gram matrix and projections, over a row for each centroid, divided by its standard deviation."""
    chunks = [templates[start : start + CHUNK] for start in range(0, len(templates), CHUNK)]
    signal, areas = np.zeros((2, len(search.run.mz)), np.float32)
    parts = []
    for chunk in chunks:
        progress.check()
        points = np.concatenate([each.points for each in chunk])
        np.maximum.at(signal, points, np.concatenate([each.signal for each in chunk]))
        np.maximum.at(areas, points, np.concatenate([each.areas for each in chunk]))
        starts = np.cumsum([0] + [len(each.points) for each in chunk])
        claims = np.concatenate([each.claims for each in chunk], dtype=np.float64)
        parts.append(sparse.csr_array((claims, points, starts), shape=(len(chunk), len(signal))))
    projections = []
    for part in parts:
        progress.check()
        seen = signal[part.indices].astype(np.float64)
        deviations = np.sqrt(variance(seen, areas[part.indices], search.settings.noise_level or TINY))
        part.data /= deviations
        projections.append(np.add.reduceat(part.data * seen / deviations, part.indptr[:-1]))
    columns = sparse.vstack(parts, format="csr").T.tocsr()
    products = []
    for part in parts:
        progress.check()
        products.append(part @ columns)
    return sparse.vstack(products, format="csr"), np.concatenate(projections)
