from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import DotProduct, Matern

from omicsviewer.methods.normalization.eic.normalize import EIC_METHODS, normalize_eics
from omicsviewer.methods.normalization.eic.shares import steady_stretches
from omicsviewer.methods.normalization.eic.surface import Surfaces
from omicsviewer.methods.normalization.gprm import fit_gprm
from omicsviewer.methods.normalization.normalize import normalize_table
from omicsviewer.methods.normalization.parameters import KERNELS, NormalizeParameters
from omicsviewer.methods.normalization.problem import Problem
from omicsviewer.methods.normalization.result import Injections
from omicsviewer.model.errors import Cancelled, InputError
from omicsviewer.model.progress import Progress

ORDER = np.arange(62.0)
BATCHES = np.repeat([0, 1], 31)
IS_QC = ORDER % 31 % 5 == 0
SHEET = Injections(ORDER, BATCHES, IS_QC, np.zeros(62, bool), np.full(62, -1))
SHAPE = np.exp(-0.5 * np.linspace(-2, 2, 8) ** 2)
each_method = pytest.mark.parametrize("method", EIC_METHODS)


def planted(features=6, seed=0):
    """(features, runs, scans) as measured, and the areas without drift."""
    rng = np.random.default_rng(seed)
    amounts = 1e4 * np.where(IS_QC, 1, rng.lognormal(0, 0.3, (features, 62)))
    drift = 0.3 * np.sin(ORDER / 8 + rng.uniform(0, 6, (features, 1))) + 0.5 * BATCHES - ORDER / 100
    return (amounts * np.exp(drift))[..., None] * SHAPE * rng.lognormal(0, 0.02, (features, 62, 8)), amounts


def run(scans, method, sheet=SHEET, excluded=(), progress=None, **settings):
    areas = scans.sum(axis=2)
    shares = scans / np.where(areas > 0, areas, np.nan)[..., None]
    parameters = NormalizeParameters(**settings)
    return normalize_eics(
        shares, areas, sheet, parameters, method, excluded=excluded, progress=progress or Progress()
    )


def error(values, truth):
    return np.nanstd(np.log(values / truth), axis=1).mean()


@each_method
@pytest.mark.parametrize("kernel", KERNELS)
def test_drift_and_a_batch_step_go_and_the_biology_stays(method, kernel):
    scans, truth = planted()
    result = run(scans, method, kernel=kernel)
    assert error(scans.sum(axis=2), truth) > 0.15
    assert error(result.values, truth) < 0.02
    true_trend = scans.sum(axis=2) / truth * 1e4
    assert result.trend == pytest.approx(true_trend, rel=0.08)
    assert 0.002 < np.median(result.band) < 0.1  # widest for the roughest kernel
    assert not result.warnings


@each_method
def test_scans_beat_areas_where_two_parts_of_a_peak_drift_apart(method):
    rng = np.random.default_rng(0)
    parts = np.repeat(np.where(IS_QC[:, None], 1, rng.lognormal(0, 0.8, (6, 62, 2))), 4, axis=2) * SHAPE
    scans = (
        parts
        * np.exp(np.outer(np.sin(ORDER / 10), np.repeat([0.4, -0.4], 4)))
        * rng.lognormal(0, 0.02, parts.shape)
    )
    by_areas = normalize_table(scans.sum(axis=2), SHEET, NormalizeParameters(method="gprm"))
    assert error(run(scans, method).values, parts.sum(axis=2)) < error(by_areas.values, parts.sum(axis=2)) / 3


@pytest.mark.parametrize("kernel", KERNELS)
def test_gprm_eic_adds_up_scikit_learns_fit_of_each_scan(kernel):
    scans = planted(1)[0][:, IS_QC]
    times, nu, expected = ORDER[IS_QC], KERNELS[kernel], 0
    sheet = Injections(times, np.zeros(14, int), np.ones(14, bool), np.zeros(14, bool), np.full(14, -1))
    x = (times[:, None] - 30) / 30
    for logs in np.log(scans[0].T):
        fit = fit_gprm(times, logs[None], times, nu)
        covariance = fit.signal[0] * Matern(fit.length[0] / 30, nu=nu) + 1e5 * DotProduct()
        peer = GaussianProcessRegressor(covariance, alpha=fit.noise[0], optimizer=None)
        expected += np.exp(peer.fit(x, logs).predict(x))
    assert run(scans, "gprm-eic", sheet, kernel=kernel).trend[0] == pytest.approx(expected, rel=1e-3)


def test_an_error_that_a_qcs_scans_share_is_not_taken_for_drift():
    rng = np.random.default_rng(0)
    scans = rng.lognormal(0, 0.1, (30, 62, 1)) * SHAPE * rng.lognormal(0, 0.02, (30, 62, 8))
    assert np.log(run(scans, "2d-gprm-eic").trend)[:, IS_QC].std(axis=1).mean() < 0.05


