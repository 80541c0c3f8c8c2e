import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from omicsviewer.methods.statistics.pathways import enriched, overlap_p

ROWS = np.arange(120)


@settings(max_examples=50, deadline=None, derandomize=True)
@given(st.integers(1, 3000), st.floats(0, 1), st.floats(0, 1), st.floats(0, 1))
def test_overlap_matches_scipy(total, a, b, c):
    first, second = round(a * total), round(b * total)
    shared = round(c * min(first, second))
    peer = stats.hypergeom.sf(shared - 1, total, first, second)
    assert overlap_p(shared, first, second, total) == pytest.approx(peer, rel=1e-8, abs=1e-290)


def test_only_tested_features_count_and_each_only_once():
    sets = {"dull": ROWS[40:70], "rich": [0, 0, 1, 2, 3, 50, 110], "unseen": [101, 102, 5], "empty": []}
    rich, dull = enriched(sets, hits=(ROWS < 10) | (ROWS == 110), tested=ROWS < 100)
    assert (rich.name, rich.size, rich.hits, rich.expected, rich.enrichment) == ("rich", 5, 4, 0.5, 8)
    assert (rich.rows, rich.hit_rows) == ((0, 1, 2, 3, 50), (0, 1, 2, 3))
    assert rich.p_value == pytest.approx(stats.fisher_exact([[4, 1], [6, 89]], alternative="greater").pvalue)
    assert rich.q_value == pytest.approx(2 * rich.p_value)
    assert (dull.hits, dull.p_value) == (0, 1)


def test_no_hits_and_no_sets():
    (only,) = enriched({"a": [1, 2]}, hits=ROWS < 0, tested=ROWS >= 0)
    assert only.p_value == 1
    assert np.isnan(only.enrichment)
    assert enriched({}, hits=ROWS < 5, tested=ROWS >= 0) == []
