import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from omicsviewer.methods.peaks.centroid import centroid_run
from omicsviewer.methods.peaks.detection import (
    PeakParameters,
    detect_peaks,
    estimate_peak_parameters,
    peaks_in_eic,
)
from omicsviewer.methods.simulation.cohort import CohortParameters, plan_cohort
from omicsviewer.model.run import Run
from tests.methods.peaks.scoring import score_cohort

TIMES = np.arange(0, 200, 0.5)
SET = PeakParameters(mz_tolerance=10, peak_width=5, noise_level=10)


def bell(apex, height=1e4, width=5.0, times=TIMES):
    return height * np.exp(-4 * np.log(2) * ((times - apex) / width) ** 2)


def run_of(*ions, times=TIMES):
    """Each ion is its m/z, one value or one a scan, and its EIC."""
    mz = np.concatenate([np.broadcast_to(mz, len(times)) for mz, _ in ions])
    intensities = np.concatenate([eic for _, eic in ions])
    kept = intensities > 15
    return Run.from_points(
        times, mz[kept], intensities[kept], np.tile(np.arange(len(times)), len(ions))[kept]
    )


@given(st.floats(40, 160), st.floats(2.5, 15))
def test_a_clean_peak_is_measured_below_one_scan(apex, width):
    peaks = peaks_in_eic(TIMES, bell(apex, width=width), SET)
    assert peaks.apex == pytest.approx([apex], abs=0.05)
    assert peaks.width == pytest.approx([width], rel=0.05)
    assert peaks.area == pytest.approx([1e4 * width * 1.0645], rel=0.01)


@given(arrays(float, st.integers(0, 80), elements=st.floats(0, 1e9) | st.just(0.0)), st.booleans())
def test_any_eic_gives_ordered_peaks_with_trapezoid_areas(eic, automatic):
    times = np.arange(len(eic)) ** 1.1
    peaks = peaks_in_eic(times, eic, PeakParameters() if automatic else SET)
    assert ((peaks.start < peaks.apex) & (peaks.apex < peaks.end) & (peaks.width > 0)).all()
    assert (peaks.end[:-1] <= peaks.start[1:]).all()
    for start, end, area in zip(peaks.start, peaks.end, peaks.area, strict=True):
        inside = (times >= start) & (times <= end)
        assert area == pytest.approx(np.trapezoid(eic[inside], times[inside]))


def test_isomers_are_parted_at_their_valley():
    eic = bell(100) + bell(109, 3e3)
    peaks = peaks_in_eic(TIMES, eic, SET)
    between = (TIMES > 100) & (TIMES < 109)
    assert peaks.apex == pytest.approx([100, 109], abs=0.2)
    assert peaks.end[0] == peaks.start[1] == pytest.approx(TIMES[between][eic[between].argmin()], abs=0.5)


def test_alternating_and_lost_scans_do_not_split_a_peak():
    lost = bell(100)
    lost[200] = 0
    for eic in (lost, bell(100) * np.resize([1, 0.2], len(TIMES))):
        assert peaks_in_eic(TIMES, eic, SET).apex == pytest.approx([100], abs=0.3)


def test_signal_to_noise_is_measured_above_the_baseline():
    eic = np.random.default_rng(0).normal(5000, 100, len(TIMES)) + bell(100, 2000)
    assert peaks_in_eic(TIMES, eic, PeakParameters()).signal_to_noise == pytest.approx([20], rel=0.2)
    assert len(peaks_in_eic(TIMES, eic, PeakParameters(signal_to_noise=30))) == 0
    assert len(peaks_in_eic(TIMES, eic, PeakParameters(min_height=8000))) == 0


def test_noise_and_spikes_are_no_peaks():
    rng = np.random.default_rng(0)
    noise = [(100.0 + ion, rng.normal(rng.uniform(0, 100), 20, len(TIMES))) for ion in range(200)]
    spike = 300 + 1e5 * (TIMES == 100)
    assert len(detect_peaks(run_of(*noise, (500.0, spike)), SET)) <= 2
    assert len(peaks_in_eic(TIMES, spike, SET)) == 0


