"""Whether the groups of a study can be told from its batches and its run order."""

import numpy as np
from scipy.special import chdtrc, fdtrc

from omicsviewer.methods.normalization.problem import times_of
from omicsviewer.methods.normalization.result import Injections

_LEVEL = 0.01
_LEAST_SHARE = 0.1  # of the variation: in a large study a trifling imbalance is significant too


def confounding(injections: Injections) -> tuple[str, ...]:
    """A warning for each of batch and order that goes with the groups."""
    chosen = injections.is_sample & (injections.groups >= 0)
    groups = np.unique(injections.groups[chosen], return_inverse=True)[1]
    batches = np.unique(injections.batches[chosen], return_inverse=True)[1]
    sizes = np.bincount(groups)
    if not 1 < len(sizes) < len(groups):
        return ()
    warnings = []
    counts = np.zeros((len(sizes), batches.max() + 1))
    np.add.at(counts, (groups, batches), 1)
    expected = np.outer(sizes, counts.sum(0)) / len(groups)
    chi_square = ((counts - expected) ** 2 / expected).sum()
    if counts.shape[1] > 1 and chi_square > _LEAST_SHARE * len(groups):
        apart = ((counts > 0).sum(0) == 1).all()
        if apart or chdtrc((len(sizes) - 1) * (counts.shape[1] - 1), chi_square) < _LEVEL:
            warnings.append(
                "Group is confounded with batch: the groups are unevenly spread over the batches, so a step between"
                " batches can pass for a difference between groups."
            )
    times = times_of(injections)[chosen]
    times -= (np.bincount(batches, times) / np.bincount(batches))[batches]
    share = (np.bincount(groups, times) ** 2 / sizes).sum() / (times @ times or 1)
    between, within = len(sizes) - 1, len(groups) - len(sizes)
    if (
        share > _LEAST_SHARE
        and fdtrc(between, within, share / between / max(1 - share, 1e-12) * within) < _LEVEL
    ):
        order = (
            "run order"
            if np.isfinite(injections.order).any()
            else "the columns' order, which stands for run order"
        )
        warnings.append(
            f"Group is confounded with {order}: some groups were run earlier than others, so drift can pass for a"
            " difference between groups."
        )
    return tuple(warnings)
