"""Stratified folds that keep a subject's samples together."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.statistics.roc import subject_kinds
from omicsviewer.model.arrays import Bools, Ints


@dataclass(frozen=True)
class Fold:
    train: Bools
    test: Bools


def subjects_in_smaller_group(is_case: Bools, subjects: Ints) -> int:
    return min(np.unique(subjects[is_case]).size, np.unique(subjects[~is_case]).size)


def split(is_case: Bools, subjects: Ints, count: int, rng: np.random.Generator) -> list[Fold]:
    """At most `count` folds, each holding out both groups and training on equally many subjects of each.

    Otherwise a fold that holds out one case more trains on one fewer and leans toward the controls,
    which pushes the pooled AUC of noise below 0.5 (Parker, Günter and Bedo 2007).
    """
    count = min(count, subjects_in_smaller_group(is_case, subjects))
    owner = np.unique(subjects, return_inverse=True)[1]
    kinds = subject_kinds(owner, is_case)
    controls, cases, mixed = (rng.permutation(np.flatnonzero(kinds == kind)) for kind in (1, 2, 3))
    place = np.empty(kinds.size, dtype=int)
    place[mixed] = np.arange(mixed.size) % count
    for pure in (controls, cases):
        place[pure] = (mixed.size + np.arange(pure.size)) % count
    folds = []
    for number in range(count):
        train = place != number
        for pure in (controls, cases):
            held_out = np.bincount(place[np.r_[mixed, pure]])
            train[rng.permutation(pure[train[pure]])[: held_out.max() - held_out[number]]] = False
        folds.append(Fold(train[owner], place[owner] == number))
    return folds
