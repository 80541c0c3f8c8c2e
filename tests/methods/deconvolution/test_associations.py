from math import comb

import numpy as np
import pytest
from scipy.stats import f_oneway, fisher_exact, kruskal, rankdata

from omicsviewer.methods.deconvolution.associations import (
    associate,
    confounder_warnings,
    marker_overlaps,
    match_sources,
)
from omicsviewer.model.errors import InputError


@pytest.fixture
def proportions():
    return np.random.default_rng(0).dirichlet(np.ones(3), 60)


def test_effects_are_those_of_the_ranks(proportions):
    group = np.array(["a", "b", "c", ""] * 15)
    age = np.where(np.arange(60) < 5, np.nan, np.arange(60) % 17)
    found = associate(proportions, {"group": list(group), "age": age})
    by_group, by_age = found[0], found[3]
    shares, labels = proportions[group != "", 0], group[group != ""]
    f = f_oneway(*(rankdata(shares)[labels == label] for label in "abc")).statistic
    assert by_group.effect == pytest.approx(2 * f / (2 * f + 42))
    assert by_group.p_value == pytest.approx(kruskal(*(shares[labels == label] for label in "abc")).pvalue)
    assert by_age.effect == pytest.approx(np.corrcoef(rankdata(proportions[5:, 0]), rankdata(age[5:]))[0, 1])
    assert all(each.q_value >= each.p_value for each in found)


def test_factors_that_say_nothing_are_left_out(proportions):
    factors = {"batch": ["1"] * 60, "name": [f"s{i}" for i in range(60)], "age": [np.nan] * 60}
    assert associate(proportions, factors) == []
    assert associate(np.ones((60, 1)), {"order": range(60)}) == []


def test_only_a_source_that_follows_batch_or_order_is_called_a_confounder(proportions):
    factors = {"batch": np.arange(60) % 2, "order": np.arange(60), "group": ["x", "x", "y", "y"] * 15}
    assert confounder_warnings(associate(proportions, factors), "ABC") == []
    planted = proportions + np.column_stack([np.arange(60) % 2, np.arange(60) % 4 // 2, np.arange(60) / 30])
    first, second = confounder_warnings(associate(planted, factors), "ABC")
    assert first.startswith("A differs between batches")
    assert second.startswith("C follows the run order")


def test_sources_are_matched_whatever_their_order(proportions):
    other = proportions[:, [2, 0]] + 0.01
    other[4] = np.nan
    matches = match_sources(proportions, other)
    assert [(each.source, each.other) for each in matches] == [(0, 1), (2, 0)]
    assert (matches[0].r, matches[0].rmse) == pytest.approx((1, 0.01))
    assert np.isnan(match_sources(np.ones((60, 1)), other)[0].r)
    with pytest.raises(InputError, match="names"):
        match_sources(proportions, other * np.nan)


def test_overlap_counts_only_measured_features():
    measured = [f"f{i}" for i in range(100)]
    known = {"liver": [*measured[:5], "unmeasured"], "lung": measured[17:30], "none": ["other"]}
    found = marker_overlaps([measured[:20], []], known, measured)
    assert len(found) == 4
    assert (found[0].source, found[0].name, found[0].known, found[0].expected) == (0, "liver", 5, 1)
    assert found[0].p_value == pytest.approx(comb(20, 5) / comb(100, 5))
    assert found[1].p_value == pytest.approx(fisher_exact([[3, 17], [10, 70]], "greater").pvalue)
