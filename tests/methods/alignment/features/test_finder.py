import csv
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from omicsviewer.methods.peaks.detection import PeakParameters
from omicsviewer.methods.simulation.cohort import CohortParameters, plan_cohort
from omicsviewer.model.errors import Cancelled
from omicsviewer.model.peaks import Peaks
from omicsviewer.model.progress import Progress
from omicsviewer.model.samples import Design
from tests.methods.alignment.features import cohorts
from tests.methods.alignment.features.cohorts import planted

ORDER = np.linspace(0, 1, 40)
BATCHES = np.repeat([0, 1], 20)
COURSES = {"still": 0 * ORDER, "trend": ORDER, "wave": np.sin(np.pi * ORDER), "step": BATCHES}


def measured(apex, missing=0.1, seed=0):
    rng = np.random.default_rng(seed)
    return np.where(rng.random(np.shape(apex)) < missing, np.nan, rng.normal(apex, 0.2))


def features_of(mz, apex, **planting):
    return planted(mz, apex, **planting).group(correct_runs=False).features


@pytest.mark.parametrize(
    ("course", "words"),
    [("trend", "with run order"), ("wave", "with run order"), ("step", "between batches")],
)
def test_a_drifting_compound_is_one_flagged_feature(course, words):
    apex = measured([100 + 10 * COURSES[course], 100 + 0 * ORDER])
    drifter, steady = features_of([200.0, 300.0], apex, batches=BATCHES)
    assert np.array_equal(drifter.detected[:, 0], apex[0], equal_nan=True)
    assert drifter.flagged
    assert words in drifter.reason
    assert float(drifter.reason.split()[3]) == pytest.approx(10, abs=2.5)
    assert drifter.p_value < 1e-6 < steady.p_value
    assert not steady.flagged
    assert not steady.reason


@pytest.mark.parametrize("course", COURSES)
@pytest.mark.parametrize("spacing", [8, 12, 20])
@pytest.mark.parametrize("both", [True, False])
def test_isomers_stay_apart_while_they_drift_three_widths(course, spacing, both):
    drift = 12 * COURSES[course]
    apex = measured([100 + drift * both, 100 + spacing + drift], seed=spacing)
    features = sorted(features_of(200.0, apex, batches=BATCHES), key=lambda feature: feature.rt)
    assert np.array_equal([feature.detected[:, 0] for feature in features], apex, equal_nan=True)
    assert np.array_equal(features[1].neighbours[:, 1], apex[0, features[1].neighbours[:, 0].astype(int)])
    inside = (apex[0] >= features[1].window_start).sum()
    assert len(features[1].neighbours) == inside


def test_a_step_onto_the_isomers_place_is_seen_without_a_sample_sheet():
    apex = measured([100 + 10 * BATCHES, 110 + 10 * BATCHES], missing=0)
    features = features_of(200.0, apex)
    assert np.array_equal([feature.detected[:, 0] for feature in features], apex)
    assert all(feature.flagged for feature in features)


def test_an_isomer_that_fades_does_not_take_over_its_neighbour():
    apex = measured([100 + 0 * ORDER, 108.5 + 0 * ORDER], missing=0)
    apex[1, 20:23] = apex[1, 24:] = apex[0, 23] = np.nan
    features = features_of(200.0, apex, batches=BATCHES)
    assert np.array_equal([feature.detected[:, 0] for feature in features], apex, equal_nan=True)


def test_isomers_of_different_groups_are_not_joined():
    apex = measured([100 + 0 * ORDER, 108 + 0 * ORDER], missing=0)
    apex[0, ::2] = apex[1, 1::2] = np.nan
    assert [round(feature.rt) for feature in features_of(200.0, apex)] == [100, 108]