def test_smooth_drift_in_the_samples_forbids_a_short_length_scale():
    rng = np.random.default_rng(0)
    logs = np.array([np.sin(ORDER / 8), 0 * ORDER]) + rng.normal(0, 0.02, (2, 62))
    problem = Problem.of(np.exp(logs), SHEET, NormalizeParameters(), (), (), Progress())
    assert (Surfaces(problem).shortest > 0).tolist() == [True, False]


@each_method
def test_absent_peaks_zeros_and_thin_features_get_a_fallback(method):
    scans, truth = planted()
    scans[0, [3, 5, 41]], scans[1, 7], scans[2, ::2, :2], scans[3] = np.nan, 0, 0, np.nan
    scans[4, np.flatnonzero(IS_QC)[1:-1]] = np.nan
    scans[5, IS_QC & (BATCHES == 1)] = np.nan
    result = run(scans, method)
    assert (np.isnan(result.values) == np.isnan(scans[..., 0])).all()
    assert result.values[1, 7] == 0
    assert error(result.values[:1], truth[:1]) < 0.04
    assert any("fewer than 4 QCs (2)" in warning for warning in result.warnings)
    by_areas = normalize_table(scans.sum(axis=2), SHEET, NormalizeParameters(method="gprm"))
    assert result.values[4] == pytest.approx(by_areas.values[4], nan_ok=True)
    assert result.values[5, 31:] == pytest.approx(by_areas.values[5, 31:], nan_ok=True)


@each_method
def test_too_few_qcs_and_a_batch_without_any_are_named(method):
    scans, _ = planted()
    assert "quotient" in run(scans, method, replace(SHEET, is_qc=ORDER < 2)).warnings[0]
    result = run(scans, method, replace(SHEET, is_qc=IS_QC & (BATCHES == 0)))
    assert "without QCs" in " ".join(result.warnings)
    assert (
        np.abs(np.log(np.median(result.values[:, 31:], 1) / np.median(result.values[:, :31], 1))).max() < 0.05
    )


@each_method
def test_an_excluded_qc_has_no_say(method):
    scans, _ = planted()
    clean = run(scans, method, excluded=[10])
    scans[:, 10] *= np.linspace(1, 9, 8)
    spoilt = run(scans, method, excluded=[10])
    assert np.delete(spoilt.values, 10, axis=1) == pytest.approx(np.delete(clean.values, 10, axis=1))
    assert [one.column for one in spoilt.left_out] == [10]


@each_method
def test_filters_and_transforms_apply(method):
    scans, _ = planted()
    scans[0] *= np.where(ORDER % 2, 3, 1)[:, None]
    result = run(scans, method, transform="log2", max_qc_rsd=10)
    assert result.values == pytest.approx(np.log2(run(scans, method).values), abs=0.01)
    assert result.kept.tolist() == [False] + [True] * 5
    assert not result.linear


@each_method
@given(
    seed=st.integers(0, 10_000), runs=st.integers(5, 30), count=st.integers(1, 6), batches=st.integers(1, 6)
)
def test_any_design_gives_finite_values(method, seed, runs, count, batches):
    rng = np.random.default_rng(seed)
    scans = rng.lognormal(0, rng.choice([0, 0.1, 1]), (3, runs, count)) * (rng.random((3, runs, count)) > 0.1)
    order = rng.choice([rng.permutation(runs), rng.integers(3, size=runs), np.full(runs, np.nan)])
    sheet = Injections(
        order,
        rng.integers(batches, size=runs),
        rng.random(runs) < 0.6,
        np.zeros(runs, bool),
        -np.ones(runs, int),
    )
    values = run(scans, method, sheet).values
    assert np.isfinite(values).all()
    assert ((values > 0) == (scans.sum(axis=2) > 0)).all()


def test_unsteady_scans_are_joined_to_their_neighbours():
    shares = np.array([[0, 0.1, 0.4, 0.4, 0.1, 0], [0.05, 0.05, 0.4, 0.4, 0.05, 0.05]] * 3)
    assert steady_stretches(shares).tolist() == [0, 2, 3, 4]
    assert steady_stretches(np.eye(6)).tolist() == [0]


@each_method
def test_cancel_and_scans_of_another_table(method):
    progress, scans = Progress(), planted()[0]
    with pytest.raises(InputError, match="another table"):
        normalize_eics([], scans.sum(axis=2), SHEET, NormalizeParameters(), method, progress=progress)
    progress.cancel()
    with pytest.raises(Cancelled):
        run(scans, method, progress=progress)
