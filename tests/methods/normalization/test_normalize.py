from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import ttest_ind

from omicsviewer.methods.normalization.normalize import normalize, normalize_table
from omicsviewer.methods.normalization.parameters import METHODS, NormalizeParameters
from omicsviewer.methods.normalization.result import Injections
from omicsviewer.model.errors import Cancelled, InputError
from omicsviewer.model.progress import Progress
from omicsviewer.model.samples import Sample
from tests.methods.normalization.tables import (
    correlated_rows,
    hide_qcs,
    median_rsd,
    real,
    run,
    share_kept,
    simulated,
)

DRIFT_METHODS = ["shared-gp", "gprm", "loess", "loess-cv"]
VALUES, INJECTIONS, TRUTH = simulated(0, features=100, runs=90)


def error(values, columns=slice(None)):
    return np.median(np.nanstd(np.log(values / TRUTH)[:, columns], axis=1))


def said(result, words):
    return any(words in sentence for sentence in result.warnings)


def test_injections_from_a_sheet():
    found = Injections.of(
        [Sample("a", "qc", "pool", "x", 2), Sample("b", group="g", batch="y"), Sample("c", "blank")]
    )
    assert (found.groups.tolist(), found.batches.tolist()) == ([-1, 0, -1], [0, 1, 2])
    np.testing.assert_array_equal(found.order, [2, np.nan, np.nan])


@pytest.mark.parametrize("method", DRIFT_METHODS)
def test_drift_is_removed(method):
    result = run(VALUES, INJECTIONS, method)
    assert error(result.values) < (0.3 if method == "shared-gp" else 0.55) * error(VALUES)
    assert np.nanmedian(np.abs(np.log(VALUES / result.trend))[:, INJECTIONS.is_qc]) < 0.1
    assert result.band.shape == VALUES.shape


@pytest.mark.parametrize("method", sorted(set(METHODS) - {*DRIFT_METHODS, "none"}))
def test_a_planted_dilution_is_removed(method):
    rng = np.random.default_rng(0)
    values = np.exp(rng.normal(13, 1, (200, 1)) + rng.normal(0, 0.3, 90) + rng.normal(0, 0.02, (200, 90)))
    assert median_rsd(run(values, INJECTIONS, method, standards=[3, 4, 5]).values) < 3


def test_ma_regressions_remove_a_bias_that_depends_on_intensity():
    rng = np.random.default_rng(0)
    level = rng.uniform(-2, 2, (200, 1))
    tilted, bent = (np.exp(13 + level + shape * rng.normal(0, 0.05, 90)) for shape in (level, level**2))
    assert median_rsd(run(tilted, INJECTIONS, "ma-linear").values) < 0.1
    assert median_rsd(run(bent, INJECTIONS, "ma-loess", span=0.3).values) < 0.5


def test_quantile_gives_the_mean_of_the_sorted_logs():
    values = np.exp([[1.0, 6], [2, 4], [3, 5]])
    result = normalize(values, qc=[0, 0], method="quantile")
    np.testing.assert_allclose(np.log(result.values), [[2.5, 4.5], [3.5, 2.5], [4.5, 3.5]])


def test_a_table_without_drift_is_left_alone():
    values, injections, _ = simulated(1, drift=0)
    assert np.mean(np.nanmax(np.abs(run(values, injections).values / values - 1), axis=1) < 1e-9) > 0.95


def test_fold_changes_are_unbiased_and_null_features_stay_null():
    sizes, false = [], []
    for seed in range(6):
        values, injections, _ = simulated(seed, missing=0)
        logs = np.log2(run(values, injections).values)
        cases, controls = (logs[:, injections.groups == group] for group in (1, 0))
        sizes.append(np.mean(cases[:30]) - np.mean(controls[:30]))
        false.append(np.mean(ttest_ind(cases[30:], controls[30:], axis=1).pvalue < 0.05))
    assert np.mean(sizes) == pytest.approx(1, abs=0.02)
    assert np.mean(false) < 0.065


@pytest.mark.parametrize("kind", ["scattered", "weak", "empty", "dark"])
def test_a_bad_qc_is_pointed_out_and_does_not_bend_the_fit(kind):
    values, rng = VALUES.copy(), np.random.default_rng(0)
    values[:, 45] *= {
        "scattered": np.exp(rng.normal(0, 1, 100)),
        "weak": 0.2,
        "empty": np.where(rng.random(100) < 0.9, np.nan, 0.1),
        "dark": 0.001,
    }[kind]
    result = run(values, INJECTIONS)
    assert [left.column for left in result.left_out] == [45]
    assert error(result.values, [41, 42, 43, 44, 46, 47, 48, 49]) < 0.04


@pytest.mark.parametrize("method", DRIFT_METHODS)
def test_an_excluded_qc_has_no_say_and_the_curve_is_level_past_the_last_qc(method):
    values = VALUES.copy()
    values[:, 85] *= 3
    first, second = (run(table, INJECTIONS, method, excluded=[85]) for table in (VALUES, values))
    np.testing.assert_allclose(first.values[:, :85], second.values[:, :85])
    np.testing.assert_allclose(first.trend[:, 89], first.trend[:, 80])