def test_a_compound_of_one_small_batch_survives_unflagged_and_a_rarer_one_does_not():
    apex = measured(np.full((3, 100), 100.0), missing=0)
    apex[1, 5:] = np.nan
    apex[2, np.arange(100) % 20 > 0] = np.nan
    features = features_of([200.0, 300.0, 400.0], apex, batches=np.arange(100) // 5)
    assert [(feature.mz, feature.flagged) for feature in features] == [(200, False), (300, False)]


def test_faint_peaks_make_a_feature_only_where_they_beat_chance():
    rng = np.random.default_rng(0)
    noise = measured(rng.uniform(0, 600, (1000, 12)), missing=0.5)
    apex = np.vstack([noise, measured(np.full((2, 12), 300.0), missing=0)])
    apex[-1, 4:] = np.nan
    cohort = planted(np.append(100.0 + np.arange(1000) % 50, [100, 500]), apex, height=400)
    features = cohort.group(correct_runs=False).features
    assert {(100, 300), (500, 300)} <= {(feature.mz, round(feature.rt)) for feature in features}
    assert len(features) < len(cohort.group(correct_runs=False, clear_signal=0.0).features) / 20


def test_a_certain_but_tiny_drift_is_not_flagged():
    (feature,) = features_of(200.0, measured([100 + np.linspace(0, 1, 1000)]))
    assert feature.p_value < 1e-20
    assert not feature.flagged


def test_one_stray_peak_is_no_drift():
    apex = measured([100 + 0 * ORDER], missing=0)
    apex[0, -1] += 4.5
    assert [feature.flagged for feature in features_of(200.0, apex)] == [False]


def test_mz_range_stops_short_of_an_ion_that_elutes_alongside():
    light, heavy = features_of([500.0, 500.008], measured(np.full((2, 10), 100.0)))
    assert light.mz_low < light.mz < light.mz_high <= heavy.mz_low < heavy.mz < heavy.mz_high


@given(st.integers(0, 10**6), st.integers(1, 25), st.integers(1, 30), st.floats(0, 1))
def test_any_peaks_give_well_formed_features(seed, runs, count, missing):
    rng = np.random.default_rng(seed)
    apex = measured(rng.uniform(0, 90, (count, 1)) + rng.normal(0, 2, (count, runs)), missing, seed)
    mz = 200 + rng.integers(3, size=(count, 1)) + rng.normal(0, 0.001, apex.shape)
    cohort = planted(mz, apex, width=rng.uniform(0, 8, apex.shape), batches=rng.integers(2, size=runs))
    grouping = cohort.group()
    places = [(feature.mz, feature.rt) for feature in grouping.features]
    assert places == sorted(places)
    taken = [time for f in grouping.features for time in f.detected[:, 0] if np.isfinite(time)]
    assert len(taken) == len(set(taken))
    for feature in grouping.features:
        bounds = [c.to_corrected(row) for c, row in zip(grouping.corrections, feature.detected, strict=True)]
        assert feature.window_start < min(np.nanmin(bounds), feature.rt - 14 - 2.99 * feature.width)
        assert feature.window_end > max(np.nanmax(bounds), feature.rt + 14 + 2.99 * feature.width)
        assert feature.mz_low < feature.mz < feature.mz_high
        assert (0 <= feature.p_value <= 1) == (np.isfinite(feature.detected[:, 0]).sum() >= 5)


def test_no_peaks_give_a_warning():
    grouping = planted(200.0, np.full((1, 3), np.nan)).group()
    assert (len(grouping.corrections), grouping.features) == (3, [])
    assert "No run has a peak" in grouping.warnings[0]


def test_cancel():
    progress = Progress()
    progress.cancel()
    with pytest.raises(Cancelled):
        planted(200.0, measured([ORDER])).group(progress)


def test_simulated_cohorts():
    total = Counter()
    for seed, runs in enumerate([20, 24, 40]):
        cohort = plan_cohort(CohortParameters(runs=runs, features=200, seed=seed))
        total.update(cohorts.score(cohorts.from_simulation(cohort).group().features, cohort.truth))
    assert total["found"] >= 0.98 * total["compounds"]
    assert total["drifters_flagged"] >= 0.9 * total["drifters"]
    assert total["true_flags"] >= 0.9 * total["flags"]
    assert total["mixed"] == 0
    assert total["duplicates"] + total["noise"] <= 0.03 * total["features"]


def near(features, mz, rt):
    return [feature for feature in features if abs(feature.mz - mz) < 0.015 and abs(feature.rt - rt) < 4]


def assert_serum_flags(features):
    for mz, rt in ((630.553, 349), (931.527, 337)):
        assert [feature.flagged for feature in near(features, mz, rt)] == [True]
    for mz, rt in ((886.639, 344), (887.642, 344), (1462.137, 355), (1464.101, 355)):
        assert [feature.flagged for feature in near(features, mz, rt)] == [False]


def test_serum_from_raw_files(data):
    assert_serum_flags(cohorts.from_folder(data / "runs-serum-qc").group().features)


def test_serum_from_the_peaks_of_xcms(data):
    with (data / "runs-serum-qc/xcms_peaks.csv").open() as file:
        rows = list(csv.DictReader(file))
    peaks = []
    for run in range(1, 21):
        mz, apex, start, end, height, area, clarity = (
            np.array([float(row[name]) for row in rows if row["run"] == f"example{run}"])
            for name in ("mz", "rt", "rtmin", "rtmax", "maxo", "into", "sn")
        )
        peaks.append(Peaks(mz, apex, start, end, (end - start) / 2.5, height, area, clarity))
    cohort = cohorts.Detected(peaks, Design.plain(20), PeakParameters(mz_tolerance=15.0), 0.33)
    assert_serum_flags(cohort.group(correct_runs=False).features)


def test_plasma_hardly_drifts(data):
    grouping = cohorts.from_folder(data / "runs-plasma-qc").group()
    assert np.mean([feature.flagged for feature in grouping.features]) < 0.01
    assert max(np.abs(c.raw - c.corrected).max() for c in grouping.corrections) < 1
    for mz, rt in ((205.097, 124), (195.087, 182.3)):
        (feature,) = near(grouping.features, mz, rt)
        assert np.isfinite(feature.detected).all()


def test_faahko_has_the_features_of_xcms(data):
    features = cohorts.from_folder(data / "runs-faahko").group().features
    found, listed = cohorts.count_matches(features, data / "formats-tables/xcms_feature_metadata.tsv")
    assert found >= 0.9 * listed
    assert len(features) <= 2000
