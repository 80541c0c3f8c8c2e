import pickle

import numpy as np
import pytest
from scipy.stats import exponnorm

from omicsviewer.methods.deconvolution.associations import match_sources
from omicsviewer.methods.deconvolution.cam import cam
from omicsviewer.methods.simulation.cohort import CohortParameters, plan_cohort
from omicsviewer.methods.simulation.shapes import tailing_peak, tailing_peak_area
from omicsviewer.methods.simulation.truth import NOISE
from omicsviewer.model.errors import InputError


@pytest.fixture(scope="module")
def cohort():
    return plan_cohort(CohortParameters())


@pytest.mark.parametrize("tailing", [0.1, 0.73, 2.0])
def test_the_peak_shape_is_scipys_emg_at_unit_height_and_width(tailing):
    x, step = np.linspace(-10, 40, 50_001, retstep=True)
    density = exponnorm.pdf(x, tailing)
    width = (density >= density.max() / 2).sum() * step
    ours = tailing_peak((x - x[density.argmax()]) / width, np.array(tailing))
    assert ours == pytest.approx(density / density.max(), abs=2e-3)
    assert tailing_peak_area(np.array(tailing)) == pytest.approx(ours.sum() * step / width, rel=2e-3)


def test_the_peak_shape_does_not_overflow_far_from_its_apex():
    assert tailing_peak(np.array([-1e4, 1e4]), np.array(0.1)).tolist() == [0, 0]


def test_the_design_has_qcs_two_groups_and_two_batches(cohort):
    assert [s.order for s in cohort.samples] == list(range(1, 61))
    for batch in "12":
        members = [s for s in cohort.samples if s.batch == batch]
        groups = [s.group for s in members]
        assert members[0].type == members[-1].type == "qc"
        assert groups.count("case") == groups.count("control") == 12


def test_the_truth_has_the_stated_shares_and_ranges(cohort):
    truth = cohort.truth
    assert truth.present.mean() == pytest.approx(0.9, abs=0.01)
    assert not truth.area[~truth.present].any()
    assert 3 <= truth.width.min() < truth.width.max() <= 8
    ratios = truth.height[truth.present] / NOISE
    assert 5 <= ratios.min() < 6
    assert 800 < ratios.max() <= 1000

    paired = np.flatnonzero(truth.isomer_of >= 0)
    other = truth.isomer_of[paired]
    gaps = np.abs(truth.rt[paired] - truth.rt[other]) / truth.width[paired]
    assert len(paired) == 30
    assert (truth.mz[paired] == truth.mz[other]).all()
    assert 2 <= gaps.min() < gaps.max() <= 5

    spans = np.ptp(truth.own_drift, axis=1) / truth.width
    assert truth.drifts_alone.sum() == 15
    assert 1 <= spans[truth.drifts_alone].min() < spans.max() <= 3
    assert not spans[~truth.drifts_alone].any()


def test_the_fold_changes_are_in_the_areas(cohort):
    truth = cohort.truth
    groups = np.array([s.group for s in cohort.samples])
    logs = np.log2(np.where(truth.present, truth.area, np.nan) / (truth.tissue_levels @ truth.proportions.T))
    seen = np.nanmean(logs[:, groups == "case"], axis=1) - np.nanmean(logs[:, groups == "control"], axis=1)
    assert np.count_nonzero(truth.log2_fold_change) == 30
    assert np.abs(seen - truth.log2_fold_change).max() < 0.6


def test_samples_are_mixtures_of_three_tissues_and_qcs_their_pool(cohort):
    truth = cohort.truth
    groups = np.array([s.group for s in cohort.samples])
    assert truth.proportions.sum(axis=1) == pytest.approx(1)
    assert np.allclose(truth.proportions[groups == ""], truth.proportions[groups != ""].mean(axis=0))
    assert truth.proportions[groups == "case", 0].mean() > truth.proportions[groups == "control", 0].mean()
    assert np.bincount(truth.marker_of + 1).tolist() == [255, 15, 15, 15]
    for compound in np.flatnonzero(truth.marker_of >= 0):
        runs = truth.present[compound]
        shares = truth.proportions[runs, truth.marker_of[compound]]
        assert np.corrcoef(truth.area[compound, runs], shares)[0, 1] > 0.6


def test_cam_finds_the_tissues_in_the_areas(cohort):
    truth = cohort.truth
    result = cam(np.where(truth.present, truth.area, np.nan))
    assert result.sources == 3
    assert min(match.r for match in match_sources(result.proportions, truth.proportions)) > 0.95


def test_the_scans_hold_the_true_areas(cohort):
    truth, scans = cohort.truth, cohort.scans(7)
    strong = np.flatnonzero((truth.height[:, 7] > 200 * NOISE) & (truth.isomer_of < 0))
    areas = [scans.intensities[np.abs(scans.mz / truth.mz[c] - 1) < 2e-5].sum() * 0.5 for c in strong]
    assert np.median(areas / truth.area[strong, 7]) == pytest.approx(1, abs=0.02)


def test_a_run_depends_only_on_the_seed_and_its_index(cohort):
    copy = pickle.loads(pickle.dumps(plan_cohort(CohortParameters())))
    copy.scans(0)
    assert np.array_equal(copy.scans(3).mz, cohort.scans(3).mz)
    assert not np.array_equal(plan_cohort(CohortParameters(seed=1)).truth.mz, cohort.truth.mz)


@pytest.mark.parametrize(("runs", "features"), [(1, 1), (1, 40), (2, 1), (3, 25), (9, 2), (2000, 20)])
def test_any_size_gives_well_formed_scans(runs, features):
    cohort = plan_cohort(CohortParameters(runs, features))
    scans = cohort.scans(runs - 1)
    assert len({s.name for s in cohort.samples}) == runs
    assert cohort.truth.apex.shape == (features, runs)
    assert 0 < cohort.truth.apex.min() <= cohort.truth.apex.max() < scans.times[-1]
    assert scans.offsets[-1] == len(scans.mz)
    assert all((np.diff(scans.spectrum(i)[0]) >= 0).all() for i in range(len(scans.times)))
    assert runs == 1 or scans.acquired > cohort.scans(0).acquired


def test_a_cohort_too_large_for_memory_is_refused():
    with pytest.raises(InputError, match="fewer"):
        plan_cohort(CohortParameters(10_000, 20_000))


def test_the_signal_drift_is_all_that_sets_qcs_apart_besides_a_small_error(cohort):
    truth, is_qc = cohort.truth, np.array([s.type == "qc" for s in cohort.samples])

    def spread(areas):
        return np.median(np.nanstd(np.log2(np.where(truth.present, areas, np.nan)[:, is_qc]), axis=1, ddof=1))

    assert spread(truth.drift_free_area) == pytest.approx(0.05, abs=0.005)
    assert spread(truth.area) > 0.15


def test_compounds_of_one_group_drift_together(cohort):
    truth = cohort.truth
    alike, together = np.corrcoef(truth.signal_drift), truth.signal_group[:, None] == truth.signal_group
    assert np.median(alike[together]) > max(0.7, np.median(alike[~together]) + 0.3)
