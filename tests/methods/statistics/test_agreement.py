import numpy as np
import pytest
from scipy import stats

from omicsviewer.methods.statistics.agreement import agreement
from omicsviewer.methods.statistics.parameters import CompareParameters
from omicsviewer.model.errors import InputError
from tests.methods.statistics.cohorts import noise, run, two_groups

LAYOUT, STRICT = two_groups(20, 20), CompareParameters(fdr=0.0001)


def cohort(effects, seed):
    effect = np.repeat(effects, [10, 2, 3, 5, 80])
    return noise(100, LAYOUT, effect=effect, seed=seed)


def test_planted_hits_are_sorted_into_shared_and_single():
    logs = cohort([4, -4, 0, 4, 0], 2)
    logs[0] = np.nan
    first, second = run(cohort([4, 4, 4, 0, 0], 1), LAYOUT), run(logs, LAYOUT)
    found = agreement(first, second, STRICT)
    assert [mask.sum() for mask in (found.tested, found.both, found.first_only, found.second_only)] == [
        99,
        11,
        3,
        5,
    ]
    x, y = first.log2_fold_change[1:], second.log2_fold_change[1:]
    assert found.correlation == pytest.approx(stats.pearsonr(x, y).statistic)
    assert found.sign_agreement == pytest.approx((9 + np.sum(np.sign(x[11:19]) == np.sign(y[11:19]))) / 19)
    assert found.overlap_p_value == pytest.approx(stats.hypergeom.sf(10, 99, 14, 16))


def test_nothing_to_agree_on():
    flat = run(np.ones((3, 40)), LAYOUT)
    found = agreement(flat, flat, STRICT)
    assert np.isnan([found.correlation, found.sign_agreement]).all()
    assert found.overlap_p_value == 1
    with pytest.raises(InputError, match="different features"):
        agreement(flat, run(np.ones((4, 40)), LAYOUT), STRICT)
