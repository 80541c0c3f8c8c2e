"""A toy step that sees the labels, as purification does."""

import numpy as np

from omicsviewer.methods.statistics.differences import differences
from omicsviewer.methods.statistics.permutation import by_permutation
from omicsviewer.model.progress import Progress


def shrunk(logs, is_case):
    """Cases move toward their mean and off it, each feature by its own amounts."""
    rng = np.random.default_rng(7)
    kept, bias = rng.uniform(0.05, 0.6, (len(logs), 1)), rng.normal(0, 0.2, (len(logs), 1))
    mean = np.nanmean(logs[:, is_case], axis=1, keepdims=True)
    return np.where(is_case, mean + kept * (logs - mean) + bias, logs)


def plain_and_permuted(logs, layout, parameters):
    plain = differences(shrunk(logs, layout.is_case), layout, parameters)
    return plain, by_permutation(
        plain, lambda order: shrunk(logs, layout.is_case[order]), layout, parameters, Progress()
    )
