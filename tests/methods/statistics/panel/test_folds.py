import numpy as np
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from omicsviewer.methods.statistics.panel.folds import split


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.integers(0, 9), st.integers(0, 9), st.integers(0, 9), st.integers(2, 10))
def test_folds_keep_subjects_whole_and_both_groups_on_both_sides(pairs, cases, controls, count):
    assume(pairs + min(cases, controls) >= 2)
    subjects = np.r_[np.arange(pairs + cases), np.arange(pairs), 100 + np.arange(controls)]
    is_case = np.arange(subjects.size) < pairs + cases
    folds = split(is_case, subjects, count, np.random.default_rng(0))
    assert (np.sum([fold.test for fold in folds], axis=0) == 1).all()
    for fold in folds:
        assert not set(subjects[fold.train]) & set(subjects[fold.test])
        assert set(is_case[fold.train]) == set(is_case[fold.test]) == {False, True}


def test_every_fold_trains_on_the_same_numbers():
    is_case = np.arange(40) < 17
    folds = split(is_case, np.arange(40), 10, np.random.default_rng(0))
    assert {(is_case[fold.train].sum(), fold.train.sum()) for fold in folds} == {(15, 35)}
