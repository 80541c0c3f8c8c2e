"""One parameter swept over some values, with repeats at each."""

import difflib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np
from scipy.special import stdtrit

from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError, naming
from omicsviewer.model.parameters import Parameters, ParameterSpec

P = TypeVar("P", bound=Parameters)
MOST_VALUES, MOST_REPEATS = 50, 1000


@dataclass(frozen=True)
class SweepRequest:
    vary: str  # the name of a parameter
    values: tuple[str, ...]  # as one would type them, since a parameter may be a number, a switch or a choice
    repeats: int = 50

    def settings(self, base: P) -> list[P]:
        """Refuses all that is out of range before anything runs."""
        if not 1 <= len(self.values) <= MOST_VALUES:
            raise InputError(f"Give from 1 to {MOST_VALUES} values of {self.vary}, with commas between them.")
        if not 1 <= self.repeats <= MOST_REPEATS:
            raise InputError(f"The repeats must be from 1 to {MOST_REPEATS:,}, not {self.repeats}.")
        return [with_values(base, {self.vary: text}) for text in self.values]


class Estimate(NamedTuple):
    """Each is (settings,), and NaN where too few repeats have ended."""

    mean: Floats
    low: Floats  # the 95 % interval of the mean
    high: Floats
    median: Floats


@dataclass(frozen=True, eq=False)
class Sweep:
    request: SweepRequest
    metrics: tuple[str, ...]
    results: Floats  # (settings, repeats, metrics); NaN for a repeat that has not ended

    @property
    def done(self) -> int:
        return int(np.isfinite(self.results).any(axis=2).sum())

    def estimate(self, metric: str) -> Estimate:
        columns = np.full((4, len(self.results)), np.nan)
        for setting, values in enumerate(self.results[:, :, self.metrics.index(metric)]):
            values = values[np.isfinite(values)]
            if count := len(values):
                mean = values.mean()
                margin = (
                    stdtrit(count - 1, 0.975) * values.std(ddof=1) / np.sqrt(count) if count > 1 else np.nan
                )
                # Few repeats give a wide interval, which must not leave the range of what can occur.
                ceiling = 1.0 if values.max() <= 1 and metric != "false_discoveries" else np.inf
                columns[:, setting] = (
                    mean,
                    *np.clip([mean - margin, mean + margin], 0, ceiling),
                    np.median(values),
                )
        return Estimate(*columns)


def spec_of(kind: type[Parameters], name: str) -> ParameterSpec:
    specs = {spec.name: spec for spec in kind.specs()}
    key = name.strip().lower().replace("-", "_")
    if key not in specs:
        guess = "".join(f" Did you mean {near}?" for near in difflib.get_close_matches(key, specs, 1))
        raise InputError(f"There is no parameter {name!r}.{guess} The parameters are: {', '.join(specs)}.")
    return specs[key]


def with_values(base: P, texts: dict[str, str]) -> P:
    """All at once, as one value may be allowed only with another."""
    values: dict[str, Any] = {}
    for name, text in texts.items():
        spec = spec_of(type(base), name)
        with naming(spec.name):
            no_limit = spec.name == "saturation" and text.strip().lower() in (
                "inf",
                "none",
            )  # as table VI has it
            values[spec.name] = None if no_limit else spec.parse(text)
    return replace(base, **values)


def as_texts(values: Sequence[object]) -> tuple[str, ...]:
    return tuple(
        "auto" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value).lower()
        for value in values
    )
