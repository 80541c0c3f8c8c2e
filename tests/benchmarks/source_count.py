"""The source-count network beside the singular-value rule, on fresh simulations and public tables.

python -m tests.benchmarks.source_count [FOLDER of public data]
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from omicsviewer.methods.deconvolution.source_count import estimate_source_count, singular_value_rule
from omicsviewer.methods.simulation.mixtures import simulate_mixture
from omicsviewer.methods.simulation.varied_mixtures import varied_mixture
from omicsviewer.study.source_count import source_count_weights

TABLES = 300


def guesses(values):
    return estimate_source_count(values, source_count_weights()), singular_value_rule(values)


def measure(name, counts, make):
    errors = np.abs([np.subtract(guesses(make(int(count))), count) for count in counts])
    for method, error in zip(("network", "rule"), errors.T, strict=True):
        print(f"{name}, {method}: right {np.mean(error == 0):.0%}, within one {np.mean(error <= 1):.0%}")


def main():
    rng = np.random.default_rng(1)  # training uses 0
    few, many = rng.integers(2, 11, TABLES), rng.integers(11, 31, TABLES)
    measure(
        "2 to 10, moderate noise",
        few,
        lambda k: simulate_mixture(1000, 30, k, seed=rng.integers(2**32)).values,
    )
    measure("2 to 10, varied", few, lambda k: varied_mixture(k, 10_000, 300, rng))
    measure("11 to 30, varied", many, lambda k: varied_mixture(k, 10_000, 300, rng))
    for path in sorted(Path(sys.argv[1]).glob("mix-*/table.csv")) if sys.argv[1:] else ():
        network, rule = guesses(pd.read_csv(path, index_col=0).to_numpy())
        print(f"{path.parent.name}: network {network}, rule {rule}")


if __name__ == "__main__":
    main()
