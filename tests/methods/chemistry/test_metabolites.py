import numpy as np
import pytest

from omicsviewer.methods.chemistry.metabolites import label_features
from omicsviewer.methods.simulation.cohort import CohortParameters, plan_cohort
from omicsviewer.model.errors import Cancelled, InputError
from omicsviewer.model.progress import Progress
from tests.methods.chemistry.planted import planted_features, recall_and_precision


def together(mz, heights, eic_correlation=None, polarity=1, rt=None):
    """Labels of features that elute at once and keep their ratios."""
    areas = np.outer(heights, np.geomspace(1, 5, 8))
    return label_features(mz, rt or [60.0] * len(mz), [5.0] * len(mz), areas, eic_correlation, polarity)


@pytest.mark.parametrize("polarity", [1, -1])
def test_planted_isotopes_and_adducts(polarity):
    truth = planted_features(200, polarity=polarity)
    found = label_features(*truth.inputs, None, polarity)
    assert min(recall_and_precision(truth, found)) > 0.98
    assert len(set(zip(found.molecule, truth.molecule, strict=True))) == found.molecule.max() + 1
    assert np.nanmax(abs(found.neutral_mass - truth.mass)[~found.assumed]) < 0.01


def test_isotopes_of_the_demo():
    truth = plan_cohort(CohortParameters(runs=16, features=200, seed=3)).truth
    rng = np.random.default_rng(0)
    areas = (truth.area[:, None] * truth.isotope_ratio[..., None]).reshape(600, -1)
    mz = truth.isotope_mz.ravel() * rng.normal(1, 2e-6, 600)
    found = label_features(
        mz, truth.rt.repeat(3), truth.width.repeat(3), areas * rng.lognormal(0, 0.1, areas.shape), None, 1
    )
    assert found.labels == ("[M+H]+", "[M+H]+ M+1", "[M+H]+ M+2") * 200
    assert found.molecule.tolist() == np.arange(200).repeat(3).tolist()
    assert found.assumed.all()


def test_crowded_low_resolution_table_gets_no_adducts():
    truth = planted_features(600, samples=1, error_da=0.05, duration=40)
    found = label_features(*truth.inputs, None, 1)
    assert found.tolerance_ppm > 100
    assert not any("[" in label for label in found.labels)
    assert np.isnan(found.neutral_mass).all()


def test_unrelated_features_stay_apart():
    rng = np.random.default_rng(0)
    mz = rng.integers(100, 500, 2000) * rng.uniform(1.0002, 1.0008, 2000)
    found = label_features(
        mz, rng.uniform(0, 100, 2000), np.full(2000, 5.0), rng.lognormal(10, 2, (2000, 1)), None, 1
    )
    assert not any(found.labels)


def test_charge_states_and_chlorine():
    found = together([401.2073, 401.7090, 801.4073, 319.1000, 320.1034, 321.0971], [10, 4, 3, 10, 2, 3.3])
    assert found.labels == ("[M+2H]2+", "[M+2H]2+ M+1", "[M+H]+", "[M+H]+", "[M+H]+ M+1", "[M+H]+ M+2")
    assert found.molecule.tolist() == [0, 0, 0, 1, 1, 1]
    assert found.neutral_mass[0] == pytest.approx(800.4, abs=1e-3)


def test_ammonium_against_lost_ammonia():
    tryptophan = [188.0706, 205.0972]
    doubtful = together(tryptophan, [10, 4])
    assert doubtful.labels == ("[M+H]+ or [M+H-NH3]+", "[M+NH4]+ or [M+H]+")
    assert doubtful.assumed.all()
    amine = together([*tryptophan, 227.0791], [10, 4, 1])
    assert amine.labels == ("[M+H-NH3]+", "[M+H]+", "[M+Na]+")
    assert amine.neutral_mass == pytest.approx([204.0899] * 3, abs=1e-4)
    assert together([*tryptophan, 210.0525], [10, 4, 1]).labels == ("[M+H]+", "[M+NH4]+", "[M+Na]+")


def test_each_kind_of_evidence_can_refuse_an_isotope():
    mz = [205.0972, 206.1005]
    assert together(mz, [100, 12]).labels == ("[M+H]+", "[M+H]+ M+1")
    assert together(mz, [100, 12], lambda first, _: np.full(len(first), np.nan), 0).labels == ("M", "M+1")
    unsteady = np.array([[100.0] * 8, [3, 30] * 4])
    for refused in (
        together(mz, [100, 90]),
        together(mz, [100, 12], rt=[60, 64]),
        together(mz, [100, 12], lambda first, _: np.full(len(first), 0.2)),
        together([205.0972, 206.11], [100, 12]),
        label_features(mz, [60, 60], [5, 5], unsteady, None, 1),
    ):
        assert refused.labels == ("", "")
        assert refused.molecule.tolist() == [0, 1]


def test_odd_tables():
    assert together([], []).labels == ()
    assert together([np.nan, 0, 205.0972, 206.1005, 300], [1, 1, 100, 12, 0]).isotope.tolist() == [
        0,
        0,
        0,
        1,
        0,
    ]
    assert label_features([200, 201.0034], [1, 1], [np.nan] * 2, np.zeros((2, 0)), None, 1).labels == ("", "")
    with pytest.raises(InputError):
        label_features([200.0], [1, 2], [5], np.ones((1, 3)), None, 1)


def test_cancel():
    progress = Progress()
    progress.cancel()
    with pytest.raises(Cancelled):
        label_features(*planted_features(5).inputs, None, 1, progress=progress)
