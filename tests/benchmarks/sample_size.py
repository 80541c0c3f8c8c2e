"""Sample sizes against exact power and a scan, and pilots against planted settings.

python -m tests.benchmarks.sample_size [exact] [scan] [pilot]
"""

import math
import sys
import time
from dataclasses import replace

import numpy as np
from statsmodels.stats.power import TTestIndPower

from omicsviewer.methods.planning.parameters import PipelineParameters
from omicsviewer.methods.planning.pilot import from_pilot
from omicsviewer.methods.planning.pipeline import simulate
from omicsviewer.methods.planning.proteome import synthetic_proteome
from omicsviewer.methods.planning.sample_size import Goal, smallest_sample_size
from tests.methods.planning.known_answers import simulated_pilot, t_tests

DEFAULTS = PipelineParameters()


def exact():
    for effect, quantified in [(1, 1), (0.5, 1), (0.8, 0.85)]:
        truth = math.ceil(TTestIndPower().solve_power(effect, alpha=0.05, power=0.8 / quantified))
        study = t_tests(effect, quantified)
        results = [smallest_sample_size(study, Goal(), repeats=30, seed=seed) for seed in range(200)]
        sizes, low, high = np.array([[n or math.inf for n in (r.samples, r.low, r.high)] for r in results]).T
        print(
            f"effect {effect}, {quantified:.0%} quantified: exact {truth}, median {np.median(sizes):g} "
            f"({np.median(low):g} to {np.median(high):g}), covered {np.mean((low <= truth) & (truth <= high)):.1%}"
        )


def scan():
    proteome, sizes = synthetic_proteome(), np.arange(10, 20)

    def outcome_of(samples, seed):
        return simulate(proteome, replace(DEFAULTS, samples=int(samples)), seed)

    outcomes = [
        [outcome_of(samples, 1000 * samples + seed) for seed in range(100)] for samples in sizes.tolist()
    ]
    for goal in (Goal(), Goal("lda-error")):
        means = np.array([np.mean([getattr(outcome, goal.measure) for outcome in row]) for row in outcomes])
        reached = means >= goal.level if goal.goal == "power" else means <= goal.level
        print(f"{goal.goal}: the scan reaches it at {sizes[reached]}; {means.round(3)}")
        for seed in range(3):
            start = time.process_time()
            result = smallest_sample_size(outcome_of, goal, repeats=30, seed=seed)
            print(f"  {result.sentence} {result.repeats.sum()} repeats, {time.process_time() - start:.1f} s")


def pilot():
    proteome = synthetic_proteome()

    def described(parameters):
        outcomes = [
            simulate(proteome, replace(parameters, samples=20), seed, classify=False) for seed in range(20)
        ]
        missing, power = np.mean([(each.protein_missing, each.markers_detected) for each in outcomes], axis=0)
        cv, shape = parameters.protein_cv, parameters.abundance_shape
        return f"CV {cv}, shape {shape}, missing {missing:.0%}, power {power:.0%}"

    for changes, qcs in [
        ({}, 0),
        ({"protein_cv": 0.45, "abundance_shape": 1.0, "abundance_scale": 2420.0}, 0),
        ({"identifiability": 0.12, "abundance_shape": 5.0, "abundance_scale": 360.0}, 8),
        ({"protein_cv": 0.22}, 8),
    ]:
        planted = replace(DEFAULTS, samples=15, **changes)
        found = from_pilot(*simulated_pilot(proteome, planted, 77, qcs), DEFAULTS, proteome=proteome)
        print(f"{qcs} QCs; planted {described(planted)}; found {described(found.parameters)}")


if __name__ == "__main__":
    for part in (exact, scan, pilot):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
