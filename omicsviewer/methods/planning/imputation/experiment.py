"""One repeat of the experiment: simulate, impute, select, classify (Sun 2012, figure 21)."""

from collections.abc import Iterable

import numpy as np

from omicsviewer.methods.imputation import parameters as imputers
from omicsviewer.methods.imputation.impute import impute_table
from omicsviewer.methods.planning.imputation.classifiers import classify
from omicsviewer.methods.planning.imputation.cohort import Cohort, draw
from omicsviewer.methods.planning.imputation.parameters import ExperimentParameters
from omicsviewer.methods.planning.imputation.selection import select
from omicsviewer.model.arrays import Floats
from omicsviewer.model.progress import Progress

_IMPUTERS = ("row-average", "knn", "lls-distance", "lls-correlation", "ls", "bpca", "auto")
METHODS = {
    "signal": "True signal",
    "measured": "Noisy, not imputed",
    **{key: imputers.METHODS[key].label for key in _IMPUTERS},
}


def trial(
    parameters: ExperimentParameters,
    seed: int,
    progress: Progress | None = None,
    *,
    methods: Iterable[str] = METHODS,
) -> dict[str, float]:
    """Two scores for each method.

    `error_<method>` is the share of the test samples that are classified wrongly. `nrmse_<method>` is the root mean
    square distance from the true signal in the training table's gaps, over the signal's standard deviation there.
    """
    progress = (progress or Progress()).quiet()
    training, test = draw(parameters, seed)
    gaps = np.isnan(training.gapped)
    scores = {}
    for method in methods:
        learnt, new = complete(method, training, test, parameters.batches, progress)
        rows = select(learnt, training.cases, parameters, seed, progress)
        called = classify(parameters.classifier, learnt[rows].T, training.cases, new[rows].T)
        scores[f"error_{method}"] = float(np.mean(called != test.cases))
        misses = (learnt - training.signal)[gaps]
        scores[f"nrmse_{method}"] = float(np.sqrt(np.mean(misses**2)) / training.signal[gaps].std())
    return scores


def complete(
    method: str, training: Cohort, test: Cohort, batches: int, progress: Progress
) -> tuple[Floats, Floats]:
    """The training and the test table without gaps. Test samples borrow from training samples, never the reverse."""
    if method == "signal":
        return training.signal, test.signal
    if method == "measured":
        return training.measured, test.measured

    def fill(*parts: Floats) -> Floats:
        filled = impute_table(
            np.hstack(parts), imputers.ImputeParameters(method), logged=True, progress=progress
        )
        return filled.values[:, -parts[-1].shape[1] :]

    new = [fill(training.gapped, batch) for batch in np.array_split(test.gapped, batches, axis=1)]
    return fill(training.gapped), np.hstack(new)
