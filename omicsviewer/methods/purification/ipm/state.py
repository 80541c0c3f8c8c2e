"""What the steps of IPM share. Every profile here is in shares of its sample's total."""

import time
from dataclasses import dataclass

import numpy as np
from scipy.special import polygamma

from omicsviewer.model.arrays import Bools, Floats
from omicsviewer.model.progress import Progress

MIN_PURITY = 1e-3
_FLOOR = 1e-6  # the least relative error, so that a table without noise still has finite weights
_COMPARED_CASES = 200


@dataclass(frozen=True)
class Noise:
    """The variance of feature l in case d about the mixture is `feature[l] * case[d]`."""

    feature: Floats
    case: Floats
    redundancy: float = 1.0  # how many features it takes to say as much as one independent feature

    @property
    def is_independent(self) -> bool:
        return self.redundancy < 1.5

    def log_likelihood(self, residuals: Floats) -> float:
        """Gaussian, for each value and without its constant."""
        squares = (1 / self.feature) @ residuals**2 @ (1 / self.case) / residuals.size
        return float(-(squares + np.log(self.feature).mean() + np.log(self.case).mean()) / 2)


@dataclass
class Mixture:
    """Step 1's model, changed in place: `cases` is about `mean * purity + controls @ amounts`."""

    cases: Floats  # (features, cases), gaps filled
    missing: Bools  # (features, cases)
    controls: Floats  # (features, controls)
    mean: Floats  # (features,)
    purity: Floats  # (cases,)
    amounts: Floats  # (controls, cases)

    @property
    def sizes(self) -> Floats:
        """Near 1, but free, so that an error in a sample's total does not bend its fit."""
        return self.purity + self.amounts.sum(axis=0)

    def refill(self) -> Floats:
        """Put the fitted values into the gaps (their E step), and return the residuals."""
        fitted = np.outer(self.mean, self.purity) + self.controls @ self.amounts
        np.copyto(self.cases, fitted, where=self.missing)
        return self.cases - fitted

    def case_weights(self, noise: Noise) -> Floats:
        """Each case's say in the mean profile, scaled so that the weighted cases sum to 1."""
        weights = self.purity / noise.case
        return weights / (weights @ self.sizes)

    def strip(self, average: Floats, contaminants: Floats) -> None:
        """Make the mean profile what is left of the `average` case without these amounts of the controls."""
        left = np.maximum(average - self.controls @ contaminants, 1e-3 * average + 1e-300)
        self.mean = left / left.sum()


class Trace:
    """The objective so far, handed to whoever draws it a few times a second."""

    def __init__(self, progress: Progress) -> None:
        self.progress = progress
        self.values: list[float] = []
        self._due = 0.0

    def add(self, value: float) -> None:
        self.values.append(value)
        self.progress.check()
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + 0.2
            self.progress.report("Purifying")
            self.progress.partial(np.array(self.values))


def first_noise(mixture: Mixture) -> Noise:
    """From the spread of the cases, before anything is fitted."""
    cases = mixture.cases
    feature = _moderated(cases.var(axis=1), cases.mean(axis=1), cases.shape[1] - 1)
    return Noise(feature, np.ones(cases.shape[1]))


def estimate_noise(mixture: Mixture, residuals: Floats, last: Noise) -> Noise:
    features, cases = residuals.shape
    seen = ~mixture.missing
    free = max(1 - (np.count_nonzero(mixture.amounts) / cases + 1) / features, 0.1)
    squares = residuals**2
    spread = squares @ (1 / last.case) / seen.sum(axis=1)
    feature = _moderated(spread, mixture.cases.mean(axis=1), (seen.sum(axis=1) - 1) * free)
    case = (1 / feature) @ squares / (seen.sum(axis=0) * free) + _FLOOR
    case = 0.8 * case + 0.2 * case.mean()  # or one case that fits well would become the mean profile
    standard = residuals[:, :_COMPARED_CASES] / np.sqrt(feature)[:, None]
    return Noise(feature * case.mean(), case / case.mean(), _redundancy(standard, features * free))


def _moderated(variances: Floats, levels: Floats, degrees: Floats | float) -> Floats:
    """Shrink log variances toward a power of the level, between counting (1) and proportional (2) noise."""
    relative = variances / levels**2
    x = np.log(levels) - np.log(levels).mean()
    y = np.log(relative + 1e-2 * np.median(relative) + _FLOOR**2)
    trend = y.mean() + np.clip(x @ y / (x @ x + 1e-12), -1, 0) * x
    chance = polygamma(1, np.maximum(degrees, 0.5) / 2)
    real = max(np.var(y - trend) - np.median(chance), 0)
    return np.exp(trend + real / (real + chance) * (y - trend)) * levels**2


def _redundancy(residuals: Floats, independent: float) -> float:
    """With n independent features, two cases' residuals have a mean squared correlation of 1 / n."""
    cases = residuals.shape[1]
    if cases < 4:
        return max(independent, 1.0)  # it cannot be measured, so assume the worst
    unit = residuals / (np.linalg.norm(residuals, axis=0) + 1e-300)
    squared = ((unit.T @ unit)[np.triu_indices(cases, 1)] ** 2).mean()
    from_shared_mean = 2 / (cases - 2) ** 2
    return max(float((squared - from_shared_mean) * independent), 1.0)
