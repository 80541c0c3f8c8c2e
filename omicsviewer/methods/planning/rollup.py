"""From the signals of peptides to those of proteins (Sun 2012, IV.B.4.a). Zero stands for missing."""

import numpy as np
from scipy.sparse import csr_array

from omicsviewer.methods.planning.parameters import PipelineParameters
from omicsviewer.model.arrays import Bools, Floats
from omicsviewer.model.progress import Progress

_FEWEST_IN_COMMON = 3  # samples; any two lie on a line
_VALUES_AT_ONCE = 1_000_000


def reproducible(signals: Floats, shared: Bools, parameters: PipelineParameters) -> Bools:
    """Which rows of (peptides, samples) pass the first two filters: unique, and not too often missing."""
    samples = signals.shape[1]
    missing = (signals == 0).sum(axis=1)
    return (
        (missing / samples <= parameters.max_missing)
        & (missing < samples)
        & ~(shared & parameters.unique_only)
    )


def concordant(
    signals: Floats, children: csr_array, parameters: PipelineParameters, progress: Progress
) -> csr_array:
    """`children`, (proteins, peptides), less the peptides that fail the third filter and proteins left with too few."""
    sizes = np.diff(children.indptr)
    kept = children.copy()
    for size in np.unique(sizes[sizes > 0]):
        starts = children.indptr[:-1][sizes == size]
        step = max(1, _VALUES_AT_ONCE // (size * max(size, signals.shape[1])))
        for first in range(0, len(starts), step):
            progress.check()
            links = starts[first : first + step, None] + np.arange(size)
            passed = np.ones(links.shape, bool)
            if size > 1 and parameters.min_correlation > -1:
                passed = mean_correlations(signals[children.indices[links]]) > parameters.min_correlation
            kept.data[links] = passed & (passed.sum(axis=1, keepdims=True) >= parameters.min_peptides)
    kept.eliminate_zeros()
    return kept


def roll_up(signals: Floats, children: csr_array) -> Floats:
    """(proteins, samples): the mean of those of a protein's peptides that were seen in the sample."""
    seen = children @ (signals > 0).astype(np.float32)
    return np.asarray(children @ signals / np.maximum(seen, 1), dtype=float)


def mean_correlations(signals: Floats) -> Floats:
    """Each peptide's mean correlation with the others of its protein, over the samples that have both.

    `signals` is (proteins, peptides, samples). A peptide that can be compared with no other gets -1.
    """
    values, seen = signals.astype(float), (signals > 0).astype(float)
    seen_across = seen.swapaxes(1, 2)
    common = seen @ seen_across
    sums, squares = values @ seen_across, values**2 @ seen_across
    spread = common * squares - sums**2
    varies = (spread > 1e-12 * common * squares) & (common >= _FEWEST_IN_COMMON)
    usable = varies & varies.swapaxes(1, 2) & ~np.eye(signals.shape[1], dtype=bool)
    together = common * (values @ values.swapaxes(1, 2)) - sums * sums.swapaxes(1, 2)
    scale = np.sqrt(np.where(usable, spread * spread.swapaxes(1, 2), np.inf))
    others = usable.sum(axis=2)
    return np.where(others > 0, (together / scale).sum(axis=2) / np.maximum(others, 1), -1.0)
