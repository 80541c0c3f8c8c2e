"""The speed of the tests beside SciPy's, and the error rates of permutation p-values.

python -m tests.benchmarks.differences
"""

import time
from dataclasses import replace

import numpy as np
from scipy import stats
from threadpoolctl import threadpool_limits

from omicsviewer.methods.statistics.parameters import CompareParameters
from tests.methods.statistics.cohorts import in_pairs, noise, run, two_groups
from tests.methods.statistics.shrinking import plain_and_permuted


def seconds(function, *arguments, **keywords):
    start = time.process_time()
    function(*arguments, **keywords)
    return time.process_time() - start


def speed(features, samples):
    paired = in_pairs(samples // 2, batches=np.arange(samples) % 5)
    layout = replace(paired, pairs=None)
    logs = noise(features, layout, missing=0.1)
    print(f"{features} features x {samples} samples, 10 % missing, CPU seconds")
    for test in ("welch", "paired", "wilcoxon", "anova", "two-way"):
        print(f"  {test:12}{seconds(run, logs, paired if test == 'paired' else layout, test):.3f}")
    if features <= 5000:
        groups = logs[:, layout.is_case], logs[:, ~layout.is_case]
        print(
            f"  SciPy Welch {seconds(stats.ttest_ind, *groups, axis=1, equal_var=False, nan_policy='omit'):.3f}"
        )


def calibration(size):
    layout, parameters = two_groups(size, size), CompareParameters()
    logs = noise(5000, layout, effect=np.repeat([1.5, -1.5, 0], [250, 250, 4500]))
    print(f"{size} against {size}: share of nulls under 0.05, share of effects found, false share of hits")
    results = (run(logs, layout), *plain_and_permuted(logs, layout, parameters))
    for name, found in zip(("no step", "plain", "permuted"), results, strict=True):
        hits = found.hits(parameters)
        false = hits[500:].sum() / max(hits.sum(), 1)
        print(f"  {name:12}{np.mean(found.p_value[500:] < 0.05):.3f} {hits[:500].mean():.3f} {false:.3f}")


if __name__ == "__main__":
    with threadpool_limits(1):
        speed(5000, 200)
        speed(50_000, 500)
        for size in (3, 6, 20):
            calibration(size)
