from dataclasses import replace

import numpy as np
import pytest

from omicsviewer.methods.alignment.eics.integration import integrate_feature, reintegrate
from omicsviewer.model.errors import InputError
from omicsviewer.model.feature import Eics, Origin
from tests.methods.alignment.evidence import AREA_PER_HEIGHT, OFFSET, RT, WIDTH, drawn

EVERY_SECOND = np.arange(12) % 2 == 0
NO_EDITS = {"bounds": None, "run_bounds": {}, "absent": ()}


@pytest.mark.parametrize("baseline", [0, 300])
def test_filled_and_detected_peaks_both_get_their_true_area(baseline):
    heights = np.linspace(500, 5000, 12)
    peaks = integrate_feature(drawn(RT + 0.4, heights, detected=EVERY_SECOND, baseline=baseline)).peaks
    assert (peaks.origin == np.where(EVERY_SECOND, Origin.DETECTED, Origin.FILLED)).all()
    assert peaks.area == pytest.approx(heights * AREA_PER_HEIGHT, rel=0.025)
    assert peaks.apex == pytest.approx(RT + 0.4 + OFFSET, abs=0.15)
    assert peaks.aligned_apex == pytest.approx(peaks.apex - OFFSET)


@pytest.mark.parametrize(("noise", "baseline"), [(0, 0), (0, 50), (30, 0), (30, 200), (30, -45)])
def test_noise_and_flat_lines_are_absent(noise, baseline):
    is_there = np.arange(200) < 20
    peaks = integrate_feature(drawn(RT, 1000 * is_there, noise=noise, baseline=baseline)).peaks
    absent = peaks.origin == Origin.ABSENT
    is_cut_off = noise > baseline  # such noise is skewed, and now and then looks like a tiny peak
    assert absent[~is_there].mean() >= (0.98 if is_cut_off else 1)
    assert np.isnan(peaks.area[absent]).all()
    assert (peaks.start < RT + OFFSET).all() and (peaks.end > RT + OFFSET).all()


def test_a_peak_five_times_the_noise_is_filled():
    peaks = integrate_feature(drawn(RT, np.full(100, 150), detected=False, noise=30, baseline=200)).peaks
    assert (peaks.origin == Origin.FILLED).all()
    assert peaks.area.mean() == pytest.approx(150 * AREA_PER_HEIGHT, rel=0.07)


def test_a_spike_is_no_peak():
    evidence = drawn(RT, [1000, 1000, 0], noise=0)
    evidence.eics.intensities[2, 64] = 5000
    assert integrate_feature(evidence).peaks.origin[2] == Origin.ABSENT


@pytest.mark.parametrize("widths_away", [0.6, 1, 1.5, 2.5])
def test_a_neighbours_peak_or_tail_is_not_taken(widths_away):
    others = (RT + widths_away * WIDTH, 20_000 * ~EVERY_SECOND)
    peaks = integrate_feature(drawn(RT, 1000 * EVERY_SECOND, others=others)).peaks
    assert (peaks.origin[~EVERY_SECOND] == Origin.ABSENT).all()


def test_a_neighbour_is_kept_out_of_the_area():
    evidence = drawn(
        RT, np.full(12, 1000), detected=EVERY_SECOND, others=(RT + 2 * WIDTH, np.linspace(0, 5000, 12))
    )
    assert integrate_feature(evidence).peaks.area == pytest.approx(1000 * AREA_PER_HEIGHT, rel=0.05)


def test_a_run_that_ended_earlier_is_absent():
    evidence = drawn(RT, np.full(4, 1000), detected=np.arange(4) < 2)
    counts = np.array([128, 128, 30, 0])
    cut = evidence.eics.intensities * (np.arange(128) < counts[:, None])
    peaks = integrate_feature(
        replace(evidence, eics=replace(evidence.eics, counts=counts, intensities=cut))
    ).peaks
    assert peaks.origin.tolist() == [Origin.DETECTED] * 2 + [Origin.ABSENT] * 2


@pytest.mark.parametrize("points", [0, 1, 2])
def test_eics_of_hardly_any_points_are_absent(points):
    evidence = drawn(RT, np.zeros(3))
    times = evidence.eics.raw_times[:, :points]
    alignment = integrate_feature(replace(evidence, eics=Eics(times, times, 0 * times, np.full(3, points))))
    assert (alignment.peaks.origin == Origin.ABSENT).all()


def test_no_edit_changes_nothing():
    evidence = drawn(RT, 1000 * EVERY_SECOND)
    before = integrate_feature(evidence)
    after = reintegrate(evidence, before, **NO_EDITS)
    np.testing.assert_equal(vars(after.peaks), vars(before.peaks))
    assert after.scores == before.scores


def test_common_bounds_can_move_the_feature_to_another_peak():
    evidence = drawn(RT, np.full(12, 1000), others=(RT + 15, 3000 * EVERY_SECOND))
    after = reintegrate(evidence, integrate_feature(evidence), **NO_EDITS | {"bounds": (RT + 9, RT + 21)})
    assert (after.start, after.end, after.rt) == pytest.approx((RT + 9, RT + 21, RT + 15), abs=0.1)
    assert after.peaks.area[EVERY_SECOND] == pytest.approx(3000 * AREA_PER_HEIGHT, rel=0.01)
    assert (after.peaks.origin[~EVERY_SECOND] == Origin.ABSENT).all()


def test_single_runs_can_be_bounded_or_marked_absent():
    evidence = drawn(RT, np.full(4, 1000))
    before = integrate_feature(evidence)
    after = reintegrate(
        evidence, before, bounds=None, run_bounds={1: (RT + OFFSET, RT + OFFSET + 8)}, absent={2}
    )
    assert after.peaks.origin.tolist() == [Origin.DETECTED, Origin.MANUAL, Origin.ABSENT, Origin.DETECTED]
    assert after.peaks.area / before.peaks.area == pytest.approx([1, 0.5, np.nan, 1], abs=0.01, nan_ok=True)
    assert after.scores.cv > 0.3 > before.scores.cv


@pytest.mark.parametrize("edit", [{"bounds": (5, 5)}, {"run_bounds": {0: (1, np.nan)}}, {"absent": [4]}])
def test_impossible_edits_are_refused(edit):
    evidence = drawn(RT, np.full(4, 1000))
    with pytest.raises(InputError, match="hoose"):
        reintegrate(evidence, integrate_feature(evidence), **NO_EDITS | edit)
