import numpy as np

from tests.methods.purification.group_mixtures import simulate_groups


def test_the_truth_describes_the_values():
    made = simulate_groups((5, 4, 3), 200, seed=1)
    assert np.bincount(made.groups).tolist() == [5, 4, 3]
    np.testing.assert_array_equal(made.proportions.argmax(axis=1), made.groups)
    np.testing.assert_allclose(made.proportions.sum(axis=1) + made.noise_share, 1)
    np.testing.assert_allclose(1 - made.clean.sum(axis=0) / made.values.sum(axis=0), made.noise_share)
    np.testing.assert_array_equal(made.values, simulate_groups((5, 4, 3), 200, seed=1).values)


def test_one_person_without_noise_is_a_linear_mixture_in_the_stated_proportions():
    made = simulate_groups((4, 4, 4), people=np.arange(1.0, 41)[:, None], noise_share=0, error=0)
    tissues = np.linalg.lstsq(made.proportions, made.values.T)[0]
    np.testing.assert_allclose(made.proportions @ tissues, made.values.T)
    np.testing.assert_allclose(tissues.sum(axis=1), 820)
