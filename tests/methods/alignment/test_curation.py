from dataclasses import replace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from omicsviewer.methods.alignment.curation.foreign_peaks import on_raw_times
from omicsviewer.methods.alignment.curation.outlying_runs import outlying_runs
from omicsviewer.model.peaks import Correction, Peaks
from omicsviewer.model.samples import Design


@given(st.integers(0, 1000), st.floats(-30, 30))
def test_another_tools_correction_is_taken_off_even_among_isomers(seed, shift):
    rng = np.random.default_rng(seed)
    mz, apex = (
        np.repeat(rng.uniform(100, 900, 100), 2),
        np.repeat(rng.uniform(60, 600, 100), 2) + [0, 15] * 100,
    )
    height, width = 10 ** rng.uniform(3, 6, 200), np.full(200, 4.0)
    ours = Peaks(mz, apex, apex - 5, apex + 5, width, height, height, height)
    theirs = replace(ours, apex=apex + shift + 4 * np.sin(apex / 150))
    moved = on_raw_times(theirs, ours.take(rng.random(200) < 0.8), lambda mz: 1e-5 * mz)
    assert np.abs(moved.apex - apex[np.argsort(theirs.apex)]).max() < 2.5


def test_planted_bad_runs_stand_out_but_drift_steps_and_blanks_do_not():
    rng = np.random.default_rng(0)
    batches, blank = np.repeat([0, 1], 20), np.arange(40) == 3
    shifts = 0.5 * np.arange(40) + 20 * batches + rng.normal(0, 0.5, 40)
    counts, signal = rng.normal(1000, 60, 40), rng.normal(1e6, 1e5, 40) * (1 + 2 * batches)
    shifts[30] += 15
    counts[[3, 10]] = 50
    corrections = [Correction(np.zeros(1), np.array([shift])) for shift in shifts]
    design = Design(batches, np.zeros(40, bool), blank)
    found = outlying_runs(counts, signal, corrections, design, times=np.arange(5.0), width=4)
    assert list(found) == [10, 30]
    assert "number of peaks is 5%" in found[10]
    assert "retention times" in found[30]
