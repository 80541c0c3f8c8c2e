"""The imputation experiment: the time of a sweep, and the trends of Sun 2012, chapter V."""

import argparse
import os
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from multiprocessing import get_context

import numpy as np

from omicsviewer.methods.planning.imputation import METHODS, SUGGESTED, ExperimentParameters, trial

PAPER = ExperimentParameters(features=500, test_samples=100)
# The fixed settings and the varied one of figures 22 to 25 and 28.
FIGURES = {
    "noise": ({"variance": 0.16, "missing_rate": 0.1}, (0.2, 0.3, 0.4)),
    "variance": ({"noise": 0.2, "missing_rate": 0.15}, (0.09, 0.16, 0.25)),
    "correlation": ({"variance": 0.25, "noise": 0.2}, (0.5, 0.7)),
    "missing_rate": ({"variance": 0.09, "noise": 0.2}, (0.01, 0.05, 0.1, 0.15, 0.25, 0.4)),
}


def timed_trial(parameters, seed):
    start = time.process_time()
    trial(parameters, seed)
    return time.process_time() - start


def speed(pool, _):
    start = time.perf_counter()
    settings = [ExperimentParameters(missing_rate=rate) for rate in SUGGESTED["missing_rate"]]
    jobs = [pool.submit(timed_trial, setting, seed) for seed in range(20) for setting in settings]
    jobs[0].result()
    print(f"first point after {time.perf_counter() - start:.1f} s, the start of the workers included")
    cpu = sum(job.result() for job in jobs)
    print(f"5 settings x 20 repeats: {time.perf_counter() - start:.1f} s, {cpu:.1f} s of CPU")
    others = {
        "the paper's size": PAPER,
        **{
            f"sffs of 5, {rule}": ExperimentParameters(selection="sffs", selected=5, classifier=rule)
            for rule in ("lda", "knn", "svm")
        },
        "sffs of 30, knn": ExperimentParameters(selection="sffs"),
    }
    for name, setting in others.items():
        print(f"a repeat with {name}: {pool.submit(timed_trial, setting, 0).result():.1f} s of CPU")


def show(pool, name, setting, options):
    """Mean errors in per cent, the largest standard error of a difference from the noisy data, and mean NRMSEs."""
    repeats = list(pool.map(partial(trial, setting, methods=options.methods), range(options.repeats)))
    errors, nrmses = (
        np.array([[scores[f"{kind}_{method}"] for method in options.methods] for scores in repeats])
        for kind in ("error", "nrmse")
    )
    doubt = (errors - errors[:, [options.methods.index("measured")]]).std(axis=0).max() / np.sqrt(len(errors))
    print(
        f"{name:20}",
        *(f"{100 * error:5.1f}" for error in errors.mean(axis=0)),
        f"(±{100 * doubt:.1f}) |",
        *(f"{nrmse:5.2f}" for nrmse in nrmses.mean(axis=0)),
        flush=True,
    )


def trends(pool, options):
    for name in options.figures:
        fixed, values = FIGURES[name]
        for value in values:
            setting = replace(PAPER, classifier=options.classifier, **fixed, **{name: value})
            show(pool, f"{name} {value}", setting, options)


def shortcuts(pool, options):
    """What the smaller default table, and imputing the test samples together, change."""
    default = ExperimentParameters(classifier=options.classifier)
    show(pool, "default", default, options)
    show(pool, "500 features", replace(default, features=500), options)
    show(pool, "test batch 1", replace(default, test_batch=1), options)


def main():
    parts = {"speed": speed, "trends": trends, "shortcuts": shortcuts}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--repeats", type=int, default=30)
    parser.add_argument("--classifier", default="knn")
    parser.add_argument(
        "--without", nargs="*", default=[], choices=list(METHODS)[2:], help="imputers to leave out"
    )
    parser.add_argument("--figures", nargs="+", default=list(FIGURES), choices=FIGURES)
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    options.methods = [method for method in METHODS if method not in options.without]
    print(*options.methods)
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for the workers, as in the application
    with ProcessPoolExecutor(options.workers, get_context("spawn")) as pool:
        parts[options.part](pool, options)


if __name__ == "__main__":
    main()
