"""A Gaussian process over all batches, with a step between them, whose prior is learned from all features."""

from functools import partial

import numpy as np

from omicsviewer.methods.normalization.gprm import matern
from omicsviewer.methods.normalization.parameters import KERNELS
from omicsviewer.methods.normalization.problem import FEWEST_QCS, Problem
from omicsviewer.methods.normalization.process import Fit, Process
from omicsviewer.model.arrays import Floats, Ints

_LENGTHS = 5
_STEP_SHARES = (0.0, 0.7, 0.95)  # of the variance; the rest is drift within the batch
_FAR = 4.5  # standard deviations
_ROUNDS = 10  # of expectation-maximisation; stopping early keeps the prior smooth


class Drift:
    """Fits rows of shape (features, len(qcs)), and predicts them at every injection."""

    def __init__(self, problem: Problem, qcs: Ints) -> None:
        self._batches, self._nu = problem.injections.batches, KERNELS[problem.parameters.kernel]
        self._times = problem.times
        spans = []
        for batch in np.unique(self._batches[qcs]):
            mine, known = self._batches == batch, self._times[qcs[self._batches[qcs] == batch]]
            self._times[mine] = np.clip(self._times[mine], known.min(), known.max())  # no extrapolation
            spans.append(np.ptp(known))
        longest = max(*spans, 1e-6)
        lengths = np.geomspace(min(2 * sum(spans) / len(qcs), longest) or longest, 2 * longest, _LENGTHS)
        shares = _STEP_SHARES if len(spans) > 1 else (0.0,)
        grid = [(length, share) for length in lengths for share in shares] + [(longest, 1.0)] * (
            len(spans) > 1
        )
        covariances = [partial(self._covariance, length=length, step_share=share) for length, share in grid]
        # The process is over column numbers, which the covariance turns into times and batches.
        self._process = Process(qcs.astype(float), covariances, slope=False, progress=problem.progress)

    def _covariance(self, first: Floats, second: Floats, length: float, step_share: float) -> Floats:
        one, other = first.astype(int)[:, None], second.astype(int)
        smooth = matern(self._times[one] - self._times[other], length, self._nu)
        return np.asarray(
            (self._batches[one] == self._batches[other]) * (step_share + (1 - step_share) * smooth)
        )

    def fit(self, rows: Floats) -> Fit:
        posterior = _posterior(self._process.evidence(rows))
        posterior[(~np.isnan(rows)).sum(1) < FEWEST_QCS, 0, 0] = np.inf
        return self._process.fit(rows, posterior)

    def robust_fit(self, rows: Floats) -> Fit:
        """Fit again without the values that the others fail by far to predict."""
        first = self.fit(rows)
        sizes = np.nan_to_num(first.surprise) ** 2
        freedom = (~np.isnan(rows)).sum(1, keepdims=True) - 1
        # Studentised without the value itself, or among few QCs an outlier would hide in its own variance.
        far = (sizes * (freedom - 1) > _FAR**2 * (freedom - sizes)) & (freedom > FEWEST_QCS)
        padded = np.pad(sizes, ((0, 0), (1, 1)))
        far &= (sizes >= padded[:, :-2]) & (sizes >= padded[:, 2:])
        return self.fit(np.where(far, np.nan, rows)) if far.any() else first

    def predict(self, fit: Fit) -> tuple[Floats, Floats]:
        return self._process.predict(fit, np.arange(len(self._times), dtype=float))


def _posterior(evidence: Floats) -> Floats:
    """Weigh the grid by what the other features chose (empirical Bayes). No drift wins unless drift is likelier."""
    likelihood = np.exp(evidence - evidence.max((1, 2), keepdims=True))
    start = np.ones(evidence.shape[1:])
    start[:, 0] = evidence.shape[2] - 1  # even odds of drift
    prior = start = start / start.sum()
    for _ in range(_ROUNDS):
        counts = prior * np.tensordot(1 / np.tensordot(likelihood, prior), likelihood, 1)
        prior = (counts + 10 * start) / (len(evidence) + 10)
    posterior = likelihood * prior
    still = posterior[:, :, 0].sum(1) >= posterior[:, :, 1:].sum((1, 2))
    posterior[:, :, 0] = np.where(still, np.inf, -np.inf)[:, None]
    return np.asarray(posterior)
