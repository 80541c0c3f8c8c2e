from dataclasses import replace

import numpy as np
import pytest

from omicsviewer.methods.alignment.checks import judge
from omicsviewer.methods.alignment.eics.integration import integrate_feature
from omicsviewer.methods.alignment.realign import RealignParameters, realign_feature
from omicsviewer.methods.simulation.cohort import CohortParameters, plan_cohort
from omicsviewer.model.errors import InputError
from omicsviewer.model.feature import Alignment, Origin
from omicsviewer.model.progress import Progress
from omicsviewer.model.samples import Design
from tests.methods.alignment.evidence import (
    AREA_PER_HEIGHT,
    OFFSET,
    RT,
    WIDTH,
    drawn,
    from_runs,
    nearest,
    serum_features,
)

ORDER = np.arange(20)
DRIFT = RT + np.linspace(-6, 6, 20)
ALL_QC = Design(np.zeros(20, int), np.ones(20, bool), np.zeros(20, bool))


def realigned(evidence, *, pins=None, progress=None, **settings):
    before = integrate_feature(evidence)
    return realign_feature(
        evidence, before, RealignParameters(**settings), pins=pins or {}, progress=progress
    )


@pytest.fixture(scope="module")
def serum(data):
    return serum_features(data)


@pytest.mark.parametrize(("mz", "rt", "highest_cv"), [(630.553, 349, 0.23), (931.527, 337, 0.13)])
def test_the_misaligned_serum_features_are_mended(serum, mz, rt, highest_cv):
    result = realigned(nearest(serum, mz, rt))
    scores = result.alignment.scores
    assert result.helps
    assert (result.alignment.peaks.origin != Origin.ABSENT).all()
    assert scores.correlation >= 0.97 and scores.overlap >= 0.94 and scores.cv <= highest_cv


@pytest.mark.parametrize(("mz", "rt"), [(886.639, 344), (887.642, 344), (1462.137, 355), (1464.101, 355)])
def test_the_well_aligned_serum_features_end_no_worse(serum, mz, rt):
    evidence = nearest(serum, mz, rt)
    before, result = integrate_feature(evidence).scores, realigned(evidence)
    kept = result.alignment.scores if result.helps else before
    assert kept.correlation >= before.correlation and kept.overlap >= before.overlap and kept.cv <= before.cv


def test_drifting_compounds_of_a_simulated_cohort_get_their_true_areas():
    cohort = plan_cohort(CohortParameters(runs=30, features=100, seed=4))
    truth, features = cohort.truth, from_runs(map(cohort.scans, range(30)), Design.of(cohort.samples))
    for compound in np.flatnonzero(truth.drifts_alone):
        result = realigned(nearest(features, truth.mz[compound], truth.rt[compound]))
        peaks, present = result.alignment.peaks, truth.present[compound]
        assert result.helps
        assert ((peaks.origin != Origin.ABSENT) == present).all()
        assert np.median(np.abs(peaks.area[present] / truth.area[compound, present] - 1)) < 0.08


@pytest.mark.parametrize("structure", ["line", "block", "uniform"])
def test_peaks_that_drifted_out_of_the_feature_are_filled(structure):
    heights = np.random.default_rng(0).uniform(500, 2000, 20) * (ORDER % 7 != 2)
    evidence = drawn(DRIFT, heights, detected=np.abs(DRIFT - RT) < 2)
    result = realigned(evidence, structure=structure)
    peaks = result.alignment.peaks
    assert result.helps and "had been missed" in result.reason
    assert peaks.area == pytest.approx(
        np.where(heights, heights * AREA_PER_HEIGHT, np.nan), rel=0.03, nan_ok=True
    )
    assert peaks.aligned_apex[heights > 0] == pytest.approx(result.alignment.rt, abs=0.2)
    assert (np.diff(result.alignment.times) > 0).all()
    assert result.used.keys() == {"smoothness", "consistency", "max_shift", "group_size"}
    RealignParameters(**result.used)


@pytest.mark.parametrize(
    "isomer",
    [DRIFT + 2.5 * WIDTH, np.full(20, RT + 14), 2 * RT + 20 - DRIFT],
    ids=["along", "still", "against"],
)
@pytest.mark.parametrize("drift", [DRIFT, RT + 6 * np.sign(DRIFT - RT)], ids=["trend", "step"])
def test_a_taller_isomer_is_not_taken(isomer, drift):
    is_there = ~np.isin(ORDER, [0, 6, 7, 15])
    isomer = np.maximum(isomer, drift + 2 * WIDTH)
    evidence = drawn(drift, 1000 * is_there, others=(isomer, 4000 * (ORDER % 8 != 3)))
    result = realigned(evidence)
    assert result.helps, result.reason
    expected = np.where(is_there, drift + OFFSET, np.nan)
    assert result.alignment.peaks.apex == pytest.approx(expected, abs=0.3, nan_ok=True)


