"""Each sample as a mixture of known sources and a noise topic of its own (Wang 2017, equations 4.13 to 4.16).

The multinomial is written as Poisson counts, y ~ Poisson(m + e) with m = sources @ amounts, and the Dirichlet noise
topic as independent exponential amounts e. The best e is then max(0, y / ceiling - m), and what is left is concave in
the amounts. A feature has 1 / CV² counts at its mean, so it weighs by its precision and not by its unit.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls
from scipy.special import xlogy

from omicsviewer.methods.purification.group_sources import SourcePanel, relative
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.progress import Progress

_MOST_ITERATIONS = 100
_TOLERANCE = 1e-3  # of a sample's log posterior, in which one standard error is 0.5
_HALVINGS = 12
_BLOCK_CELLS = 2_000_000


@dataclass(frozen=True)
class TopicFit:
    shares: Floats  # (samples, sources + 1) of the summed intensity; noise is last
    noise: Floats  # (features, samples) intensity that came from the noise topic
    objective: Floats  # (iterations,)
    converged: bool


def fit_topics(values: Floats, panel: SourcePanel, progress: Progress) -> TopicFit:
    """The most probable proportions and noise topic of each column of `values`, which must have some signal."""
    observed, _ = relative(values, panel.typical)
    seen, observed = ~np.isnan(observed.T), np.nan_to_num(observed.T)
    sources = (panel.profiles / panel.typical[:, None]).T
    model = _Model(observed, seen / panel.cv**2, sources, panel.ceiling)
    amounts = np.full((len(observed), len(sources)), 1 / sources.mean(axis=1).sum())
    moving = np.arange(len(observed))
    scores = model.score(moving, amounts)
    objective = [scores.mean()]
    while len(moving) and len(objective) < _MOST_ITERATIONS:
        before = scores[moving]
        for block in np.array_split(moving, min(len(moving), 1 + len(moving) * sources.size // _BLOCK_CELLS)):
            progress.report("Deconvolving samples", len(observed) - len(moving), len(observed))
            amounts[block], scores[block] = model.improve(block, amounts[block], scores[block])
        moving = moving[scores[moving] - before > _TOLERANCE]
        objective.append(scores.mean())
        progress.partial(np.array(objective))

    fit = amounts @ sources
    from_noise = 1 - fit / np.maximum(fit, observed / panel.ceiling)
    noise = np.nan_to_num(values) * from_noise.T
    noise_share = noise.sum(axis=0) / np.nansum(values, axis=0)
    proportions = amounts * ((1 - noise_share) / amounts.sum(axis=1))[:, None]
    return TopicFit(np.column_stack([proportions, noise_share]), noise, np.array(objective), len(moving) == 0)


@dataclass(frozen=True)
class _Model:
    observed: Floats  # (samples, features) relative intensities
    counts: Floats  # (samples, features) counts for a relative intensity of one; 0 where missing
    sources: Floats  # (sources, features) relative intensities
    ceiling: Floats  # (features,)

    def score(self, samples: Ints, amounts: Floats) -> Floats:
        """Each sample's log posterior at its best noise topic; 0 is a perfect fit."""
        observed, fit = self.observed[samples], np.maximum(amounts @ self.sources, 1e-12)
        total = np.maximum(fit, observed / self.ceiling)
        cells = observed - fit - self.ceiling * (total - fit) - xlogy(observed, observed / total)
        return np.einsum("df,df->d", self.counts[samples], cells)

    def improve(self, samples: Ints, amounts: Floats, scores: Floats) -> tuple[Floats, Floats]:
        """One step of Fisher scoring, halved for each sample until its score rises."""
        step = self._target(samples, amounts) - amounts
        waiting = np.arange(len(samples))
        for halving in range(_HALVINGS):
            trial = amounts[waiting] + step[waiting] / 2**halving
            trial_scores = self.score(samples[waiting], trial)
            better = (trial_scores >= scores[waiting]) & trial.any(axis=1)
            amounts[waiting[better]], scores[waiting[better]] = trial[better], trial_scores[better]
            waiting = waiting[~better]
            if not len(waiting):
                break
        return amounts, scores

    def _target(self, samples: Ints, amounts: Floats) -> Floats:
        """Non-negative weighted least squares, in which a value counts less the more of it is noise."""
        observed, fit = self.observed[samples], amounts @ self.sources
        allowed = (self.ceiling - 1) * fit
        weights = self.counts[samples] / fit * allowed / np.maximum(allowed, observed - fit)
        grams = (weights[:, None, :] * self.sources) @ self.sources.T
        # A slight pull toward the present amounts keeps look-alike sources solvable, and does not move the optimum.
        damping = 1e-8 * np.trace(grams, axis1=1, axis2=2)[:, None]
        roots = np.linalg.cholesky(grams + damping[:, None] * np.eye(len(self.sources)))
        targets = np.linalg.solve(
            roots, ((weights * observed) @ self.sources.T + damping * amounts)[..., None]
        )
        steps = 30 * len(self.sources)
        return np.array(
            [
                nnls(root.T, target[:, 0], maxiter=steps)[0]
                for root, target in zip(roots, targets, strict=True)
            ]
        )
