import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from omicsviewer.model.progress import Progress
from omicsviewer.study.annotation.scan_sums import summed_centroids, summed_profiles


def peak(mz, centre):
    return 100 * np.exp(-0.5 * ((mz - centre) / 0.01) ** 2)


@pytest.mark.parametrize("flanking_zeros", [True, False])
def test_profiles_on_other_grids_and_with_gaps_add_up(flanking_zeros):
    spectra = []
    for shift, centres in ((0, (500, 501, 504)), (0.001, (500, 502)), (0.002, (500, 502, 503))):
        mz = np.arange(499, 505, 0.003) + shift
        signal = sum(peak(mz, centre) for centre in centres)
        signal[signal < 2] = 0
        stored = np.convolve(signal, [1, flanking_zeros, 1] if flanking_zeros else [0, 1, 0], "same") > 0
        spectra.append((mz[stored], signal[stored]))
    mz, total = summed_profiles(spectra, Progress())
    expected = sum(
        count * peak(mz, centre) for centre, count in zip(range(500, 505), (3, 1, 2, 1, 1), strict=True)
    )
    assert np.abs(total - expected).max() < 10 and np.diff(mz).min() > 0.002
    assert {round(value) for value in mz[total > 90]} == {500, 501, 502, 503, 504}


@given(st.lists(st.tuples(st.floats(500, 500.1), st.floats(1, 1e6)), max_size=60))
def test_summing_centroids_loses_no_signal(points):
    mz, intensities = np.array(sorted(points)).reshape(-1, 2).T
    centres, sums = summed_centroids(mz, intensities, 10, Progress())
    assert sums.sum() == pytest.approx(intensities.sum()) and (np.diff(centres) >= 0).all()


def test_weak_centroids_do_not_chain_two_ions_into_one():
    mz = 500 + 0.004 * np.arange(6)
    centres, _ = summed_centroids(mz, np.array([1e4, 1, 1, 1, 1, 1e4]), 10, Progress())
    assert centres[[0, -1]] == pytest.approx(mz[[0, -1]], abs=1e-5)
