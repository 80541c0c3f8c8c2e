import numpy as np
import pytest

from tests.methods.alignment.features.cohorts import planted


def cohort(compounds, runs, jitter=0.1, last=900):
    rng = np.random.default_rng(compounds)
    rt = rng.uniform(60, last, (compounds, 1))
    return rng.uniform(100, 1000, compounds), rt, rng.normal(0, jitter, (compounds, runs))


def corrected(grouping, apex):
    return np.column_stack([c.to_corrected(apex[:, run]) for run, c in enumerate(grouping.corrections)])


def test_curved_shifts_of_many_widths_are_undone():
    mz, rt, jitter = cohort(400, 10)
    mz[200:] = mz[:200]  # every m/z is ambiguous
    sizes = np.random.default_rng(1).uniform(-1, 1, (2, 10))
    truth = rt + 25 * sizes[0] + 15 * sizes[1] * np.sin(rt / 170)
    grouping = planted(mz, truth + jitter).group()
    assert np.quantile(corrected(grouping, truth).std(axis=1), 0.95) < 0.15
    assert all((np.diff(c.raw) > 0).all() for c in grouping.corrections)
    assert len(grouping.features) == 400


def test_runs_that_do_not_drift_are_left_alone():
    mz, rt, jitter = cohort(200, 8, jitter=0.4)
    grouping = planted(mz, rt + jitter).group()
    assert max(np.abs(c.raw - c.corrected).max() for c in grouping.corrections) < 0.15


@pytest.mark.parametrize("left", [0, 1, 4])
def test_a_nearly_empty_run_at_a_batch_step_follows_its_batch(left):
    mz, rt, jitter = cohort(150, 16)
    batches = np.repeat([0, 1], 8)
    truth = rt + batches * (10 + rt / 100)
    apex = truth + jitter
    apex[left:, 8] = np.nan
    apex[0, 8] += 40  # a contaminant at a compound's m/z
    grouping = planted(mz, apex, batches=batches).group()
    assert np.ptp(corrected(grouping, truth), axis=1).max() < 0.5
    assert any("place in run order: 9" in warning for warning in grouping.warnings) == (left < 3)


def test_two_drifters_among_few_anchors_do_not_bend_the_warp():
    mz, rt, jitter = cohort(13, 20, last=140)
    truth = rt + np.random.default_rng(2).normal(0, 2, 20)
    apex = truth + jitter
    apex[:2] += np.linspace(-4, 4, 20)
    grouping = planted(mz, apex, width=2.0).group()
    assert np.ptp(corrected(grouping, truth), axis=1).max() < 0.25
    assert {feature.mz for feature in grouping.features if feature.flagged} == set(mz[:2])


def test_two_runs_meet_and_one_run_stays():
    mz, rt, jitter = cohort(50, 2)
    apex = rt + jitter + [0, 20]
    two, one = planted(mz, apex).group(), planted(mz, apex[:, :1]).group()
    assert len(two.features) == len(one.features) == 50
    assert all(np.isfinite(feature.detected).all() for feature in two.features)
    assert np.array_equal(corrected(one, apex)[:, 0], apex[:, 0])


def test_runs_that_share_nothing_are_not_moved():
    apex = np.where(np.eye(3), 100.0 + 10 * np.arange(3), np.nan)
    grouping = planted(np.array([100.0, 200, 300]), apex).group()
    assert np.allclose(corrected(grouping, apex), apex, equal_nan=True)
    assert not grouping.features
    assert "share too few peaks" in grouping.warnings[0]
    assert "Lower the least share" in grouping.warnings[1]