def test_an_isomer_that_never_occurs_with_the_feature_is_not_taken():
    is_case = ORDER % 3 == 1
    result = realigned(drawn(DRIFT, 1000 * ~is_case, others=(DRIFT + 3 * WIDTH, 1000 * is_case)))
    assert ((result.alignment.peaks.origin == Origin.ABSENT) == is_case).all()


def test_stray_ions_in_a_blank_are_not_pulled_in():
    is_blank = ORDER == 9
    evidence = drawn(DRIFT, 100_000 * ~is_blank, others=(RT + 15, 200 * is_blank))
    assert realigned(evidence).alignment.peaks.origin[9] == Origin.ABSENT


def test_an_aligned_feature_is_left_alone():
    result = realigned(drawn(RT, np.full(20, 1000)))
    assert not result.helps and "better" in result.reason


def test_a_drift_past_the_maximum_shift_fails_the_check():
    evidence = drawn(DRIFT, 1000)
    result = realigned(evidence, max_shift=2.0)
    assert not result.helps and "maximum shift of 2 s" in result.reason
    assert np.abs(result.alignment.times - evidence.eics.corrected_times).max() <= 2 + 1e-9


def test_less_repeatable_qcs_fail_the_check():
    evidence = drawn(DRIFT, 1000, design=ALL_QC)
    good = realigned(evidence).alignment
    spoilt = replace(good, peaks=replace(good.peaks, area=good.peaks.area * (1 + 0.1 * (ORDER % 2))))
    assert judge(evidence, integrate_feature(evidence), good, 30)[0]
    assert "less repeatable" in judge(evidence, integrate_feature(evidence), spoilt, 30)[1]


def test_a_neighbour_pulled_onto_the_peak_fails_the_check():
    evidence = drawn(DRIFT, 1000, others=(DRIFT + 10, 1000))
    good = realigned(evidence).alignment
    squeezed = replace(good, times=np.minimum(good.times, good.rt + 0.1 * (good.times - good.rt)))
    assert "neighbouring peak" in judge(evidence, integrate_feature(evidence), squeezed, 30)[1]


def test_the_highest_smoothness_leaves_the_runs_as_they_are():
    evidence = drawn(DRIFT, 1000)
    result = realigned(evidence, smoothness=10.0)
    assert not result.helps
    assert np.abs(result.alignment.times - evidence.eics.corrected_times).max() < 0.5


def test_a_pin_lands_on_the_apex_and_takes_doubtful_neighbours_along():
    # The last three runs have one peak, halfway between where the two compounds were before.
    is_late = ORDER >= 17
    evidence = drawn(RT, 1000 * ~is_late, others=(np.where(is_late, RT + 7, RT + 12), 1000))
    assert (realigned(evidence).alignment.peaks.origin[is_late] == Origin.ABSENT).all()
    after = realigned(evidence, pins={17: RT + 7 + OFFSET}).alignment
    assert after.peaks.origin[17] == Origin.MANUAL
    assert after.peaks.aligned_apex[17] == pytest.approx(after.rt)
    assert after.peaks.apex[is_late] == pytest.approx(RT + 7 + OFFSET, abs=0.2)
    assert after.peaks.apex[~is_late] == pytest.approx(RT + OFFSET, abs=0.2)


def test_a_pin_on_the_wrong_one_of_two_peaks_moves_only_its_run():
    after = realigned(
        drawn(DRIFT, 1000, others=(DRIFT + 12, 800)), pins={5: DRIFT[5] + 12 + OFFSET}
    ).alignment
    assert after.peaks.apex == pytest.approx(DRIFT + OFFSET + 12 * (ORDER == 5), abs=0.2)
    assert after.peaks.area[5] == pytest.approx(800 * AREA_PER_HEIGHT, rel=0.03)


@pytest.mark.parametrize("pins", [{20: 100.0}, {3: np.nan}, {3: 900.0}])
def test_impossible_pins_are_refused(pins):
    with pytest.raises(InputError, match="hoose"):
        realigned(drawn(DRIFT, 1000), pins=pins)


@pytest.mark.parametrize("heights", [[1000], [0, 0, 0], [1000, 0]])
@pytest.mark.parametrize("noise", [0, 5])
def test_too_few_peaks_get_a_plain_reason(heights, noise):
    result = realigned(drawn(RT, heights, noise=noise))
    assert not result.helps and "nothing to align" in result.reason


def test_two_runs_are_aligned():
    assert realigned(drawn([RT - 3, RT + 3], 1000)).alignment.scores.correlation > 0.99


def test_a_large_cohort_is_previewed():
    progress, previews = Progress(), []
    progress.on_partial = previews.append
    realigned(drawn(RT + np.linspace(-6, 6, 60), 1000), progress=progress)
    assert isinstance(previews[0], Alignment) and previews[0].scores.correlation > 0.95
