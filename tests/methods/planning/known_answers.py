"""Studies whose sample size, and pilots whose settings, are known."""

import math

import numpy as np
from scipy.special import stdtrit

from omicsviewer.methods.planning.outcome import Outcome
from omicsviewer.methods.planning.pipeline import run_experiment
from omicsviewer.methods.planning.rollup import roll_up

NOTHING = Outcome(*[math.nan] * len(Outcome._fields))


def t_tests(effect, quantified=1.0, markers=20):
    """One repeat tests markers that differ by `effect` standard deviations; only some are quantified."""

    def outcome_of(samples, seed):
        random, freedom = np.random.default_rng(seed), 2 * samples - 2
        scores = random.normal(effect * math.sqrt(samples / 2), size=markers)
        scores /= np.sqrt(random.chisquare(freedom, markers) / freedom)
        found = (abs(scores) > stdtrit(freedom, 0.975)) & (random.random(markers) < quantified)
        return NOTHING._replace(markers_detected=found.mean())

    return outcome_of


def simulated_pilot(proteome, parameters, seed, qcs=0):
    """The values, groups and QC marks of a simulated table. A QC is the controls' mean, measured anew."""
    study = run_experiment(proteome, parameters, seed)
    pooled = np.repeat(study.mixture.abundance[:, None], qcs, axis=1).astype(np.float32)
    signals = study.instrument.measure(
        study.peptides, study.mixture.parents[study.peptides] @ pooled, seed, (9, 9)
    )
    values = np.hstack([study.estimates, roll_up(signals, study.children) / parameters.response])
    groups = np.r_[np.arange(2 * parameters.samples) % 2, np.full(qcs, -1)]
    return np.where(values > 0, values, np.nan), groups, groups < 0
