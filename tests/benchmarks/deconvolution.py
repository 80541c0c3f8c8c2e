"""CAM on real and simulated mixtures, in CPU seconds.

python -m tests.benchmarks.deconvolution DATA_FOLDER [--seeds N]

The peer is an R package, so its figures are stated, not run: CAM3 takes 13.9 s and 1.4 GB on mix-rat-tissues.
"""

import argparse
import resource
import time
from pathlib import Path

from omicsviewer.methods.deconvolution.cam import Cam, cam
from omicsviewer.methods.deconvolution.hull import extreme_points
from omicsviewer.methods.deconvolution.parameters import CamParameters
from omicsviewer.methods.simulation.mixtures import simulate_mixture
from tests.methods.deconvolution.mixtures import KINDS, agreement, planted_hull, read_mixture


def timed(label, call, *arguments):
    start = time.process_time()
    result = call(*arguments)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(
        f"{label}: {time.process_time() - start:.3f} s; peak of the process so far {peak:.0f} MB", flush=True
    )
    return result


def real_mixtures(folder):
    for name in ("mix-rat-tissues", "mix-urine", "mix-cell-lines"):
        values, truth = read_mixture(folder / name)
        solver = Cam(values)
        result = timed(name, solver.solve, CamParameters())
        timed("  another number of sources", solver.solve, CamParameters(sources=5))
        for factor in (0.5, 2):
            timed(f"  radius x {factor}", solver.solve, CamParameters(radius=factor * result.used["radius"]))
        for scaling in ("auto", "peak"):
            least_r, rmse = agreement(cam(values, sources=3, normalization=scaling).proportions, truth)
            print(f"  picks {result.sources}; scaling {scaling}: lowest r {least_r:.3f}, RMSE {rmse:.3f}")


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("data", type=Path)
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    real_mixtures(arguments.data)
    for mixed in (5, 100, 500):
        found = timed(f"hull, inner points mix {mixed}", extreme_points, planted_hull(1000, 200, mixed))
        print("  exact:", found[:500].all() and not found[500:].any())
    print("  picks", timed("30,000 x 200, 8 sources", cam, simulate_mixture(30_000, 200, 8).values).sources)
    for name, kind in KINDS.items():
        cases = [
            (sources, 100 * sources + seed) for sources in range(2, 11) for seed in range(arguments.seeds)
        ]
        right = sum(cam(kind(sources, seed)[0]).sources == sources for sources, seed in cases)
        print(f"{name}: the right number of sources in {right} of {len(cases)}", flush=True)


if __name__ == "__main__":
    main()
