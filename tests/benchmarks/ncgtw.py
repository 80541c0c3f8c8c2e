"""How often ncGTW is right, beside two simple aligners, and how long one feature takes.

Run with `python -m tests.benchmarks.ncgtw`. Times are CPU seconds on one thread, once compiled.
"""

import os
import time
from pathlib import Path

import numpy as np

from omicsviewer.methods.alignment.eics.integration import integrate_feature
from omicsviewer.methods.alignment.realign import RealignParameters, realign_feature
from omicsviewer.methods.alignment.warping.ncgtw import ncgtw
from tests.methods.alignment.evidence import RT, drawn, nearest, serum_features
from tests.methods.alignment.planted import close_peaks, dtw_to_reference, shift_to_highest_point

DATA = Path(os.environ.get("OMICSVIEWER_TEST_DATA", Path(__file__).resolve().parents[3] / "shared" / "data"))
SEEDS = range(1000, 1100)
ALIGNERS = {
    "ncGTW": lambda curves: ncgtw(curves).positions,
    "shift to the highest point": shift_to_highest_point,
    "DTW to one reference": dtw_to_reference,
}


def seconds(work, *arguments):
    work(*arguments)
    start = time.thread_time()
    work(*arguments)
    return time.thread_time() - start


def compare_aligners():
    for title, apart in (("drift together", 0), ("drift apart by one spacing", 1)):
        cases = [close_peaks(seed, apart=apart) for seed in SEEDS]
        print(f"Peaks in their true group, {len(cases)} cohorts of 30 runs whose peaks {title}")
        for name, align in ALIGNERS.items():
            shares = [case.share_in_true_group(align(case.curves)) for case in cases]
            print(f"  {name:28} mean {np.mean(shares):6.1%}  worst {min(shares):6.1%}")


def time_feature(name, evidence):
    before = integrate_feature(evidence)
    result = realign_feature(evidence, before, RealignParameters())
    given = RealignParameters(smoothness=result.used["smoothness"])
    old, new = before.scores, result.alignment.scores
    print(
        f"{name:14} correlation {old.correlation:.3f} to {new.correlation:.3f}, "
        f"overlap {old.overlap:.3f} to {new.overlap:.3f}, CV {new.cv:.3f}; "
        f"integrate {seconds(integrate_feature, evidence):.4f} s, "
        f"realign {seconds(realign_feature, evidence, before, RealignParameters()):.3f} s, "
        f"with the smoothness given {seconds(realign_feature, evidence, before, given):.3f} s"
    )


def planted_cohort(runs):
    """A drifting peak beside an isomer that stays where it is; a tenth of each are missing."""
    rng = np.random.default_rng(0)
    heights = rng.uniform(500, 2000, (2, runs)) * (rng.random((2, runs)) > 0.1)
    return drawn(
        RT + np.linspace(-6, 6, runs) + rng.normal(0, 0.3, runs), heights[0], others=(RT + 15, heights[1])
    )


def main():
    compare_aligners()
    if DATA.is_dir():
        features = serum_features(DATA)
        for mz, rt in ((630.553, 349), (931.527, 337)):
            time_feature(f"m/z {mz}", nearest(features, mz, rt))
    for runs in (20, 200, 2000):
        time_feature(f"{runs} runs", planted_cohort(runs))


if __name__ == "__main__":
    main()
