import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from omicsviewer.methods.imputation.impute import impute, impute_table
from omicsviewer.methods.imputation.parameters import METHODS, ImputeParameters
from omicsviewer.methods.imputation.scoreboard import score_methods
from omicsviewer.model.errors import Cancelled, InputError
from omicsviewer.model.progress import Progress
from tests.methods.imputation.gaps import gapped, lose, planted, rmse

LOGS = planted()
LOST = lose(LOGS, "random")
VALUES = gapped(LOGS, LOST)


@pytest.mark.parametrize("method", ["auto", "bpca", "nipals"])
def test_a_low_rank_table_is_recovered_nearly_to_its_noise(method):
    assert rmse(impute(VALUES, method=method).values, LOGS, LOST) < 0.37


def test_bpca_keeps_the_planted_components():
    assert impute(VALUES, method="bpca").used["components"] == 3


def test_row_average_is_the_geometric_mean():
    np.testing.assert_allclose(impute([[2, 8, np.nan]], method="row-average").values, [[2, 8, 4]])


def test_cam_rebuilds_a_mixture():
    rng = np.random.default_rng(0)
    profiles = rng.lognormal(8, 1, (400, 3))
    profiles[:90] *= np.tile(np.eye(3), (30, 1))
    logs = np.log2(profiles @ rng.dirichlet([2, 2, 2], 20).T) + rng.normal(0, 0.03, (400, 20))
    lost = lose(logs, "random")
    result = impute(gapped(logs, lost), method="cam", components=3)
    assert result.method == "cam"
    assert rmse(result.values, logs, lost) < 0.07


@pytest.mark.parametrize("pattern", ["low", "soft", "mixed", "own"])
def test_the_default_beats_both_pure_assumptions_where_low_values_go_missing(pattern):
    lost = lose(LOGS, pattern)
    auto, *others = (
        rmse(impute(gapped(LOGS, lost), method=method).values, LOGS, lost)
        for method in ("auto", "bpca", "censored")
    )
    assert auto < min(others)


def test_censored_values_get_the_mean_of_the_lost_tail():
    logs = np.random.default_rng(0).normal(20, 1, (100, 200))
    lost = logs < 19.2
    filled = np.log2(impute(gapped(logs, lost), method="censored").values)
    assert filled[lost].mean() == pytest.approx(logs[lost].mean(), abs=0.1)
    assert filled[lost].max() < 19.3


def test_zeros_are_kept_and_do_not_wreck_the_logs():
    values = VALUES.copy()
    values[::10, 0] = 0
    result = impute(values)
    assert (result.values[::10, 0] == 0).all()
    assert rmse(result.values, LOGS, np.isnan(values)) < 0.6


def test_logarithms_give_the_same_answer_as_their_intensities():
    result = impute(np.log2(VALUES), logged=True)
    np.testing.assert_allclose(result.values, np.log2(impute(VALUES).values))
    assert "as they are" in result.description[1]


def test_fallbacks_are_named():
    values = np.log2(VALUES) - 18
    values[0], values[:, 0] = np.nan, np.nan
    result = impute(values, method="cam")
    assert result.method == "row-average"
    assert (result.values[0] == np.nanmin(values)).all()
    for words in ("CAM could not run", "Features without", "Samples without", "as they are"):
        assert words in " ".join(result.description)
        assert words in " ".join(result.warnings)


@pytest.mark.parametrize("values", [[1, 2], [[np.nan]], [[np.inf, np.nan]], [["a"]], np.empty((0, 3))])
def test_refuses_what_is_no_table_of_numbers(values):
    with pytest.raises(InputError):
        impute(values)


@pytest.mark.parametrize("method", sorted(set(METHODS) - {"row-average"}))
def test_cancel(method):
    progress = Progress()
    progress.cancel()
    with pytest.raises(Cancelled):
        impute_table(VALUES, ImputeParameters(method=method), progress=progress)


cells = st.one_of(st.just(np.nan), st.just(0.0), st.floats(1e-6, 1e12))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(arrays(float, array_shapes(min_dims=2, max_dims=2, max_side=25), elements=cells), st.booleans())
@pytest.mark.filterwarnings("error")
def test_any_table_is_filled_and_keeps_its_observed_cells(values, negative):
    values[0, 0] = -1 if negative else 1
    before, missing = values.copy(), np.isnan(values)
    for method in METHODS:
        result = impute(values, method=method)
        assert np.isfinite(result.values).all()
        assert result.values[~missing].tobytes() == before[~missing].tobytes()
        assert (result.imputed == missing).all()
        assert negative or (result.values[missing] > 0).all()
    assert score_methods(values, ImputeParameters()).recommended in METHODS
    np.testing.assert_array_equal(values, before)


def test_rat_tissues(data):
    logs = np.log2(pd.read_csv(data / "mix-rat-tissues" / "table.csv", index_col=0, nrows=2000).to_numpy())
    lost = np.random.default_rng(7).random(logs.shape) < 0.1
    assert rmse(impute(gapped(logs, lost)).values, logs, lost) <= 0.46
