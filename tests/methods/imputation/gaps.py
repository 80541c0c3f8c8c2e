"""Tables with known truth, and ways to lose their values."""

import numpy as np


def planted(features=400, samples=24, rank=3, noise=0.3, seed=0):
    """log2 intensities."""
    rng = np.random.default_rng(seed)
    signal = rng.normal(size=(features, rank)) @ rng.normal(size=(rank, samples)) / np.sqrt(rank)
    return rng.normal(18, 2, (features, 1)) + signal + rng.normal(0, noise, signal.shape)


def lose(logs, pattern, seed=1):
    """Which cells go missing."""
    rng = np.random.default_rng(seed)
    chance = rng.random(logs.shape)
    blurred = logs + rng.normal(0, 1, logs.shape)
    return {
        "random": chance < 0.1,
        "low": logs < np.nanquantile(logs, 0.15),
        "soft": blurred < np.nanquantile(blurred, 0.15),
        "mixed": (chance < 0.08) | (logs < np.nanquantile(logs, 0.08)),
        "own": logs < np.nanquantile(logs, 0.15, axis=1, keepdims=True),
    }[pattern]


def gapped(logs, lost):
    return np.where(lost, np.nan, np.exp2(logs))


def rmse(values, logs, lost):
    """In log2, over the lost cells of features that kept a value."""
    scored = lost & ~np.isnan(logs) & (~lost & ~np.isnan(logs)).any(axis=1, keepdims=True)
    return np.sqrt(np.mean(np.square(np.log2(values[scored]) - logs[scored])))