@pytest.mark.parametrize("method", DRIFT_METHODS)
def test_the_order_of_the_columns_does_not_matter(method):
    mixed, given = np.random.default_rng(0).permutation(90), INJECTIONS
    result = normalize(
        VALUES[:, mixed],
        qc=given.is_qc[mixed],
        order=given.order[mixed],
        batches=given.batches[mixed],
        method=method,
    )
    np.testing.assert_allclose(result.values, run(VALUES, given, method).values[:, mixed], rtol=1e-6)


@pytest.mark.parametrize("method", DRIFT_METHODS)
def test_thin_designs_get_a_named_fallback(method):
    no_qcs = run(VALUES, replace(INJECTIONS, is_qc=np.zeros(90, bool)), method)
    assert said(no_qcs, "probabilistic quotient")
    no_order = run(VALUES, replace(INJECTIONS, order=np.full(90, np.nan)), method)
    assert said(no_order, "order of the columns")
    np.testing.assert_allclose(no_order.values, run(VALUES, INJECTIONS, method).values, rtol=1e-6)
    for first, words in ((10, "fewer than 4 QCs"), (0, "without QCs")):
        is_qc = INJECTIONS.is_qc & ((np.arange(90) < first) | (INJECTIONS.batches > 0))
        result = run(VALUES, replace(INJECTIONS, is_qc=is_qc), method)
        assert said(result, words)
        assert error(result.values) < 0.7 * error(VALUES)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.sampled_from([1, 3, 45]), st.integers(1, 40), st.sampled_from([0, 0.2, 0.7]))
def test_any_table_keeps_its_gaps_zeros_and_signs_or_is_refused_in_words(seed, features, runs, holes):
    rng = np.random.default_rng(seed)
    values = np.exp(rng.normal(10, rng.choice([0, 1]), (features, runs)))
    odd = rng.random(values.shape) < holes
    values[odd] = rng.choice([np.nan, np.nan, 0, 0, 0, 0, 0, -5], odd.sum())
    values[1:2] = np.nan
    kinds = rng.choice(3, runs, p=[0.5, 0.4, 0.1])
    order = np.where(rng.random(runs) < holes, np.nan, rng.integers(0, rng.choice([1, 100]), runs))
    injections = Injections(
        order, rng.integers(0, rng.choice([1, 3, 40]), runs), kinds == 1, kinds == 2, kinds * 0 - 1
    )
    for method in METHODS:
        try:
            result = run(values, injections, method, standards=[0])
        except InputError:
            continue
        np.testing.assert_array_equal(np.sign(result.values), np.sign(values))
        assert np.nanmax(np.abs(result.values)) < 1e5 * np.nanmax(np.abs(values))


def test_bad_input_is_refused_in_words():
    with pytest.raises(InputError, match="centred or logarithmic"):
        run(VALUES - np.nanmean(VALUES, axis=1, keepdims=True), INJECTIONS)
    with pytest.raises(InputError, match="90 injections"):
        normalize(VALUES, qc=[True, False])
    with pytest.raises(InputError, match="No internal standards"):
        run(VALUES, INJECTIONS, "internal-standards")


def test_cancel():
    progress = Progress()
    progress.cancel()
    with pytest.raises(Cancelled):
        normalize_table(VALUES, INJECTIONS, NormalizeParameters(), progress=progress)


def test_filters_drop_the_unrepeatable_and_the_contaminant():
    values, is_blank = TRUTH.copy(), np.arange(90) == 1
    values[:, 1] /= 100
    values[0, 1] = values[0, 2]
    values[1, ::10] *= 3
    result = run(values, replace(INJECTIONS, is_blank=is_blank), "none", max_qc_rsd=30, min_blank_ratio=3)
    assert np.flatnonzero(~result.kept).tolist() == [0, 1]


@pytest.mark.parametrize(
    ("setting", "last"),
    [
        ({"scaling": "centre"}, 4),
        ({"scaling": "auto"}, 1),
        ({"scaling": "pareto"}, 2),
        ({"scaling": "range"}, 0.5),
        ({"scaling": "vast"}, 3),
        ({"scaling": "level"}, 1 / 3),
        ({"transform": "log2"}, 4),
        ({"transform": "square-root"}, 4),
    ],
)
def test_scalings_and_transforms(setting, last):
    result = normalize([[8, 12, 16]], qc=[0, 0, 0], method="none", **setting)
    assert result.values[0, 2] == pytest.approx(last)
    assert not result.linear


def test_real_drift_is_removed_and_planted_changes_survive(data):
    values, injections = real(data, "qc-four-batches")
    for parity in (0, 1):
        seen, held = hide_qcs(injections, parity)
        result = run(values, seen)
        assert median_rsd(result.values[:, held]) <= 9
    assert [left.column + 1 for left in result.left_out if "empty" in left.reason] == [
        1,
        52,
        120,
        124,
        234,
        353,
    ]
    for rows in (np.arange(0, len(values), 10), correlated_rows(values, injections.is_sample, 0)):
        assert share_kept(values, seen, injections.is_sample, rows) >= 95


def test_real_differences_between_urines_survive(data):
    values, injections = real(data, "mix-urine")
    seen, held = hide_qcs(injections, 1)
    corrected = run(values, seen).values
    assert median_rsd(corrected[:, held]) < 0.6 * median_rsd(values[:, held])
    first, second = (
        injections.groups == injections.groups.max(),
        injections.groups == injections.groups.max() - 1,
    )
    before, after = (
        np.log(table[:, first].mean(1) / table[:, second].mean(1)) for table in (values, corrected)
    )
    assert np.median(np.abs(after - before)) < 0.03
