import numpy as np

from tests.methods.purification.contamination import contaminate, error_ratio


def test_the_mixtures_follow_the_papers_steps():
    people = np.random.default_rng(0).lognormal(0, 1, (60, 30))
    people[3, 4] = np.nan
    made = contaminate(people[:, :10], people[:, 10:], cases=2000)
    assert np.allclose(
        made.cases, made.profiles * made.purity + made.contaminants @ made.proportions.T, atol=2e-4
    )
    assert abs(made.purity.mean() - 5 / 14) < 0.01
    mean = made.mean_profile
    dirichlet_variance = mean * (1 - mean) / (1 / mean.min() + 1)
    assert abs(np.mean(made.profiles.var(axis=1) / dirichlet_variance) - 1) < 0.05


def test_the_error_ratio_is_the_relative_l1_distance():
    assert error_ratio(np.array([[3.0, 1], [1, 1]]), np.array([[2.0, 1], [2, 1]])) == 0.25
