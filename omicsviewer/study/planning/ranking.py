"""Which imputation classifies best at each value of a sweep."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from omicsviewer.methods.planning.imputation import METHODS
from omicsviewer.methods.planning.sweeps import Sweep

REFERENCES = ("signal", "measured")  # they have nothing to impute


class Lead(NamedTuple):
    best: str  # empty until a repeat has ended
    level: frozenset[str]  # the other methods that the repeats do not tell from it


def leads(sweep: Sweep) -> list[Lead]:
    """All methods saw the same tables, so the t-test is paired; two-sided at 5 %, with no correction."""
    methods = np.array([method for method in METHODS if method not in REFERENCES])
    found = []
    for errors in sweep.results[:, :, [sweep.metrics.index(f"error_{method}") for method in methods]]:
        errors = errors[np.isfinite(errors).all(axis=1)]
        if not (count := len(errors)):
            found.append(Lead("", frozenset()))
            continue
        best = errors.mean(axis=0).argmin()
        behind = errors - errors[:, [best]]
        margin = stdtrit(count - 1, 0.975) * behind.std(axis=0, ddof=1) / count**0.5 if count > 1 else np.inf
        level = frozenset(methods[behind.mean(axis=0) <= margin].tolist())
        found.append(Lead(str(methods[best]), level - {methods[best]}))
    return found
