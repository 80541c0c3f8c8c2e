import itertools

import numpy as np
import pytest
from scipy import sparse

from omicsviewer.methods.peptides import sampler
from omicsviewer.methods.peptides.sampler import sample_existence
from omicsviewer.model.errors import Cancelled, InputError
from omicsviewer.model.progress import Progress

SCALE, CANDIDATE_ODDS, TEMPLATE_ODDS = 10.0, -3.0, -0.5


def enumerated(templates, data, owners):
    """Posterior means over every subset, from the covariance of the data and not from the Gram matrix."""
    logs, states = [], []
    for on in map(np.array, itertools.product([False, True], repeat=len(owners))):
        covariance = np.eye(len(data)) + SCALE**2 * templates[on].T @ templates[on]
        solved = np.linalg.solve(covariance, data)
        heights = SCALE**2 * (templates @ solved) * on
        if (heights[on] > 0).all():
            exists = np.bincount(owners, on) > 0
            prior = CANDIDATE_ODDS * exists.sum() + TEMPLATE_ODDS * on.sum()
            logs.append(prior - (data @ solved + np.linalg.slogdet(covariance)[1]) / 2)
            states.append(np.concatenate([exists, on, heights]))
    weights = np.exp(logs - np.max(logs))
    return np.split(weights @ states / weights.sum(), [owners.max() + 1, -len(owners)])


def sampled(templates, data, owners, **options):
    priors = {"scales": SCALE, "candidate_odds": CANDIDATE_ODDS, "template_odds": TEMPLATE_ODDS}
    return sample_existence(templates @ templates.T, templates @ data, owners, **(priors | options))


def random_cluster(seed):
    rng = np.random.default_rng(seed)
    templates = rng.random((9, 12)) * (np.arange(12) % 2 == rng.integers(0, 2, (9, 1)))
    data = (rng.random(9) < 0.35) * rng.uniform(1, 8, 9) @ templates + rng.normal(size=12)
    return templates, data, rng.permutation(np.arange(9) % 5)


@pytest.mark.parametrize("seed", range(8))
def test_agrees_with_exact_enumeration(seed):
    cluster = random_cluster(seed)
    posterior = sampled(*cluster, samples=10_000)
    probabilities, presence, heights = enumerated(*cluster)
    assert posterior.probabilities == pytest.approx(probabilities, abs=0.03)
    assert posterior.presence == pytest.approx(presence, abs=0.03)
    assert posterior.heights == pytest.approx(heights, abs=0.2)


def test_strong_rivals_trade_all_their_charge_states_at_once():
    templates = np.vstack([np.kron(np.eye(3), [1, 0.9]), np.kron(np.eye(3), [0.9, 1])])
    posterior = sampled(templates, np.full(6, 20.0), np.repeat([0, 1], 3), candidate_odds=-40.0, samples=2000)
    assert posterior.probabilities == pytest.approx([0.5, 0.5], abs=0.06)


def test_one_double_charge_trades_with_two_single_charges():
    templates = np.array([[1.0, 1, 1, 1], [1, 0, 1, 0], [0, 1, 0, 1]])
    cluster = templates, np.array([22.0, 18, 22, 18]), np.arange(3)
    exact = enumerated(*cluster)[0]
    assert 0.1 < exact[2] < 0.9
    assert sampled(*cluster, samples=10_000).probabilities == pytest.approx(exact, abs=0.03)


def test_the_result_does_not_depend_on_the_threads():
    clusters = [random_cluster(seed) for seed in range(80)]
    templates = sparse.block_diag([cluster[0] for cluster in clusters], format="csr")
    data = np.concatenate([cluster[1] for cluster in clusters])
    owners = np.concatenate([cluster[2] + 5 * index for index, cluster in enumerate(clusters)])
    one, three = (sampled(templates, data, owners, samples=30, workers=count) for count in (1, 3))
    assert np.array_equal(one.heights, three.heights)
    assert np.array_equal(one.probabilities, three.probabilities)
    assert not np.array_equal(one.heights, sampled(templates, data, owners, samples=30, seed=1).heights)


def test_cancel_stops_a_chain_that_would_run_for_hours():
    progress = Progress()
    progress.on_report = lambda *_: progress.cancel()
    with pytest.raises(Cancelled):
        sampled(*random_cluster(0), samples=10**10, progress=progress)


def test_too_many_overlaps_are_refused(monkeypatch):
    monkeypatch.setattr(sampler, "LARGEST_BLOCK", 3)
    with pytest.raises(InputError, match="Narrow the mass range"):
        sampled(*random_cluster(0))


def test_an_envelope_trades_with_all_its_lone_peaks():
    templates = np.vstack([np.ones(4), np.eye(4)])
    cluster = templates, np.array([27.0, 20, 22, 21]), np.arange(5)
    assert sampled(*cluster, samples=5000).probabilities == pytest.approx(enumerated(*cluster)[0], abs=0.04)
    equal = templates, np.full(4, 20.0), np.arange(5)
    forbidding = np.array([-75.0, -3, -3, -3, -3])
    assert sampled(*equal, candidate_odds=forbidding).probabilities == pytest.approx([0, 1, 1, 1, 1])
