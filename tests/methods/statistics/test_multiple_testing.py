import numpy as np
import pytest

from omicsviewer.methods.statistics.multiple_testing import benjamini_hochberg, storey_q


def test_a_missing_p_value_is_no_test():
    q = benjamini_hochberg(np.array([0.01, np.nan, 0.04, 0.03]))
    assert q == pytest.approx([0.03, np.nan, 0.04, 0.04], nan_ok=True)


@pytest.mark.parametrize("adjust", [benjamini_hochberg, storey_q])
@pytest.mark.parametrize("p", [[], [np.nan], [0.3]])
def test_one_test_or_none_needs_no_adjustment(adjust, p):
    assert adjust(np.array(p)) == pytest.approx(p, nan_ok=True)


def test_storeys_q_is_the_false_discovery_rate_where_half_are_true():
    rng = np.random.default_rng(0)
    p = np.concatenate([rng.random(20_000), rng.beta(0.2, 20, 20_000)])
    found = storey_q(p) <= 0.1
    assert found[:20_000].sum() / found.sum() == pytest.approx(0.1, abs=0.01)
