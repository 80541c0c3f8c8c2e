"""SPM beside IPM on the synthetic design of Wang 2017, 4.5.4, as EICs; and SPM's peak fit on raw runs.

python -m tests.benchmarks.scan_purification COHORT_FOLDER [--seeds N] [--first-seed N] [--study FILE ...]
"""

import argparse
import time
from pathlib import Path

import numpy as np
import pandas as pd

from omicsviewer.methods.purification.ipm import ipm
from omicsviewer.methods.purification.spm import Scans, fit_peaks
from omicsviewer.model.progress import Progress
from omicsviewer.study import tables
from omicsviewer.study.normalization.scans import aligned_scans
from omicsviewer.study.study import Study
from tests.methods.purification.contaminated_eics import contaminate_eics
from tests.methods.purification.contamination import contaminate, error_ratio
from tests.methods.purification.spm.cases import integrated, proportion_error

CONDITIONS = {
    "clean": {},
    "clean, 2 % of scans missed": {"missing": 0.02},
    "25 dB": {"snr": 25},
    "10 dB": {"snr": 10},
}


def groups(folder):
    """The profiles of the cohort's first two groups, by name: cases, then controls."""
    table = pd.read_csv(folder / "table.csv", index_col=0)
    labels = pd.read_csv(folder / "samples.csv", index_col=0).loc[table.columns, "group"].to_numpy()
    return [table.to_numpy()[:, labels == name] for name in sorted(set(labels))[:2]]


def errors(truth, eics):
    """(3, 2): the errors of proportions and of profiles, for IPM on the true areas, IPM and SPM."""
    scans = integrated(eics)
    is_case = np.arange(scans.areas.shape[1]) < len(truth.purity)
    results = [
        ipm(areas[:, is_case], areas[:, ~is_case])
        for areas in (eics.areas, scans.areas, fit_peaks(scans).areas)
    ]
    return [
        [proportion_error(r, truth), error_ratio(r.profiles / r.profiles.sum(axis=0), truth.profiles)]
        for r in results
    ]


def synthetic(profiles, seeds):
    print(
        f"{'error, %':28}{'true areas':>12}{'IPM':>8}{'SPM':>8}  SPM - IPM, SE  SPM wins  profiles: IPM, SPM"
    )
    truths = {seed: contaminate(*profiles, seed=seed) for seed in seeds}
    for name, condition in CONDITIONS.items():
        found = 100 * np.array(
            [errors(truth, contaminate_eics(truth, seed=seed, **condition)) for seed, truth in truths.items()]
        )
        mean, change = found.mean(axis=0), found[:, 2, 0] - found[:, 1, 0]
        print(
            f"{name:28}{mean[0, 0]:12.2f}{mean[1, 0]:8.2f}{mean[2, 0]:8.2f}{change.mean():+8.2f}"
            f"{change.std(ddof=1) / len(seeds) ** 0.5:7.2f}{(change < 0).sum():5} of {len(seeds)}"
            f"{mean[1, 1]:14.2f}{mean[2, 1]:6.2f}",
            flush=True,
        )


def real(path):
    with Study.open(path, read_only=True) as study:
        table = tables.load(study, tables.AREAS, Progress())
        scans = Scans(table.values, aligned_scans(study, table, Progress()).shares)
    start = time.thread_time()
    fits = fit_peaks(scans)
    seconds = time.thread_time() - start
    low, high = np.nanquantile(fits.areas / scans.areas, [0.05, 0.95])
    print(f"{path.name} {table.values.shape}: {seconds:.1f} s. {fits.convergence.verdict}")
    print(f"  Nine in ten fitted areas are {low:.2f} to {high:.2f} times the table's.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cohort", type=Path, help="a folder with table.csv and samples.csv")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--first-seed", type=int, default=100)
    parser.add_argument("--study", type=Path, nargs="*", default=[], help="aligned studies")
    options = parser.parse_args()
    synthetic(groups(options.cohort), range(options.first_seed, options.first_seed + options.seeds))
    for path in options.study:
        real(path)


if __name__ == "__main__":
    main()
