import csv
import math
from collections import defaultdict
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from omicsviewer.methods.alignment.features.criteria import disjoint_pieces, fine_pieces, range_p_value
from omicsviewer.methods.alignment.features.trends import find_trends
from omicsviewer.model.progress import Progress


def test_equation_3_6_on_the_papers_example():
    assert range_p_value(np.array([34, 36, 40]), 44) == pytest.approx(0.04455, abs=1e-5)
    assert range_p_value(np.array([1, 4, 9, 21, 23, 24]), 44) == pytest.approx(0.11440, abs=1e-5)


@given(st.sets(st.integers(0, 10), min_size=1))
def test_p_value_is_the_share_of_subsets_that_span_no_more(members):
    spans = [subset[-1] - subset[0] for subset in combinations(range(11), len(members))]
    share = np.mean(np.array(spans) <= max(members) - min(members))
    assert range_p_value(np.array(list(members)), 11) == pytest.approx(share)


def test_p_value_for_thousands_of_runs_matches_exact_integers():
    members = np.arange(0, 4800, 4)
    ways = sum((5000 - t) * math.comb(t - 1, 1198) for t in range(1199, 4797))
    assert range_p_value(members, 5000) == pytest.approx(ways / math.comb(5000, 1200), rel=1e-6, abs=0)


def test_pieces_must_be_bunched_and_share_no_run():
    early, late, middle, spread = np.arange(8), np.arange(12, 20), np.arange(7, 13), np.array([9, 29])
    assert disjoint_pieces([early, late, middle, spread], 30) == [(0, 1)]


def test_fine_grouping_cuts_at_valleys():
    times = np.array([5.0, 0.1, 5.2, 0.0, 90.0, 0.3])
    assert [list(piece) for piece in fine_pieces(times, 0.3)] == [[1, 3, 5], [0, 2], [4]]
    assert len(fine_pieces(np.zeros(4), 0.3)) == 1


def test_criteria_find_the_authors_two_features_in_their_groups(data):
    coarse, mz = defaultdict(lambda: defaultdict(list)), {}
    with (data / "runs-serum-qc/xcms_peaks.csv").open() as file:
        for row in csv.DictReader(file):
            coarse[row["group_bw6"]][row["group_bw0.3"]].append(int(row["run"].removeprefix("example")))
            mz[row["group_bw6"]] = float(row["mz"])
    flagged = [mz[g] for g, fine in coarse.items() if disjoint_pieces([*map(np.array, fine.values())], 20)]
    assert sorted(flagged) == pytest.approx([630.553, 931.527], abs=0.003)


@pytest.mark.parametrize("runs", [8, 60])
def test_trend_p_values_hold_their_level_without_drift(runs):
    features = 4000
    times = np.random.default_rng(0).normal(size=features * runs)
    order = np.tile(np.arange(runs), features)
    trends = find_trends(times, order, order * 2 // runs, np.arange(features + 1) * runs, Progress())
    for p in (trends.order_p, trends.batch_p):
        assert 0.02 < np.mean(p < 0.05) < 0.07
        assert np.mean(p < 0.005) < 0.01


def test_batch_test_is_one_way_analysis_of_variance():
    times, batches = np.array([0, 1, 0.2, 0.9, 1.5, 0.6, 1.6, 0.7, 1.1]), np.repeat([0, 1], [4, 5])
    trends = find_trends(times, np.arange(9), batches, np.array([0, 9]), Progress())
    assert trends.batch_p[0] == pytest.approx(stats.f_oneway(times[:4], times[4:]).pvalue)
    assert trends.batch_move[0] == pytest.approx(times[4:].mean() - times[:4].mean())
