"""Grouping and flagging: accuracy on simulated and public cohorts, then time and memory by cohort size.

python -m tests.benchmarks.flags [simulated | public FOLDER | scale]
"""

import sys
import time
import tracemalloc
from collections import Counter
from pathlib import Path

import numpy as np

from omicsviewer.methods.simulation.cohort import CohortParameters, plan_cohort
from omicsviewer.model.progress import Progress
from tests.methods.alignment.features import cohorts


class Stopwatch(Progress):
    """Records the most CPU time between two chances to cancel."""

    def __init__(self):
        super().__init__()
        self.last, self.longest = time.thread_time(), 0.0

    def check(self):
        now = time.thread_time()
        self.last, self.longest = now, max(self.longest, now - self.last)


def simulated():
    total = Counter()
    for seed, runs in enumerate([20, 20, 20, 20, 30, 30, 60, 60, 60, 60, 200], start=200):
        cohort = plan_cohort(CohortParameters(runs=runs, seed=seed))
        score = cohorts.score(cohorts.from_simulation(cohort).group().features, cohort.truth)
        total.update(score)
        print(f"{runs} runs, seed {seed}:", dict(score))
    print("all:", dict(total))


def public(folder):
    for name in ("runs-serum-qc", "runs-plasma-qc", "runs-faahko"):
        features = cohorts.from_folder(Path(folder) / name).group().features
        flagged = [f"{feature.mz:.3f} at {feature.rt:.0f} s" for feature in features if feature.flagged]
        print(f"{name}: {len(features)} features, {len(flagged)} flagged:", ", ".join(flagged))
    found, listed = cohorts.count_matches(features, Path(folder) / "formats-tables/xcms_feature_metadata.tsv")
    print(f"runs-faahko: {found} of XCMS's {listed} features found")


def noisy_cohort(runs, peaks):
    """A tenth of each run's peaks are noise; the rest share a drift, in batches of 100 runs."""
    rng = np.random.default_rng(0)
    mz = rng.uniform(100, 1000, (peaks, 1)) * rng.normal(1, 2e-6, (peaks, runs))
    apex = rng.uniform(30, 900, (peaks, 1)) * np.linspace(1, 1.02, runs) + rng.normal(0, 0.3, mz.shape)
    noise = rng.random(mz.shape) < 0.1
    mz[noise], apex[noise] = rng.uniform(100, 1000, noise.sum()), rng.uniform(30, 900, noise.sum())
    height = np.where(noise, 400, 10 ** rng.uniform(2.6, 5, (peaks, 1)))
    return cohorts.planted(mz, apex, height=height, batches=np.arange(runs) // 100)


def scale():
    noisy_cohort(20, 500).group()  # compiles
    for runs, peaks in ((8, 5000), (200, 2000), (2000, 2000)):
        cohort = noisy_cohort(runs, peaks)
        start, watch = time.process_time(), Stopwatch()
        features = cohort.group(watch).features
        seconds, flagged = time.process_time() - start, sum(feature.flagged for feature in features)
        print(f"{runs} runs of {peaks} peaks: {len(features)} features, {flagged} flagged, {seconds:.2f} s")
        print(f"  longest wait for Cancel {watch.longest:.2f} s")
    tracemalloc.start()
    cohort.group()
    print(f"  peak memory besides the input {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")


if __name__ == "__main__":
    part, *arguments = sys.argv[1:] or ["simulated"]
    {"simulated": simulated, "public": public, "scale": scale}[part](*arguments)
