"""False discovery rates. A NaN stays NaN and does not count as a test."""

import numpy as np

from omicsviewer.model.arrays import Floats


def benjamini_hochberg(p: Floats) -> Floats:
    """Adjusted p-values, in the shape of `p`. Written out, as importing scipy.stats takes half a second."""
    q = np.array(p, dtype=float)
    tests = np.count_nonzero(~np.isnan(q))
    falling = np.argsort(q, axis=None)[:tests][::-1]  # NaN sorts last
    q.flat[falling] = np.minimum.accumulate(q.flat[falling] * (tests / np.arange(tests, 0, -1)))
    return q


def storey_q(p: Floats) -> Floats:
    """q-values: Benjamini-Hochberg times the share of true nulls, judged by the p-values above one half.

    The added one (Storey, Taylor and Siegmund 2004) keeps that share above zero when tests are few.
    """
    p = np.asarray(p, dtype=float)
    tests = int(np.count_nonzero(~np.isnan(p))) or 1
    null_share = min(1.0, 2 * (int(np.count_nonzero(p > 0.5)) + 1) / tests)
    return null_share * benjamini_hochberg(p)
