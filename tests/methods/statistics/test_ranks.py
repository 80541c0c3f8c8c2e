import numpy as np
import pytest
from scipy import stats

from tests.methods.statistics.cohorts import in_pairs, noise, run, two_groups


def observed(row):
    return row[~np.isnan(row)]


def method(values):
    return "exact" if len(np.unique(values)) == len(values) <= 50 else "asymptotic"


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize(("cases", "controls"), [(5, 9), (21, 18), (25, 60)])
def test_rank_sum_and_auc_match_scipy(cases, controls, tied):
    layout = two_groups(cases, controls)
    logs = noise(8, layout, missing=0.1, effect=0.8)
    logs -= np.nanmean(logs, axis=1, keepdims=True)  # both signs, and zeros of both signs once rounded
    logs = logs.round() if tied else logs
    found = run(logs, layout, "wilcoxon")
    for row, p, auc, z in zip(logs, found.p_value, found.auc, found.statistic, strict=True):
        x, y = observed(row[:cases]), observed(row[cases:])
        peer = stats.mannwhitneyu(x, y, method=method(observed(row)))
        assert p == pytest.approx(peer.pvalue)
        assert auc == pytest.approx(peer.statistic / len(x) / len(y))
        assert z * (auc - 0.5) >= 0


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize("subjects", [9, 30, 80])
def test_signed_rank_matches_scipy(subjects, tied):
    layout = in_pairs(subjects)
    logs = noise(8, layout, missing=0.05, effect=0.8)
    logs = logs.round() if tied else logs
    found = run(logs, layout, "wilcoxon")
    assert "signed-rank" in found.method
    for row, p in zip(logs, found.p_value, strict=True):
        changes = observed(row[:subjects] - row[subjects:])
        changes = changes[changes != 0]
        assert p == pytest.approx(
            stats.wilcoxon(changes, correction=True, method=method(abs(changes))).pvalue
        )
