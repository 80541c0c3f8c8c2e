"""One repeat of the experiment: simulate, impute, select, classify (Sun 2012, figure 21)."""

from collections.abc import Iterator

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


def trial(parameters: ExperimentParameters, seed: int, progress: Progress | None = None) -> dict[str, float]:
    """`error_<method>` and `nrmse_<method>` for each of `METHODS`."""
    progress = (progress or Progress()).quiet()
    training, test = draw(parameters, seed)
    gaps = np.isnan(training.gapped)
    scores = {}
    for method, learnt, new in _tables(training, test, parameters, progress):
        rows = select(learnt, training.cases, parameters, seed, progress)
        called = classify(parameters.classifier, learnt[rows].T, training.cases, new[rows].T)
        scores[f"error_{method}"] = float(np.mean(called != test.cases))
        misses = (learnt - training.signal)[gaps]
        scores[f"nrmse_{method}"] = float(np.sqrt(np.mean(misses**2)) / training.signal[gaps].std())
    return scores


def _tables(
    training: Cohort, test: Cohort, p: ExperimentParameters, progress: Progress
) -> Iterator[tuple[str, Floats, Floats]]:
    yield "signal", training.signal, test.signal
    yield "measured", training.measured, test.measured
    for method in _IMPUTERS:
        batches = np.array_split(test.gapped, -(-len(test.cases) // p.test_batch), axis=1)
        new = [
            _fill(np.hstack([training.gapped, batch]), method, progress)[:, len(training.cases) :]
            for batch in batches
        ]
        yield method, _fill(training.gapped, method, progress), np.hstack(new)


def _fill(gapped: Floats, method: str, progress: Progress) -> Floats:
    return impute_table(gapped, imputers.ImputeParameters(method), logged=True, progress=progress).values
