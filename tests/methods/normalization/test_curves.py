import numpy as np
import pytest
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, DotProduct, Matern
from statsmodels.nonparametric.smoothers_lowess import lowess

from omicsviewer.methods.normalization.gprm import fit_gprm, length_grid
from omicsviewer.methods.normalization.loess import loess, loess_cv
from omicsviewer.methods.normalization.process import RATIOS
from omicsviewer.model.progress import Progress

RNG = np.random.default_rng(0)
TIMES = np.sort(RNG.uniform(-1, 1, 25))
ROWS = np.sin(np.outer([4, 6, 9], TIMES)) + 0.5 * TIMES + RNG.normal(0, 0.15, (3, 25))
AT = np.linspace(-1, 1, 40)


def peer(row, length, signal, noise, nu):
    """A linear mean of unknown coefficients is a dot-product kernel of vast variance."""
    seen = ~np.isnan(row)
    kernel = ConstantKernel(signal) * Matern(length, nu=nu) + ConstantKernel(1e5) * DotProduct(1.0)
    return GaussianProcessRegressor(kernel, alpha=noise, optimizer=None).fit(TIMES[seen, None], row[seen])


@pytest.mark.parametrize("nu", [0.5, 1.5, 2.5])
def test_gprm_predicts_as_scikit_learn_does(nu):
    rows = ROWS.copy()
    rows[2, [0, 7, 8]] = np.nan
    fit = fit_gprm(TIMES, rows, AT, nu)
    for index, row in enumerate(rows):
        model = peer(row, fit.length[index], fit.signal[index], fit.noise[index], nu)
        mean, sd = model.predict(AT[:, None], return_std=True)
        np.testing.assert_allclose(fit.mean[index], mean, atol=1e-3)
        if index < 2:
            np.testing.assert_allclose(fit.sd[index], sd, atol=1e-3)


def test_gprm_chooses_the_likeliest_settings_by_scikit_learn():
    fit = fit_gprm(TIMES, ROWS[:1], AT)
    ours = peer(ROWS[0], fit.length[0], fit.signal[0], fit.noise[0], 1.5).log_marginal_likelihood_value_
    for length in length_grid(TIMES, 10)[::3]:
        for ratio in RATIOS[1::3]:
            for noise in fit.noise[0] * np.array([0.7, 1, 1.4]):
                assert (
                    peer(ROWS[0], length, ratio * noise, noise, 1.5).log_marginal_likelihood_value_
                    <= ours + 1e-4
                )


def test_the_qcs_length_scale_is_no_shorter_than_the_samples():
    times = np.linspace(-1, 1, 100)
    slow = np.sin(3 * times)[None] + np.random.default_rng(1).normal(0, 0.05, (1, 100))
    free, held = (fit_gprm(TIMES, ROWS[2:], AT, samples=samples) for samples in (None, (times, slow)))
    assert free.length[0] < 0.6 < held.length[0]


@pytest.mark.parametrize("span", [0.3, 0.5, 0.75, 1.0])
def test_loess_agrees_with_statsmodels(span):
    at = np.linspace(TIMES[0], TIMES[-1], 30)
    theirs = [lowess(row, TIMES, frac=span, it=0, xvals=at) for row in ROWS]
    np.testing.assert_allclose(loess(TIMES, ROWS, at, span), theirs, atol=1e-7)


def test_cross_validation_follows_a_quick_curve_that_a_wide_span_misses():
    truth = np.sin(6 * TIMES) + 0.5 * TIMES
    chosen, wide = loess_cv(TIMES, ROWS, TIMES, Progress())[1], loess(TIMES, ROWS, TIMES, 0.75)[1]
    assert np.std(chosen - truth) < 0.5 * np.std(wide - truth)