def test_wandering_centroids_give_one_peak_and_close_ions_two():
    rng = np.random.default_rng(0)
    wandering = [(mz * (1 + rng.normal(0, 4e-6, len(TIMES))), bell(100)) for mz in np.arange(200.0, 300)]
    peaks = detect_peaks(run_of(*wandering, (500.0, bell(100)), (500.0125, bell(101, 500))), SET)
    assert peaks.mz == pytest.approx([*range(200, 300), 500, 500.0125], rel=4e-6)


def test_the_preview_finds_what_the_whole_run_does():
    run = run_of((300.0, bell(60) + bell(72, 800)))
    whole, preview = detect_peaks(run, SET), peaks_in_eic(TIMES, run.eic(299, 301), SET)
    assert len(whole) == 2
    assert np.array_equal(whole.apex, preview.apex)
    assert np.array_equal(whole.area, preview.area)


@pytest.mark.parametrize("scans_per_width", [2.5, 10, 40, 150])
@pytest.mark.parametrize("error_ppm", [1, 15])
def test_settings_follow_the_instrument(scans_per_width, error_ppm):
    rng = np.random.default_rng(0)
    times = np.arange(30 * scans_per_width)
    ions = []
    for mz in np.linspace(200, 900, 40):
        eic = bell(rng.uniform(0.2, 0.8) * times[-1], 10 ** rng.uniform(2.5, 4), scans_per_width, times)
        ions.append((mz * (1 + 1e-6 * rng.normal(0, error_ppm, len(times))), rng.normal(eic, 5 + 0.15 * eic)))
    run = run_of(*ions, times=times)
    parameters = estimate_peak_parameters([run], PeakParameters())
    assert parameters.peak_width == pytest.approx(scans_per_width, rel=0.2)
    assert 3 * error_ppm < parameters.mz_tolerance < 5 * error_ppm + 6
    assert detect_peaks(run, parameters).mz == pytest.approx(np.linspace(200, 900, 40), rel=3e-6 * error_ppm)


POOR_RUNS = {
    "no scans": run_of((100.0, np.empty(0)), times=np.empty(0)),
    "no points": run_of((100.0, 0 * TIMES)),
    "one scan": run_of((100.0, np.array([500.0])), times=np.zeros(1)),
    "one point": run_of((100.0, 500.0 * (TIMES == 50))),
    "flat": run_of((100.0, 0 * TIMES + 500)),
}


@pytest.mark.parametrize("name", POOR_RUNS)
def test_a_run_without_peaks_gives_none(name):
    run = POOR_RUNS[name]
    assert None not in vars(estimate_peak_parameters([run], PeakParameters())).values()
    assert len(detect_peaks(run, PeakParameters())) == 0
    assert len(peaks_in_eic(run.times, run.eic(99, 101), PeakParameters())) == 0


def test_blanks_and_given_values_do_not_move_the_estimate():
    run = centroid_run(plan_cohort(CohortParameters(1, 60)).scans(0))
    alone = estimate_peak_parameters([run], PeakParameters())
    assert estimate_peak_parameters([*POOR_RUNS.values(), run], PeakParameters()) == alone
    chosen = estimate_peak_parameters([run], PeakParameters(mz_tolerance=3.21987))
    assert chosen.mz_half_width(np.array([100, 1000])) == pytest.approx([3.21987e-4, 3.21987e-3])


def test_a_simulated_cohort_is_recovered():
    scores, is_true = score_cohort(plan_cohort(CohortParameters(6, 300, seed=5)))
    ratio, found = scores["signal_to_noise"], scores["matches"] > 0
    assert is_true.mean() > 0.99
    assert scores["matches"].max() == 1
    assert found[(ratio >= 5) & (ratio < 10)].mean() > 0.95
    assert found[ratio >= 10].mean() > 0.98
    strong = found & (ratio >= 30)
    assert scores["ppm"][strong].std() < 1.5
    assert scores["delay"][strong].std() < 0.15
    assert np.median(scores["area_ratio"][strong]) == pytest.approx(1, abs=0.02)
    assert np.median(scores["width_ratio"][strong]) == pytest.approx(1, abs=0.05)
