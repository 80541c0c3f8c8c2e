"""Each stage of the pipeline beside its equation, a plain loop or a peer."""

import numpy as np
import pytest
from scipy import stats
from scipy.sparse import csr_array
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.neighbors import KNeighborsClassifier

from omicsviewer.methods.planning.analysis import knn, lda, p_values, t_scores
from omicsviewer.methods.planning.instrument import Instrument, draw_instrument, overlaps
from omicsviewer.methods.planning.mixture import (
    draw_mixture,
    is_case,
    new_concentrations,
    training_concentrations,
)
from omicsviewer.methods.planning.parameters import PipelineParameters
from omicsviewer.methods.planning.proteome import proteome_of, synthetic_proteome
from omicsviewer.methods.planning.rollup import concordant, reproducible, roll_up
from omicsviewer.model.progress import Progress


@pytest.fixture(scope="module")
def proteome():
    return synthetic_proteome(0, 700)


def test_abundances_and_fold_changes_follow_their_distributions(proteome):
    mixture = draw_mixture(proteome, PipelineParameters(markers=200, marker_quantile=0.25), 0)
    gamma = stats.gamma(2, scale=1000)
    assert stats.kstest(mixture.abundance[200:], gamma.cdf).pvalue > 0.01
    assert stats.kstest(4 * gamma.cdf(mixture.abundance[:200]), "uniform").pvalue > 0.01
    change = mixture.fold_change[:200]
    assert stats.kstest(np.maximum(change, 1 / change), stats.uniform(1.5, 0.5).cdf).pvalue > 0.01
    assert 80 < (change > 1).sum() < 120
    assert (mixture.fold_change[200:] == 1).all()


@pytest.mark.parametrize("training", [True, False])
def test_samples_have_the_means_and_block_covariance_asked_for(proteome, training):
    parameters = PipelineParameters(
        samples=1000, test_samples=2000, markers=3, background=3, block_size=3, protein_cv=0.1
    )
    mixture = draw_mixture(proteome, parameters, 1)
    if training:
        values = training_concentrations(mixture, parameters, 1)
    else:
        values = new_concentrations(mixture, parameters, 1, np.arange(6))
    relative = values / mixture.abundance[:, None]
    blocks = np.kron(np.eye(2), 0.6 + 0.4 * np.eye(3))
    for group, mean in ((relative[:, ::2], np.ones(6)), (relative[:, 1::2], mixture.fold_change)):
        assert group.mean(axis=1) == pytest.approx(mean, abs=0.015)
        assert np.cov(group) / 0.1**2 == pytest.approx(blocks, abs=0.15)


def test_a_shared_peptide_is_the_sum_of_its_proteins():
    two = proteome_of(["AAAAAAKLLGGSSR", "AAAAAAKWWWWWWK"])
    mixture = draw_mixture(two, PipelineParameters(markers=1, background=1), 0)
    assert sorted(mixture.parents @ np.array([1, 10])) == [1, 10, 11]


def test_signals_have_the_noise_saturation_and_detection_of_the_equations():
    instrument = Instrument(
        PipelineParameters(saturation=1e4), np.full(4, 5, np.float32), np.array([1, 1, 0.5, 1])
    )
    concentrations = np.repeat(np.float32([[20], [1000], [1e6], [0]]), 40_000, axis=1)
    *signals, absent = instrument.measure(slice(None), concentrations, 0, (0, 0))
    assert not absent.any()
    for row, mean, chance in zip(signals, (100, 5000, 1e4), (0.0016 / 0.066**2, 1, 0.5), strict=True):
        assert np.mean(row > 0) == pytest.approx(chance, abs=0.01)
        assert row[row > 0].mean() == pytest.approx(mean, rel=0.01)
        assert row[row > 0].var() == pytest.approx(0.03 * mean**2 + 3.6 * mean, rel=0.04)


def test_efficiency_and_identifiability_follow_their_distributions(proteome):
    species = np.arange(10_000)
    once, thrice = (
        draw_instrument(proteome, species, PipelineParameters(replicates=n), 0, Progress()) for n in (1, 3)
    )
    assert stats.kstest(once.gain / 5, stats.uniform(0.1, 0.9).cdf).pvalue > 0.01
    assert stats.kstest(once.chance, stats.beta(1 / 3, 1).cdf).pvalue > 0.01
    assert thrice.chance == pytest.approx(stats.binom.sf(0, 3, once.chance), abs=1e-6)


