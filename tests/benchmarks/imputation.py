"""The error and time of imputation, beside scikit-learn's KNNImputer.

python -m tests.benchmarks.imputation DATA [peers | patterns | large]
"""

import resource
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

from omicsviewer.methods.imputation.impute import impute, impute_table
from omicsviewer.methods.imputation.parameters import METHODS, ImputeParameters
from omicsviewer.methods.imputation.scoreboard import score_methods
from omicsviewer.model.progress import Progress
from tests.methods.imputation.gaps import gapped, lose, planted, rmse


class Stopwatch(Progress):
    """The longest that Cancel would have had to wait."""

    def __init__(self):
        super().__init__()
        self.last, self.longest = time.process_time(), 0

    def check(self):
        now = time.process_time()
        self.last, self.longest = now, max(self.longest, now - self.last)


def read(data, name):
    return np.log2(pd.read_csv(next((data / name).glob("table.csv*")), index_col=0).to_numpy())


def timed(work, *arguments, **settings):
    start = time.process_time()
    return work(*arguments, **settings), time.process_time() - start


def peers(data):
    from sklearn.impute import KNNImputer

    rat = read(data, "mix-rat-tissues")
    for first, seed in ((0, 7), (0, 8), (2000, 9), (6000, 10)):
        logs = rat[first : first + 2000]
        lost = np.random.default_rng(seed).random(logs.shape) < 0.1
        values = gapped(logs, lost)
        print(f"mix-rat-tissues from row {first}, mask {seed}")
        for method in METHODS if seed == 7 else ("auto", "bpca"):
            result, seconds = timed(impute, values, method=method)
            print(f"  {method:16} {rmse(result.values, logs, lost):.4f} {seconds:5.2f} s")
        filled, seconds = timed(KNNImputer(n_neighbors=10).fit_transform, np.log2(values))
        print(f"  {'KNNImputer':16} {rmse(np.exp2(filled), logs, lost):.4f} {seconds:5.2f} s")
    print(f"scoreboard {timed(score_methods, values, ImputeParameters())[1]:.2f} s")


def patterns(data):
    tables = {
        name: read(data, name)[:2000] for name in ("mix-rat-tissues", "cohort-mtbls92", "qc-four-batches")
    }
    for name, logs in {"planted": planted(), **tables}.items():
        for pattern in ("random", "low", "soft", "mixed", "own"):
            lost = lose(logs, pattern)
            values = gapped(logs, lost)
            results = [impute(values, method=method) for method in ("auto", "bpca", "censored")]
            errors = "  ".join(f"{result.method} {rmse(result.values, logs, lost):.3f}" for result in results)
            half = np.broadcast_to(np.fmin.reduce(values, axis=1, keepdims=True) / 2, values.shape)
            low = results[0].used["low_share"]
            print(f"{name:16} {pattern:7} low {low:.2f}  {errors}  half minimum {rmse(half, logs, lost):.3f}")


def large(_):
    logs = planted(5000, 2000, rank=10)
    lost = lose(logs, "mixed")
    values, watch = gapped(logs, lost), Stopwatch()
    result, seconds = timed(impute_table, values, ImputeParameters(), progress=watch)
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(f"RMSE {rmse(result.values, logs, lost):.3f}, {seconds:.1f} s, {memory:.2f} GB")
    print(f"longest wait for Cancel {watch.longest:.2f} s")
    print(f"scoreboard {timed(score_methods, values, ImputeParameters())[1]:.2f} s")


if __name__ == "__main__":
    for part in sys.argv[2:] or ("peers", "patterns", "large"):
        {"peers": peers, "patterns": patterns, "large": large}[part](Path(sys.argv[1]))
