import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from omicsviewer.model.progress import Progress
from omicsviewer.model.run import Run
from omicsviewer.study.raw_views import ion_map, thinned


@given(st.integers(1, 3000), st.integers(10, 400), st.integers(0, 99))
def test_thinning_keeps_true_points_and_both_extremes(count, points, seed):
    intensities = np.random.default_rng(seed).random(count)
    times, kept = thinned(np.arange(count), intensities, points)
    assert len(times) <= points + 2
    assert np.all(np.diff(times) > 0)
    assert np.array_equal(kept, intensities[times])
    assert (kept.min(), kept.max()) == (intensities.min(), intensities.max())


@given(st.integers(2, 600), st.integers(20, 200), st.integers(0, 99))
def test_a_planted_ion_is_on_the_map_where_it_belongs(scans, columns, seed):
    rng = np.random.default_rng(seed)
    mz, heights, scan_of = rng.uniform(100, 900, 500), rng.uniform(1, 2, 500), rng.integers(scans, size=500)
    heights[0] = 1000
    run = Run.from_points(np.arange(scans) * 2.0, mz, heights, scan_of)
    picture = ion_map(run, None, (50, columns), Progress())
    rows, places = np.nonzero(picture.highest == 1000)
    step = np.ptp(picture.times) / columns
    assert set(rows) == {int((mz[0] - picture.mz[0]) / np.ptp(picture.mz) * 50)}
    assert np.all(abs(picture.times[0] + (places + 0.5) * step - run.times[scan_of[0]]) <= max(step, 1))
