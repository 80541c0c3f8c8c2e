"""Each sample as a mixture of known sources and a noise topic of its own (Wang 2017, equations 4.13 to 4.16).

The multinomial is written as Poisson counts, y ~ Poisson(m + e), and the Dirichlet noise topic as independent
exponential amounts e, whose best value is max(0, y / ceiling - m). A feature has 1 / CV² counts at its mean, so it
weighs by its precision and not by its unit. m = (sources @ amounts) * exp(patterns @ z), with z standard normal: the
second factor, which is not in the paper, is how this individual differs from others.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls
from scipy.special import xlogy

from omicsviewer.methods.purification.ddm.group_sources import SourcePanel, relative
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.progress import Progress

_MOST_ITERATIONS = 100
_TOLERANCE = 1e-2  # of a sample's log posterior, in which one standard error is 0.5
_HALVINGS = 12
_BLOCK_CELLS = 500_000


@dataclass(frozen=True)
class TopicFit:
    shares: Floats  # (samples, sources + 1) of the summed intensity; noise is last
    noise: Floats  # (features, samples) intensity that came from the noise topic
    objective: Floats  # (iterations,)
    converged: bool


def fit_topics(values: Floats, panel: SourcePanel, progress: Progress) -> TopicFit:
    """The most probable proportions and noise topic of each column of `values`, which must have some signal."""
    observed = relative(values, panel.typical)
    seen, observed = ~np.isnan(observed.T), np.nan_to_num(observed.T)
    sources = (panel.profiles / panel.typical[:, None]).T
    model = _Model(observed, seen / panel.cv**2, sources, panel.patterns.T, panel.ceiling)
    states = np.zeros((len(observed), len(model.patterns) + len(sources)))
    amounts = states[:, len(model.patterns) :]
    amounts[:] = 1 / sources.mean(axis=1).sum()
    moving = np.arange(len(observed))
    scores = model.score(moving, states)
    objective = [scores.mean()]
    block_size = max(_BLOCK_CELLS // (states.shape[1] * len(values)), 1)
    while len(moving) and len(objective) < _MOST_ITERATIONS:
        before = scores[moving]
        for block in np.split(moving, range(block_size, len(moving), block_size)):
            progress.report("Deconvolving samples", len(observed) - len(moving), len(observed))
            states[block], scores[block] = model.improve(block, states[block], scores[block])
        moving = moving[scores[moving] - before > _TOLERANCE]
        objective.append(scores.mean())
        progress.partial(np.array(objective))

    fit, individual = model.expected(states)
    from_noise = 1 - fit / np.maximum(fit, observed / panel.ceiling)
    noise = np.nan_to_num(values) * from_noise.T
    noise_share = noise.sum(axis=0) / np.nansum(values, axis=0)
    signal = amounts * (individual @ panel.profiles)
    proportions = signal * ((1 - noise_share) / signal.sum(axis=1))[:, None]
    return TopicFit(np.column_stack([proportions, noise_share]), noise, np.array(objective), len(moving) == 0)


@dataclass(frozen=True)
class _Model:
    """A sample's state is its z followed by its amounts."""

    observed: Floats  # (samples, features) relative intensities
    counts: Floats  # (samples, features) counts for a relative intensity of one; 0 where missing
    sources: Floats  # (sources, features) relative intensities
    patterns: Floats  # (patterns, features)
    ceiling: Floats  # (features,)

    def expected(self, states: Floats) -> tuple[Floats, Floats]:
        """m and its individual factor, both (samples, features)."""
        free = len(self.patterns)
        individual = np.exp(np.clip(states[:, :free] @ self.patterns, -20, 20))
        return np.maximum(states[:, free:] @ self.sources * individual, 1e-12), individual

    def score(self, samples: Ints, states: Floats) -> Floats:
        """Each sample's log posterior at its best noise topic; 0 is a perfect fit."""
        observed, (fit, _) = self.observed[samples], self.expected(states)
        total = np.maximum(fit, observed / self.ceiling)
        cells = observed - fit - self.ceiling * (total - fit) - xlogy(observed, observed / total)
        return (self.counts[samples] * cells).sum(axis=1) - (states[:, : len(self.patterns)] ** 2).sum(
            axis=1
        ) / 2

    def improve(self, samples: Ints, states: Floats, scores: Floats) -> tuple[Floats, Floats]:
        """One step of Fisher scoring, halved for each sample until its score rises."""
        step = self._step(samples, states)
        waiting = np.arange(len(samples))
        for halving in range(_HALVINGS):
            trial = states[waiting] + step[waiting] / 2**halving
            trial_scores = self.score(samples[waiting], trial)
            better = (trial_scores >= scores[waiting]) & trial[:, len(self.patterns) :].any(axis=1)
            states[waiting[better]], scores[waiting[better]] = trial[better], trial_scores[better]
            waiting = waiting[~better]
            if not len(waiting):
                break
        return states, scores

    def _step(self, samples: Ints, states: Floats) -> Floats:
        """Weighted least squares in which a value counts less the more of it is noise, and no amount goes below 0."""
        free, (fit, individual) = len(self.patterns), self.expected(states)
        residuals, allowed = self.observed[samples] - fit, (self.ceiling - 1) * fit
        root_weights = np.sqrt(self.counts[samples] / fit * allowed / np.maximum(allowed, residuals))
        slopes = np.empty((*states.shape, fit.shape[1]))
        np.multiply((root_weights * fit)[:, None], self.patterns, out=slopes[:, :free])
        np.multiply((root_weights * individual)[:, None], self.sources, out=slopes[:, free:])
        prior = np.arange(states.shape[1]) < free
        gradients = slopes @ (root_weights * residuals)[..., None] - (prior * states)[..., None]
        curvatures = slopes @ slopes.transpose(0, 2, 1) + np.diag(prior)
        curvatures *= 1 + 1e-8 * np.eye(len(prior))  # keeps look-alike sources solvable

        # z is unbounded, so it is solved for in terms of the amounts.
        coupling = curvatures[:, free:, :free]
        sides = np.concatenate([gradients[:, :free], coupling.transpose(0, 2, 1)], axis=2)
        solved = np.linalg.solve(curvatures[:, :free, :free], sides)
        change = _bounded_step(
            curvatures[:, free:, free:] - coupling @ solved[..., 1:],
            gradients[:, free:] - coupling @ solved[..., :1],
            states[:, free:, None],
        )
        return np.concatenate([solved[..., :1] - solved[..., 1:] @ change, change], axis=1)[..., 0]


def _bounded_step(curvatures: Floats, gradients: Floats, amounts: Floats) -> Floats:
    """Newton steps (samples, sources, 1) that leave the amounts non-negative."""
    roots = np.linalg.cholesky(curvatures)
    targets = np.linalg.solve(roots, gradients + curvatures @ amounts)
    best = [
        nnls(root.T, target[:, 0], maxiter=30 * len(root))[0]
        for root, target in zip(roots, targets, strict=True)
    ]
    return np.array(best)[..., None] - amounts
