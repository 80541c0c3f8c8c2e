"""Small seeded cohorts for the tests of differences."""

import numpy as np

from omicsviewer.methods.statistics.differences import differences
from omicsviewer.methods.statistics.layout import Layout
from omicsviewer.methods.statistics.parameters import CompareParameters


def two_groups(cases, controls, **parts):
    is_case = np.arange(cases + controls) < cases
    return Layout(is_case, is_case.astype(int), **parts)


def in_pairs(subjects, **parts):
    return two_groups(subjects, subjects, pairs=np.tile(np.arange(subjects), 2), **parts)


def noise(features, layout, *, missing=0.0, effect=0.0, seed=0):
    rng = np.random.default_rng(seed)
    logs = rng.normal(0, 1, (features, len(layout.is_case))) + np.reshape(effect, (-1, 1)) * layout.is_case
    logs += rng.uniform(-3, 25, (features, 1))
    logs[rng.random(logs.shape) < missing] = np.nan
    return logs


def run(logs, layout, test="welch", **settings):
    return differences(np.asarray(logs, dtype=float), layout, CompareParameters(test=test, **settings))
