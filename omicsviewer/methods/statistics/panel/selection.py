"""Choosing size and cost on a training set, by the inner cross-validation."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.statistics.panel.elimination import LADDER, Model, eliminate, scale
from omicsviewer.methods.statistics.panel.folds import Fold, split
from omicsviewer.methods.statistics.panel.parameters import PanelParameters
from omicsviewer.methods.statistics.roc import area_under_curve
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.progress import Progress

_COSTS = (0.3, 3.0)
_INNER_FOLDS = 3
_LARGEST_AUTOMATIC = 50
_TIE = 1e-7  # less than one pair of samples is worth in an AUC


@dataclass(frozen=True)
class Fit:
    model: Model
    cost: float
    by_size: Floats  # (sizes, test samples) scores


@dataclass(frozen=True)
class Selector:
    is_case: Bools
    subjects: Ints
    parameters: PanelParameters
    sizes: Ints  # rising; every size that may be chosen is among them
    seed: int
    progress: Progress

    def fit(self, values: Floats, fold: Fold) -> Fit:
        cost, size = self._tune(values, fold.train)
        data = scale(values, self.is_case, fold.train, fold.test, self.progress)
        models = eliminate(data, cost, self.sizes, self.progress)
        return Fit(
            models[np.searchsorted(self.sizes, size)], cost, np.array([model.scores for model in models])
        )

    def _tune(self, values: Floats, train: Bools) -> tuple[float, int]:
        """The cost and size of the best inner AUC; of equals, the fewest errors and then the smallest size."""
        panel, cost = self.parameters.panel, self.parameters.cost
        costs = _COSTS if cost is None else (cost,)
        sizes = (
            self.sizes[self.sizes <= _LARGEST_AUTOMATIC]
            if panel is None
            else np.minimum([panel], self.sizes[-1])
        )
        merit = np.zeros((sizes.size, len(costs)))
        for fold in self._inner_folds(train) if merit.size > 1 else ():
            data = scale(values, self.is_case, fold.train, fold.test, self.progress)
            for column, candidate in enumerate(costs):
                scores = np.array(
                    [model.scores for model in eliminate(data, candidate, sizes, self.progress)]
                )
                is_case = self.is_case[fold.test]
                merit[:, column] += area_under_curve(scores, is_case) + _TIE * ((scores > 0) == is_case).mean(
                    axis=1
                )
        best_size, best_cost = divmod(int(merit.round(12).argmax()), len(costs))
        return costs[best_cost], int(sizes[best_size])

    def _inner_folds(self, train: Bools) -> list[Fold]:
        folds = []
        rng = np.random.default_rng([self.seed, *np.flatnonzero(train)])
        for inner in split(self.is_case[train], self.subjects[train], _INNER_FOLDS, rng):
            fold = Fold(train.copy(), train.copy())
            fold.train[train], fold.test[train] = inner.train, inner.test
            folds.append(fold)
        return folds


def sizes_to_try(features: int, panel: int | None) -> Ints:
    return np.unique(np.minimum([*LADDER, panel or 1], features))
