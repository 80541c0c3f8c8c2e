"""Drift correction beside its peers: python -m tests.benchmarks.normalization DATA_FOLDER [--large]"""

import resource
import sys
import time
from pathlib import Path

import numpy as np
from scipy.stats import ttest_ind
from statsmodels.nonparametric.smoothers_lowess import lowess

from omicsviewer.methods.statistics.multiple_testing import benjamini_hochberg
from tests.methods.normalization.tables import (
    correlated_rows,
    hide_qcs,
    median_rsd,
    real,
    run,
    share_kept,
    simulated,
)


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def statsmodels_loess(values, injections):
    logs = np.log(np.where(values > 0, values, np.nan))
    for batch in np.unique(injections.batches):
        mine = injections.batches == batch
        for row in logs:
            qcs = mine & injections.is_qc & ~np.isnan(row)
            if qcs.sum() > 3:
                times = injections.order[qcs]
                row[mine] -= np.interp(injections.order[mine], *lowess(row[qcs], times, frac=0.75).T)
    return np.exp(logs)


def held_out(data):
    methods = {
        name: lambda values, injections, name=name: run(values, injections, name).values
        for name in ("none", "loess", "loess-cv", "gprm", "shared-gp")
    } | {"statsmodels LOESS": statsmodels_loess}
    for table in ("qc-four-batches", "qc-workbook", "mix-urine"):
        values, injections = real(data, table)
        print(f"{table}: median RSD of the odd and of the even QCs when held out")
        for name, method in methods.items():
            splits = [hide_qcs(injections, parity) for parity in (0, 1)]
            results = [timed(method, values, seen) for seen, _ in splits]
            odd, even = (
                median_rsd(result[:, held]) for (result, _), (_, held) in zip(results, splits, strict=True)
            )
            print(f"  {name:18} {odd:6.2f} {even:6.2f} %  {results[0][1]:.2f} s")
        print(f"  the default with all QCs takes {timed(run, values, injections)[1]:.2f} s")


def planted(data):
    values, injections = real(data, "qc-four-batches")
    seen, samples, level = (
        hide_qcs(injections, 1)[0],
        injections.is_sample,
        run(values, injections, "loess").values,
    )
    choices = {
        "scattered": [np.arange(start, len(values), 10) for start in range(3)],
        "correlated in samples": [correlated_rows(level, samples, seed) for seed in range(3)],
        "correlated in QCs": [correlated_rows(level, injections.is_qc, seed) for seed in range(3)],
    }
    for name, sets in choices.items():
        kept = [share_kept(values, seen, samples, rows, fold) for rows in sets for fold in (1.5, 2)]
        print(
            f"1.5- and 2-fold in a tenth of the features, {name}: {min(kept):.1f} to {max(kept):.1f} % kept"
        )


def discoveries(studies=40):
    sizes, false, found = [], [], []
    for seed in range(studies):
        values, injections, _ = simulated(seed, fold=1.3)
        logs = np.log(run(values, injections).values)
        cases, controls = (logs[:, injections.groups == group] for group in (1, 0))
        called = benjamini_hochberg(ttest_ind(cases, controls, axis=1, nan_policy="omit").pvalue) < 0.05
        sizes.append((np.nanmean(cases[:30]) - np.nanmean(controls[:30])) / np.log(1.3))
        false.append(called[30:].sum() / max(called.sum(), 1))
        found.append(called[:30].mean())
    for name, shares in (("size recovered", sizes), ("false discoveries at 5 %", false), ("found", found)):
        print(
            f"simulated, {name}: {100 * np.mean(shares):.1f} +- {100 * np.std(shares) / studies**0.5:.1f} %"
        )


def large():
    values, injections, _ = simulated(0, features=5000, runs=2000, batches=20)
    seconds = timed(run, values, injections)[1]
    print(
        f"2,000 x 5,000: {seconds:.1f} s, {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20:.2f} GB"
    )


if __name__ == "__main__":
    if "--large" in sys.argv:
        large()
    else:
        held_out(Path(sys.argv[1]))
        planted(Path(sys.argv[1]))
        discoveries()