@pytest.mark.parametrize("resolution", [10, 300, 1e4])
def test_overlaps_match_all_pairs(resolution):
    rng = np.random.default_rng(0)
    mass, retention = rng.uniform(900, 1100, 600), rng.uniform(0, 0.1, 600)
    close = np.abs(mass - mass[:, None]) / np.minimum(mass, mass[:, None]) < 1 / resolution
    expected = (close & (np.abs(retention - retention[:, None]) < 0.005)).sum(axis=1)
    assert expected.max() > 1
    assert np.array_equal(overlaps(mass, retention, resolution, Progress()), expected)


def plain_roll_up(signals, shared, parameters):
    """One protein from its peptides."""
    rows = [
        row
        for row, in_others in zip(signals, shared, strict=True)
        if row.any()
        and np.mean(row == 0) <= parameters.max_missing
        and not (in_others and parameters.unique_only)
    ]
    kept = []
    for row in rows:
        pairs = [np.array([row, other])[:, (row > 0) & (other > 0)] for other in rows if other is not row]
        found = [
            np.corrcoef(pair)[0, 1] for pair in pairs if pair.shape[1] >= 3 and np.ptp(pair, axis=1).all()
        ]
        if (
            len(rows) == 1
            or parameters.min_correlation == -1
            or (found and np.mean(found) > parameters.min_correlation)
        ):
            kept.append(row)
    if len(kept) < parameters.min_peptides:
        return np.zeros(signals.shape[1])
    return [column[column > 0].mean() if column.any() else 0 for column in np.transpose(kept)]


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"unique_only": False, "min_peptides": 1},
        {"max_missing": 1, "min_correlation": -1, "min_peptides": 3},
    ],
)
def test_the_roll_up_matches_a_plain_loop(settings):
    rng, parameters = np.random.default_rng(0), PipelineParameters(**settings)
    owner = rng.integers(50, size=220)
    signals = rng.lognormal(8, 0.4, (50, 20))[owner] * rng.lognormal(0, 0.25, (220, 20))
    signals[::17] = 1e4  # saturated
    signals = (signals * (rng.random((220, 20)) < rng.random((220, 1)) ** 0.5)).astype(np.float32)
    shared = rng.random(220) < 0.1
    passed = reproducible(signals, shared, parameters)
    children = csr_array((owner[passed] == np.arange(50)[:, None]).astype(np.float32))
    found = roll_up(signals[passed], concordant(signals[passed], children, parameters, Progress()))
    expected = np.array(
        [plain_roll_up(signals[owner == i], shared[owner == i], parameters) for i in range(50)]
    )
    assert 10 < expected.any(axis=1).sum() < 50
    assert found == pytest.approx(expected, rel=1e-5)


def test_t_tests_match_scipy():
    values, labels = np.random.default_rng(0).gamma(2, 1000, (40, 14)), is_case(14)
    expected = stats.ttest_ind(values[:, labels], values[:, ~labels], axis=1)
    assert p_values(t_scores(values, labels), 7) == pytest.approx(expected.pvalue)
    assert list(p_values(t_scores(np.repeat([[0], [0.1]], 14, axis=1), labels), 7)) == [1, 1]


@pytest.mark.parametrize(("samples", "neighbours"), [(8, 1), (40, 3), (100, 4)])
def test_classifiers_match_scikit_learn(samples, neighbours):
    rng = np.random.default_rng(samples)
    scale = rng.lognormal(6, 2, (20, 1))
    training, test = (scale * (rng.normal(5, 1, (20, n)) + 0.4 * is_case(n)) for n in (samples, 300))
    labels = is_case(samples)
    for ours, peer in (
        (lda(training, labels, test), LinearDiscriminantAnalysis()),
        (knn(training, labels, test, neighbours), KNeighborsClassifier(neighbours)),
    ):
        assert np.array_equal(ours, peer.fit(training.T, labels).predict(test.T))
