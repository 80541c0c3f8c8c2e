import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from omicsviewer.methods.imputation.nipals import impute_nipals
from omicsviewer.model.errors import Cancelled, InputError
from omicsviewer.model.progress import Progress


def with_gaps(values, share=0.1):
    return np.where(np.random.default_rng(7).random(values.shape) < share, np.nan, values)


@pytest.mark.parametrize("components", [None, 3])
def test_a_planted_low_rank_table_is_recovered(components):
    rng = np.random.default_rng(0)
    logs = rng.normal(8, 2, (4000, 1)) + rng.normal(size=(4000, 3)) @ rng.normal(0, 0.5, (3, 30))
    gapped = with_gaps(np.exp(logs + rng.normal(0, 0.05, logs.shape)), 0.2)
    errors = np.log(impute_nipals(gapped, components=components)) - logs
    assert errors[np.isnan(gapped)].std() < 0.08


def test_real_values_are_predicted_better_than_by_nearest_neighbours(data):
    values = pd.read_csv(data / "mix-rat-tissues" / "table.csv", index_col=0).to_numpy()[:2000]
    gapped = with_gaps(values)
    errors = np.log2(impute_nipals(gapped) / values)[np.isnan(gapped)]
    assert np.sqrt(np.mean(errors**2)) < 0.545  # impute.knn on the same cells


@given(
    st.integers(1, 25), st.integers(1, 9), st.floats(0, 0.9), st.sampled_from([-5, 0, 1]), st.integers(1, 9)
)
def test_any_table_comes_back_complete_with_its_values_and_sign(features, samples, share, low, span):
    values = with_gaps(np.random.default_rng(0).integers(low, low + span, (features, samples)), share)
    values[0, 0] = low
    values = np.pad(values, (0, 1), constant_values=np.nan)
    filled, seen = impute_nipals(values), ~np.isnan(values)
    assert np.isfinite(filled).all()
    assert (filled[seen] == values[seen]).all()
    assert low < 0 or np.sign(filled.min()) == low


def test_a_table_without_values_is_refused():
    with pytest.raises(InputError, match="no values"):
        impute_nipals(np.full((3, 3), np.nan))


def test_it_can_be_cancelled():
    progress = Progress()
    progress.cancel()
    with pytest.raises(Cancelled):
        impute_nipals(with_gaps(np.ones((20, 5))), progress=progress)
