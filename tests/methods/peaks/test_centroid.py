from dataclasses import replace

import numpy as np
import pyopenms
import pytest
from hypothesis import given
from hypothesis import strategies as st

from omicsviewer.formats.runs import read_scans
from omicsviewer.methods.peaks.centroid import centroid_run
from omicsviewer.model.run import Scans

CENTRES = np.array([200.0123, 200.0523, 201.0161, 203.5007, 207.25, 209.1119])
HEIGHTS = np.array([1e6, 4e5, 1e5, 3e3, 5e4, 800.0])


def scans_of(spectra, times=None, polarities=None, profile=False):
    return Scans(
        np.arange(len(spectra), dtype=float) if times is None else np.array(times, float),
        np.array(polarities or [1] * len(spectra), int),
        np.cumsum([0, *(len(mz) for mz, _ in spectra)]),
        np.concatenate([[], *(mz for mz, _ in spectra)]),
        np.concatenate([[], *(heights for _, heights in spectra)]),
        profile,
    )


def sampled(step, zeros=True):
    mz = np.arange(199.5, 210, step)
    signal = np.exp(-0.5 * ((mz[:, None] - CENTRES) / 0.004) ** 2) @ HEIGHTS
    signal[signal < 5] = 0
    return (mz, signal) if zeros else (mz[signal > 0], signal[signal > 0])


@pytest.mark.parametrize("label", [True, False])
@pytest.mark.parametrize("zeros", [True, False])
@pytest.mark.parametrize("step", [0.0005, 0.002, 0.005])
def test_planted_peaks_are_recovered_whatever_the_label(step, zeros, label):
    run = centroid_run(scans_of([sampled(step, zeros), (CENTRES, HEIGHTS)], profile=label))
    for scan in (0, 1):
        np.testing.assert_allclose(run.spectrum(scan)[0], CENTRES, rtol=3e-7)
        np.testing.assert_allclose(run.spectrum(scan)[1], HEIGHTS, rtol=0.01)


def test_a_noisy_top_stays_one_peak():
    mz = np.arange(499.9, 500.1, 0.001)
    counts = np.random.default_rng(0).poisson(2000 * np.exp(-0.5 * ((mz - 500) / 0.015) ** 2), (20, len(mz)))
    run = centroid_run(scans_of([(mz, row) for row in counts], profile=True))
    tall = run.intensities > 200
    assert sorted(run.scans[tall]) == list(range(20))
    np.testing.assert_allclose(run.mz[tall], 500, rtol=2e-6)


@pytest.mark.parametrize("charge", range(1, 8))
def test_centroided_isotopes_are_not_taken_for_a_profile(charge):
    envelope = (900 + np.arange(6) * 1.00335 / charge, [40, 90, 100, 70, 35, 12])
    assert len(centroid_run(scans_of([envelope])).mz) == 6


@pytest.mark.parametrize(
    ("polarities", "wanted", "times"),
    [
        ([1, -1, 1, -1], 0, [0, 2]),
        ([-1, 1, -1, 0], 0, [0, 2]),
        ([-1, 1, -1, 0], 1, [1]),
        ([0, -1, 0, 0], 0, [0, 1, 2, 3]),
        ([0, 0, 0, 0], -1, [0, 1, 2, 3]),
        ([1, 1, 1, 1], -1, []),
    ],
)
def test_polarities_are_never_mixed(polarities, wanted, times):
    scans = scans_of([([100 + scan], [1]) for scan in range(4)], polarities=polarities)
    run = centroid_run(scans, polarity=wanted)
    assert run.times.tolist() == (run.mz - 100).tolist() == times


points = st.tuples(
    st.sampled_from([0, 100, 100 + 1e-13, 250, 400, np.inf]),
    st.sampled_from([-1, 0, 1, 2, np.nan, np.inf, 1e300]),
)


@given(st.lists(st.tuples(st.integers(0, 3), st.lists(points, max_size=8)), max_size=6))
def test_cleaning_agrees_with_a_set_of_the_valid_points(drawn):
    drawn.sort(key=lambda scan: scan[0])
    spectra = [np.reshape(sorted(found, key=lambda point: point[0]), (-1, 2)).T for _, found in drawn]
    run = centroid_run(scans_of(spectra, [time for time, _ in drawn]))
    valid = {(time, *p) for time, found in drawn for p in found if 0 < p[0] < np.inf and 0 < p[1] < 1e38}
    assert sorted(zip(run.times[run.scans], run.mz, run.intensities, strict=True)) == sorted(valid)
    assert run.times.tolist() == sorted({time for time, _ in drawn})
    assert (np.diff(run.mz) >= 0).all()


@pytest.mark.parametrize("label", [True, False])
@pytest.mark.parametrize(
    "name", ["peptides-profile/FeatureFinderMultiplex_1_input.mzML", "formats-runs/three_test_scans.mzML"]
)
def test_real_profiles_agree_with_pyopenms(data, name, label):
    scans = read_scans(data / name)
    raw, picked = pyopenms.MSSpectrum(), pyopenms.MSSpectrum()
    raw.set_peaks(scans.spectrum(0))
    pyopenms.PeakPickerHiRes().pick(raw, picked)
    their_mz, their_heights = picked.get_peaks()
    mz, heights = centroid_run(replace(scans, profile=label)).spectrum(0)
    nearest = np.abs(mz - their_mz[:, None]).argmin(axis=1)
    assert len(mz) == pytest.approx(len(their_mz), rel=0.1)
    assert np.percentile(np.abs(mz[nearest] / their_mz - 1), 90) < 1e-6
    assert np.percentile(np.abs(heights[nearest] / their_heights - 1), 90) < 0.02


@pytest.mark.parametrize(
    "name", ["formats-runs/centroided12.mzML", "peptides-bsa/BSA2.mzML.gz", "runs-faahko/ko15.CDF"]
)
def test_real_centroids_are_left_alone_when_labelled_profile(data, name):
    scans = replace(read_scans(data / name), profile=True)
    np.testing.assert_array_equal(centroid_run(scans).mz, np.sort(scans.mz[scans.intensities > 0]))


def test_duplicates_in_a_real_run_count_once(data):
    run = centroid_run(read_scans(data / "runs-rams" / "LB12HL_AB.mzML.gz"))
    betaine = run.eic(118.085, 118.088)
    assert run.times[betaine.argmax()] == pytest.approx(475.3, abs=0.1)
    assert betaine.max() == pytest.approx(2.2e8, rel=0.03)
    assert len(set(zip(run.mz, run.intensities, run.scans, strict=True))) == len(run.mz) < 19500
