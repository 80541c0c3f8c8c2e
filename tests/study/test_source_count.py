import numpy as np
import pytest

from omicsviewer.methods.deconvolution.source_count import (
    estimate_source_count,
    singular_value_rule,
    source_count_probabilities,
)
from omicsviewer.methods.simulation.mixtures import simulate_mixture
from omicsviewer.study.source_count import source_count_weights


@pytest.mark.parametrize("sources", [1, 2, 3, 5, 8])
def test_the_network_and_the_rule_count_planted_sources_on_any_scale(sources):
    values = simulate_mixture(2000, 50, sources, seed=sources).values
    assert estimate_source_count(values, source_count_weights()) == sources
    assert estimate_source_count(values * 1e6, source_count_weights()) == sources
    assert singular_value_rule(values) == sources


@pytest.mark.parametrize(
    "values", [np.zeros((5, 4)), np.ones((9, 1)), np.ones((50, 9)), np.array([[1, np.nan], [0, 0]])]
)
def test_a_table_with_no_variation_has_one_source(values):
    assert source_count_probabilities(values, source_count_weights())[0] == 1
    assert singular_value_rule(values) == 1
