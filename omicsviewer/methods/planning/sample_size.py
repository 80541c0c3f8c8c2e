"""The fewest samples per group with which the simulated study reaches a power or an error."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from omicsviewer.methods.planning.monotone import rising_curves
from omicsviewer.methods.planning.outcome import Outcome
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.errors import InputError
from omicsviewer.model.parameters import Parameters, parameter
from omicsviewer.model.progress import Progress

FEWEST_SAMPLES = 3
_FEWEST_REPEATS = 4
_ROUNDS = 3
_REACH = 1.2  # each round tries the answer so far divided and multiplied by this
_FLAT = 0.03  # a curve that gains less than this when the samples double has flattened
_MEASURES = {  # the field of an Outcome, and its name in a sentence
    "power": ("markers_detected", "power"),
    "lda-error": ("lda_error", "LDA error"),
    "knn-error": ("knn_error", "KNN error"),
}


@dataclass(frozen=True)
class Goal(Parameters):
    goal: str = parameter(
        "power",
        "Goal",
        "What the study must reach: power (the share of markers detected), or a classifier's error.",
        choices=tuple(_MEASURES),
    )
    target: float | None = parameter(
        None,
        "Target",
        "The least power or the largest error, from 0 to 1. Automatic: a power of 0.8, an error of 0.1.",
        low=0.001,
        high=0.999,
    )
    most_samples: int = parameter(
        200, "Most samples", "The search stops here.", unit="per group", low=6, high=1000, log=True
    )

    @property
    def level(self) -> float:
        """The target, also when it is automatic."""
        return self.target or (0.8 if self.goal == "power" else 0.1)

    @property
    def measure(self) -> str:
        """The name of the field of an `Outcome` that is judged."""
        return _MEASURES[self.goal][0]


@dataclass(frozen=True)
class Curve:
    """The power or error against sample size, with its 95 % interval. All are (sizes,)."""

    samples: Ints
    mean: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True)
class SampleSize:
    """Sizes are per group. None stands for more than were tried."""

    goal: Goal
    samples: int | None
    low: int | None  # the 95 % interval
    high: int | None
    tried: Curve
    repeats: Ints  # (sizes tried,)
    fitted: Curve  # at every size from the fewest to the most tried
    sentence: str


def smallest_sample_size(
    outcome_of: Callable[[int, int], Outcome],
    goal: Goal,
    *,
    repeats: int,
    seed: int,
    map: Callable[..., Iterable[Outcome]] = map,
    progress: Progress | None = None,
) -> SampleSize:
    """Double the samples until the goal is passed, then spend twice `repeats` around the crossing.

    `outcome_of(samples, seed)` runs one repeat. `map(outcome_of, sizes, seeds)` runs a batch and yields the
    outcomes in order, as the built-in and `Executor.map` do. `progress.partial` gets each `SampleSize` so far.
    """
    search = _Search(outcome_of, goal, seed, map, progress or Progress())
    few, many = (max(_FEWEST_REPEATS, math.ceil(repeats / share)) for share in (8, _ROUNDS))
    ladder = _ladder(goal.most_samples)
    result = search.run([ladder.pop(0)], few)
    while ladder and result.high is None:
        result = search.run([ladder.pop(0)], few)
    for _ in range(_ROUNDS):
        result = search.run(_doubtful_sizes(result), many)
        while ladder and result.high is None:
            result = search.run([ladder.pop(0)], few)
        if result.low is None and not _gain_in_doubt(result.fitted):
            break
    return replace(result, sentence=_sentence(result))


def _ladder(most: int) -> list[int]:
    """From the fewest samples to the most, in equal ratios of at most two."""
    steps = math.ceil(math.log2(most / FEWEST_SAMPLES))
    return [round(size) for size in np.geomspace(FEWEST_SAMPLES, most, steps + 1)]


def _doubtful_sizes(result: SampleSize) -> list[int]:
    if result.samples is None:  # the last doubling tells whether the curve has flattened
        most = result.goal.most_samples
        return [most // 2, most]
    below, above = math.floor(result.samples / _REACH), round(result.samples * _REACH)
    return [max(below, FEWEST_SAMPLES), min(above, result.goal.most_samples)]


def _last_gain(curve: Curve) -> tuple[float, float]:
    """What the last doubling of the samples gained, and the 95 % margin of that."""
    ends = np.searchsorted(curve.samples, [curve.samples[-1] // 2, curve.samples[-1]])
    return float(np.ptp(curve.mean[ends])), math.hypot(*(curve.high - curve.low)[ends]) / 2


def _gain_in_doubt(curve: Curve) -> bool:
    gain, margin = _last_gain(curve)
    return abs(gain - _FLAT) < margin / 2 or _FLAT <= gain < margin


@dataclass
class _Search:
    outcome_of: Callable[[int, int], Outcome]
    goal: Goal
    seed: int
    map: Callable[..., Iterable[Outcome]]
    progress: Progress

    def __post_init__(self) -> None:
        self._values: dict[int, list[float]] = {}
        self._random = np.random.default_rng(self.seed)

    def run(self, sizes: Sequence[int], repeats: int) -> SampleSize:
        """Every repeat has a seed of its own, as the bootstrap takes them to be independent."""
        batch = [size for size in sizes for _ in range(repeats)]
        seeds = self._random.integers(2**31, size=len(batch)).tolist()
        stage = f"Trying {' and '.join(str(size) for size in sizes)} samples per group"
        self.progress.report(stage, 0, len(batch))
        outcomes = self.map(self.outcome_of, batch, seeds)
        for done, (size, outcome) in enumerate(zip(batch, outcomes, strict=True), 1):
            value = float(getattr(outcome, self.goal.measure))
            if not math.isfinite(value):
                name = _MEASURES[self.goal.goal][1]
                raise InputError(f"The {name} could not be worked out in this scenario. Choose another goal.")
            self._values.setdefault(size, []).append(value)
            self.progress.report(stage, done, len(batch))
        result = _answer(self._values, self.goal, self.seed)
        self.progress.partial(result)
        return result


def _answer(values: dict[int, list[float]], goal: Goal, seed: int) -> SampleSize:
    def upright(value: Floats | Sequence[float]) -> Floats:
        """An error is fitted as an accuracy; this turns it either way."""
        return np.asarray(value) if goal.goal == "power" else 1 - np.asarray(value)

    def crossing(curve: Floats) -> int | None:
        reached = sizes[curve >= upright([goal.level]) - 1e-9]
        return int(reached[0]) if len(reached) else None

    sizes = np.arange(FEWEST_SAMPLES, max(values) + 1)
    curve, resampled = rising_curves({size: upright(each) for size, each in values.items()}, sizes, seed)
    worst, best = np.quantile(resampled, [0.025, 0.975], axis=0)
    worst, best = np.minimum(worst, curve), np.maximum(best, curve)
    low, high = np.sort([upright(worst), upright(best)], axis=0)
    return SampleSize(
        goal,
        crossing(curve),
        crossing(best),
        crossing(worst),
        _points(values),
        np.array([len(values[size]) for size in sorted(values)]),
        Curve(sizes, upright(curve), low, high),
        f"Still searching; tried up to {sizes[-1]} samples per group.",
    )


def _points(values: dict[int, list[float]]) -> Curve:
    sizes = sorted(values)
    counts = np.array([len(values[size]) for size in sizes])
    mean = np.array([np.mean(values[size]) for size in sizes])
    margin = stdtrit(counts - 1, 0.975) * [np.std(values[size], ddof=1) for size in sizes] / np.sqrt(counts)
    return Curve(np.array(sizes), mean, np.clip(mean - margin, 0, 1), np.clip(mean + margin, 0, 1))


def _sentence(result: SampleSize) -> str:
    goal = result.goal
    aim = f"{'an' if goal.goal == 'lda-error' else 'a'} {_MEASURES[goal.goal][1]} of {100 * goal.level:.3g} %"
    if result.samples is None:
        return f"{goal.most_samples} samples per group do not reach {aim}. {_shortfall(result)}"
    if result.high == FEWEST_SAMPLES:
        return f"Even {FEWEST_SAMPLES} samples per group, the fewest tried, reach {aim}."
    high = result.high or f"more than {goal.most_samples}"
    return f"You need {result.samples} samples per group for {aim} (95 % interval: {result.low} to {high})."


def _shortfall(result: SampleSize) -> str:
    name, curve = _MEASURES[result.goal.goal][1], result.fitted
    level = f"{100 * curve.mean[-1]:.0f} % (95 % interval: {100 * curve.low[-1]:.0f} to {100 * curve.high[-1]:.0f} %)"
    if result.low is not None:
        return (
            f"The {name} is {level} there, too near the target to be sure. Use more repeats or more samples."
        )
    if _last_gain(curve)[0] >= _FLAT:
        return f"The {name} is {level} there and still improving. Allow more samples."
    return (
        f"The {name} flattens at {level}. Samples do not make up for markers that are never quantified or "
        "hardly change: try more MS2 replicates, better detection or looser filters."
    )
