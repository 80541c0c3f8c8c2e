"""The EIC methods beside GPRM and the default, on simulated raw runs with signal drift.

python -m tests.benchmarks.eic_normalization [--runs N] [--compounds N] [--seeds N] [--first-seed N]
"""

import argparse
import tempfile
import time
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from omicsviewer.methods.normalization.normalize import normalize_table
from omicsviewer.methods.normalization.parameters import NormalizeParameters
from omicsviewer.methods.normalization.result import Injections
from omicsviewer.methods.simulation.cohort import CohortParameters, plan_cohort
from omicsviewer.model.progress import Progress
from omicsviewer.study import tables
from omicsviewer.study.demo import simulate
from omicsviewer.study.normalization.scans import EIC_METHODS, aligned_scans, normalize_scans
from tests.studies import aligned_study

METHODS = ("none", "gprm", *EIC_METHODS, NormalizeParameters().method)
FOLDS = 4


def measured(parameters):
    """The Areas table of a simulated cohort, and its scans."""
    with tempfile.TemporaryDirectory() as folder:
        simulate(Path(folder, "runs"), parameters, Progress())
        with aligned_study(Path(folder, "study.omicsviewer"), Path(folder, "runs")) as study:
            table = tables.load(study, tables.AREAS, Progress())
            start = time.thread_time()
            scans = aligned_scans(study, table, Progress())
            return table, scans, 1000 * (time.thread_time() - start) / len(table.features)


def true_areas(table, truth):
    """The drift-free area of the compound nearest to each feature; NaN for a feature that matches none."""
    mz, rt = (np.array(table.annotations[key], float)[:, None] for key in ("mz", "rt"))
    same_mass = (np.abs(truth.isotope_mz / mz[..., None] - 1) < 1e-5).any(axis=2)
    distance = np.where(same_mass, np.abs(rt - truth.rt) / truth.width, np.inf)
    areas = np.where(truth.present, truth.drift_free_area, np.nan)[distance.argmin(axis=1)]
    return np.where(distance.min(axis=1, keepdims=True) < 1.5, areas, np.nan)


def corrected(method, values, scans, injections):
    if method in EIC_METHODS:
        return normalize_scans(
            scans, values, injections, NormalizeParameters(), method, progress=Progress()
        ).values
    return normalize_table(values, injections, NormalizeParameters(method=method)).values


def held_out(method, values, scans, injections):
    """Each QC inside a batch as corrected while it passed for a sample, relative to the QCs that were fitted."""
    qcs = np.flatnonzero(injections.is_qc)
    batches = injections.batches[qcs]
    inner, columns = qcs[1:-1][batches[:-2] == batches[2:]], []
    for hidden in (inner[fold::FOLDS] for fold in range(FOLDS)):
        is_qc = injections.is_qc & ~np.isin(np.arange(values.shape[1]), hidden)
        result = np.ma.masked_invalid(corrected(method, values, scans, replace(injections, is_qc=is_qc)))
        columns.append((result[:, hidden] / result[:, is_qc].mean(axis=1, keepdims=True)).filled(np.nan))
    return np.hstack(columns)


def median_rsd(values):
    """In percent, over the rows with at least five values."""
    values = values[np.isfinite(values).sum(axis=1) >= 5]
    return 100 * np.median(np.nanstd(values, axis=1, ddof=1) / np.nanmean(values, axis=1))


def figures(method, values, scans, injections, truth):
    start = time.thread_time()
    result = corrected(method, values, scans, injections)
    cost = 1000 * (time.thread_time() - start) / len(values)
    error = median_rsd((result / truth)[:, injections.is_sample])
    return median_rsd(held_out(method, values, scans, injections)), error, cost


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for flag, default in (("--runs", 60), ("--compounds", 100), ("--seeds", 5), ("--first-seed", 100)):
        parser.add_argument(flag, type=int, default=default)
    options, found = parser.parse_args(), defaultdict(list)
    for seed in range(options.first_seed, options.first_seed + options.seeds):
        cohort = plan_cohort(CohortParameters(options.runs, options.compounds, seed))
        table, scans, reading = measured(cohort.parameters)
        injections, truth = Injections.of(cohort.samples), true_areas(table, cohort.truth)
        print(f"seed {seed}: {len(table.features)} features, scans read in {reading:.1f} ms a feature")
        for method in METHODS:
            found[method].append(figures(method, table.values, scans, injections, truth))
            print(f"  {method:12} {found[method][-1][0]:5.1f} {found[method][-1][1]:5.1f}", flush=True)
    print(
        "method        held-out RSD %  error against truth %  ms a feature  seeds better than GPRM by either"
    )
    for method in METHODS:
        rsd, error, cost = np.mean(found[method], axis=0)
        wins = (np.array(found[method]) < found["gprm"]).sum(axis=0)
        print(f"{method:12} {rsd:15.1f} {error:22.1f} {cost:13.2f}  {wins[0]}, {wins[1]}")


if __name__ == "__main__":
    main()
