import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from omicsviewer.methods.purification.ipm import ipm
from omicsviewer.methods.purification.spm import Scans, SpmParameters, fit_peaks
from omicsviewer.methods.purification.spm.shape import density
from omicsviewer.model.errors import Cancelled, InputError
from omicsviewer.model.progress import Progress
from tests.methods.purification.contaminated_eics import contaminate_eics
from tests.methods.purification.contamination import contaminate
from tests.methods.purification.spm.cases import integrated, proportion_error

QUICK = SpmParameters(draws=30)
IS_CASE = np.arange(19) < 16


@pytest.fixture(scope="module")
def truth():
    rng = np.random.default_rng(0)
    profiles = rng.lognormal(0, 2, (50, 1)) * rng.lognormal(0, 0.6, (50, 9))
    return contaminate(profiles[:, :3], profiles[:, 3:], cases=16, contaminants=3)


@pytest.fixture(scope="module")
def scans(truth):
    return integrated(contaminate_eics(truth))


@pytest.fixture(scope="module")
def fits(scans):
    return fit_peaks(scans)


def purified(areas):
    return ipm(areas[:, IS_CASE], areas[:, ~IS_CASE])


def first(scans, count=3):
    return Scans(scans.areas[:count].copy(), tuple(shares.copy() for shares in scans.shares[:count]))


def test_planted_purity_is_found(truth, scans, fits):
    result = purified(fits.areas)
    assert np.corrcoef(result.purity, truth.purity)[0, 1] > 0.98
    assert result.profiles.sum(axis=0) == pytest.approx(scans.areas[:, IS_CASE].sum(axis=0), 0.02)
    assert fits.convergence.converged


@pytest.mark.parametrize(("condition", "most"), [({"snr": 10}, 0.95), ({"missing": 0.02}, 0.6)])
def test_fitted_areas_scatter_less_than_integrated_ones(truth, condition, most):
    eics = contaminate_eics(truth, **condition)
    scans = integrated(eics)
    fits = fit_peaks(scans)
    assert np.std(fits.areas / eics.areas) < most * np.std(scans.areas / eics.areas)
    assert proportion_error(purified(fits.areas), truth) < proportion_error(purified(scans.areas), truth)


def test_curves_follow_the_scans(scans, fits):
    observed = scans.shares[4][2] * scans.areas[4, 2]
    curve = density((np.arange(len(observed)) + 0.5) / len(observed), fits.shapes[4, 2].astype(float))
    assert fits.areas[4, 2] * curve / len(observed) == pytest.approx(observed, abs=0.03 * observed.max())


def test_the_seed_decides_and_the_unit_does_not(scans):
    few = first(scans)
    areas = fit_peaks(few, QUICK).areas
    assert np.array_equal(fit_peaks(Scans(few.areas * 2**30, few.shares), QUICK).areas, areas * 2**30)
    assert not np.array_equal(fit_peaks(few, QUICK, seed=1).areas, areas)


def test_what_cannot_be_fitted_keeps_its_area(scans):
    few = first(scans)
    few.areas[0, :2], few.shares[0][2], few.areas[1, 1:] = (np.nan, 0), np.nan, np.nan
    fits = fit_peaks(Scans(few.areas, (*few.shares[:2], np.full((19, 4), 0.25))), QUICK)
    fitted = np.isfinite(fits.errors)
    assert fitted.sum(axis=1).tolist() == [16, 1, 0]
    assert np.array_equal(fits.areas[~fitted], few.areas[~fitted], equal_nan=True)


def test_a_wide_bound_is_kept_and_does_not_bend_the_curve(scans):
    few = first(scans, 1)
    plain = fit_peaks(few)
    few.shares[0][0, -1] += 1
    few.shares[0][0] /= 2
    few.areas[0, 0] *= 2
    fits = fit_peaks(few)
    assert fits.areas[0, 0] == pytest.approx(2 * plain.areas[0, 0], rel=0.01)
    assert fits.shapes[0, 0, :3] == pytest.approx(plain.shapes[0, 0, :3], abs=0.05)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 999), st.integers(1, 6), st.integers(7, 24), st.sampled_from([0.05, 1.0, 1000.0]))
def test_spikes_and_flat_traces_give_finite_fits(seed, runs, count, evenness):
    rng = np.random.default_rng(seed)
    fits = fit_peaks(Scans(rng.lognormal(0, 4, (1, runs)), (rng.dirichlet([evenness] * count, runs),)), QUICK)
    assert (fits.areas > 0).all() and np.isfinite(fits.areas).all()
    assert np.isfinite(fits.convergence.rhat).all()
    assert np.isfinite(fits.shapes[np.isfinite(fits.errors)]).all()


def test_refusals(scans):
    with pytest.raises(InputError, match="Choose IPM"):
        fit_peaks(Scans(np.ones((1, 3)), (np.full((3, 4), 0.25),)))
    with pytest.raises(InputError, match="not those of this table"):
        fit_peaks(Scans(scans.areas, scans.shares[1:]))
    with pytest.raises(InputError, match="Lower Draws"):
        fit_peaks(Scans(np.ones((1, 999)), (np.ones((999, 9)),)), SpmParameters(draws=5000, chains=8))


def test_the_fit_can_be_cancelled(scans):
    progress = Progress()
    progress.cancel()
    with pytest.raises(Cancelled):
        fit_peaks(scans, progress=progress)
