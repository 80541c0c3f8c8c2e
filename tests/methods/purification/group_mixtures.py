"""A cohort of several tissues that contaminate each other, after the liver study of Wang 2017, section 4.5.3."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.model.arrays import Floats, Ints


@dataclass(frozen=True)
class GroupCohort:
    values: Floats  # (features, samples)
    groups: Ints  # (samples,)
    proportions: Floats  # (samples, groups) of the summed intensity; with the noise share, a row sums to one
    noise_share: Floats  # (samples,)
    clean: Floats  # (features, samples) the values without their noise topics


def simulate_groups(
    sizes: tuple[int, ...] = (40, 35, 30),
    features: int = 726,
    *,
    people: Floats | None = None,
    changed: float = 0.2,
    fold: float = 2.0,
    least_purity: float = 0.55,
    noise_share: float = 0.05,
    error: float = 0.1,
    seed: int = 0,
) -> GroupCohort:
    """Each sample is one person's own tissue, that person's other tissues, and a sparse noise topic.

    The default sizes are the paper's tumour, cirrhotic and normal tissues. `people` (features, people) are real
    profiles without gaps, each used once if there are enough; without them, profiles are generated. A tissue raises or
    lowers a `changed` part of the features by `fold`. Purity is uniform from `least_purity` to one, before a noise
    share that is uniform around `noise_share`. `error` is the CV of measurement.
    """
    rng = np.random.default_rng(seed)
    groups = np.repeat(np.arange(len(sizes)), sizes)
    samples = len(groups)
    if people is None:
        people = _people(features, samples, rng)
    people = people[:, rng.choice(people.shape[1], samples, replace=people.shape[1] < samples)]
    shape = (len(people), len(sizes))
    tissues = fold ** (rng.choice([-1.0, 1.0], shape) * (rng.random(shape) < changed))

    own = np.eye(len(sizes), dtype=bool)[groups]
    purity = rng.uniform(least_purity, 1, (samples, 1))
    others = np.where(own, 0, rng.exponential(size=own.shape))
    proportions = np.where(own, purity, (1 - purity) * others / others.sum(axis=1, keepdims=True))
    clean = (
        people * (tissues @ (proportions / (people.T @ tissues)).T) * rng.lognormal(0, error, people.shape)
    )
    clean *= people.sum(axis=0)

    shares = rng.uniform(0, 2 * noise_share, samples)
    topics = rng.gamma(0.03, size=people.shape) * people.mean(axis=1, keepdims=True)
    noise = topics / topics.sum(axis=0) * clean.sum(axis=0) * shares / (1 - shares)
    return GroupCohort(clean + noise, groups, proportions * (1 - shares[:, None]), shares, clean)


def _people(features: int, count: int, rng: np.random.Generator) -> Floats:
    """Log-normal profiles that differ by about 35 %: half in five shared patterns, half feature by feature."""
    shared = rng.normal(size=(features, 5)) @ rng.normal(size=(5, count)) / np.sqrt(5)
    spread = 0.25 * rng.lognormal(0, 0.3, (features, 1))
    return np.exp(rng.normal(11, 1.5, (features, 1)) + spread * (shared + rng.normal(size=(features, count))))
