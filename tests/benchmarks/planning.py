"""The pipeline model beside table VII of Sun 2012, its trends, and its time.

python -m tests.benchmarks.planning [table | trends | time | sweep]
"""

import dataclasses
import resource
import sys
import time
from contextlib import ExitStack
from unittest.mock import patch

import numpy as np
from threadpoolctl import threadpool_limits

from omicsviewer.methods.planning import pipeline
from omicsviewer.methods.planning.mixture import draw_mixture
from omicsviewer.methods.planning.parameters import PipelineParameters
from omicsviewer.methods.planning.proteome import proteome_of, synthetic_proteome, synthetic_sequences
from omicsviewer.methods.planning.rollup import roll_up
from omicsviewer.methods.planning.sweeps import SweepRequest
from omicsviewer.model.progress import Progress
from omicsviewer.study.planning import simulating
from omicsviewer.study.planning.scenarios import Scenario

REPEATS = 50
TABLE_VII = {
    "peptides_identified": 0.17,
    "proteins_quantified": 0.54,
    "quantification_error": 0.67,
    "markers_detected": 0.52,
    "lda_error_true": 0.01,
    "knn_error_true": 0.03,
    "lda_error": 0.18,
    "knn_error": 0.24,
}
# The sweeps of section C. Its text does not give every value on the axes.
SECTION_C = [
    *({"efficiency_low": low} for low in (0.1, 0.5, 0.9)),
    *({"efficiency_low": low, "marker_quantile": 0.25} for low in (0.1, 0.5, 0.9)),
    *({"response": response} for response in (0.1, 100, 1e5)),
    *({"response": response, "saturation": 1e4} for response in (0.1, 1, 100)),
    *({"noise": noise, "detection_floor": 1} for noise in (0.33, 1.33, 2.33)),
    *({"detection_gain": gain} for gain in (0.0004, 0.0008, 0.0016)),
    *({"resolves_overlap": False, "resolution": resolution} for resolution in (100, 1e3, 1e4)),
    *({"replicates": replicates} for replicates in (1, 3, 5)),
]


def two_in_each_sample(signals, children):
    """The stricter reading of the roll-up: a value needs two peptides in that very sample."""
    return roll_up(signals, children) * (children @ (signals > 0).astype(np.float32) >= 2)


def blocks_move_together(proteome, parameters, seed):
    """Every marker changes in the direction of the first of its block."""
    mixture = draw_mixture(proteome, parameters, seed)
    change, size = np.log(mixture.fold_change), parameters.block_size
    first = change[np.arange(len(change)) // size * size]
    return dataclasses.replace(mixture, fold_change=np.exp(np.abs(change) * np.sign(first)))


def repeat(proteome, settings, repeats=REPEATS):
    outcomes = [pipeline.simulate(proteome, PipelineParameters(**settings), seed) for seed in range(repeats)]
    return np.array([[getattr(outcome, name) for name in TABLE_VII] for outcome in outcomes])


def show(name, values):
    print(f"| {name} |", " | ".join(f"{value:.3f}" for value in values), "|", flush=True)


def table():
    proteome = synthetic_proteome(0)
    print("| |", " | ".join(TABLE_VII), "|")
    show("table VII", TABLE_VII.values())
    show("defaults", np.median(repeat(proteome, {}), axis=0))
    show("all of section C", np.median(np.vstack([repeat(proteome, case, 8) for case in SECTION_C]), axis=0))
    settings = {"identifiability": 0.17}
    show("identifiability 0.17", np.median(repeat(proteome, settings), axis=0))
    share = 20 * len(proteome) / len(proteome.peptides)
    shorter = proteome_of([protein[: int(share * len(protein))] for protein in synthetic_sequences(0, 4000)])
    show(
        f"and {len(shorter.peptides) / len(shorter):.0f} peptides a protein",
        np.median(repeat(shorter, settings), axis=0),
    )
    settings["protein_cv"] = 0.5
    show("and CV 0.5", np.median(repeat(shorter, settings), axis=0))
    with ExitStack() as changes:
        for name, other in (("roll_up", two_in_each_sample), ("draw_mixture", blocks_move_together)):
            changes.enter_context(patch.object(pipeline, name, other))
            show(f"and {other.__name__}", np.median(repeat(shorter, settings), axis=0))


def trends():
    proteome = synthetic_proteome(0)
    print("| |", " | ".join(TABLE_VII), "|")
    for case in (*SECTION_C, {"samples": 30}, {"samples": 110}):
        show(case, repeat(proteome, case, 20).mean(axis=0))


def seconds(work, *arguments, **options):
    start = time.process_time()
    work(*arguments, **options)
    return time.process_time() - start


def times():
    print(f"synthetic proteome: {seconds(synthetic_proteome, 0):.2f} s of CPU")
    proteome = synthetic_proteome(0)
    for classify in (True, False):
        taken = [
            seconds(pipeline.simulate, proteome, PipelineParameters(), seed, classify=classify)
            for seed in range(REPEATS)
        ]
        print(f"one repeat, classify={classify}: {1000 * np.median(taken):.0f} ms")
    largest = PipelineParameters(
        samples=1000, background=980, identifiability=1, features=200, test_samples=5000
    )
    print(f"1,000 proteins in 2,000 samples: {seconds(pipeline.simulate, proteome, largest, 0):.1f} s")
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


def sweep():
    """The first sweep of a process also makes the proteome."""
    for vary, values in (
        ("samples", "30 50 70 90 110"),
        ("replicates", "1 2 3 4 5"),
        ("response", "0.1 1 10 100 1000"),
    ):
        time_sweep(SweepRequest(vary, tuple(values.split()), REPEATS))


def time_sweep(request):
    shown = []
    start, cpu = time.perf_counter(), time.process_time()
    progress = Progress()
    progress.on_partial = lambda _: shown.append(time.perf_counter() - start)
    simulating.sweep(None, Scenario(), request, progress, workers=2)
    print(
        f"{request.vary}, 5 x {REPEATS}: first points after {shown[0]:.2f} s, "
        f"all after {time.perf_counter() - start:.1f} s ({time.process_time() - cpu:.1f} s of CPU)"
    )


if __name__ == "__main__":
    parts = {"table": table, "trends": trends, "time": times, "sweep": sweep}
    with threadpool_limits(1):
        for part in sys.argv[1:] or parts:
            parts[part]()
