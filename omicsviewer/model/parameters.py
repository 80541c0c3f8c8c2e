"""A parameter is declared once; its form control, its flag and its saved value all come from there."""

import dataclasses
import math
import numbers
from dataclasses import dataclass
from typing import Any, Self, get_args, get_type_hints

from omicsviewer.model.errors import InputError

_SWITCH = {
    "true": True,
    "yes": True,
    "on": True,
    "1": True,
    "false": False,
    "no": False,
    "off": False,
    "0": False,
}


@dataclass(frozen=True)
class ParameterSpec:
    name: str
    kind: type  # float, int, bool or str
    automatic: bool  # None is allowed, and means "take it from the data"
    default: Any
    label: str
    help: str
    unit: str = ""
    low: float | None = None
    high: float | None = None
    log: bool = False  # a slider should move by ratios
    choices: tuple[str, ...] = ()
    advanced: bool = False

    def format(self, value: Any) -> str:
        if value is None:
            return "auto"
        if isinstance(value, bool):
            return "yes" if value else "no"
        return f"{value:.4g} {self.unit}".rstrip() if self.kind is float else f"{value} {self.unit}".rstrip()

    def parse(self, text: str) -> Any:
        """The value that `text` spells, if it is allowed."""
        word = text.strip().lower()
        if self.automatic and word == "auto":
            return None
        try:
            value = _SWITCH[word] if self.kind is bool else word if self.choices else self.kind(text)
        except KeyError:
            raise InputError(f"{self.label} must be true or false, not {text!r}.") from None
        except ValueError:
            value = text
        self.check(value)
        return value

    def check(self, value: Any) -> None:
        if value is None and self.automatic:
            return
        if self.choices and value not in self.choices:
            raise InputError(f"{self.label} must be one of {', '.join(self.choices)}, not {value!r}.")
        if self.kind not in (int, float):
            return
        is_number = isinstance(value, numbers.Integral if self.kind is int else numbers.Real)
        low = -math.inf if self.low is None else self.low
        high = math.inf if self.high is None else self.high
        if not (is_number and math.isfinite(value) and low <= value <= high):
            noun = "a whole number" if self.kind is int else "a number"
            limits = f"from {low:.10g} to {high:.10g} {self.unit}".rstrip()
            raise InputError(f"{self.label} must be {noun} {limits}, not {value!r}.")


def parameter(
    default: Any,
    label: str,
    help: str,
    *,
    unit: str = "",
    low: float | None = None,
    high: float | None = None,
    log: bool = False,
    choices: tuple[str, ...] = (),
    advanced: bool = False,
) -> Any:
    """A field of a `Parameters` dataclass. Annotate it `float | None` to allow an automatic value."""
    details = {
        "label": label,
        "help": help,
        "unit": unit,
        "low": low,
        "high": high,
        "log": log,
        "choices": choices,
        "advanced": advanced,
    }
    return dataclasses.field(default=default, metadata=details)


_SPECS: dict[type, tuple[ParameterSpec, ...]] = {}


@dataclass(frozen=True)
class Parameters:
    """Base of every method's settings. An instance is always within its ranges."""

    def __post_init__(self) -> None:
        for spec in self.specs():
            spec.check(getattr(self, spec.name))

    def labelled(self) -> dict[str, str]:
        return {spec.label: spec.format(getattr(self, spec.name)) for spec in self.specs()}

    def differences(self, other: Self) -> tuple[str, str]:
        """The values that differ, in words: this one's and the other's. Both are empty if none does."""
        changed = [spec for spec in self.specs() if getattr(self, spec.name) != getattr(other, spec.name)]
        mine, theirs = (
            ", ".join(f"{spec.label} {spec.format(getattr(side, spec.name))}" for spec in changed)
            for side in (self, other)
        )
        return mine, theirs

    @classmethod
    def specs(cls) -> tuple[ParameterSpec, ...]:
        if cls not in _SPECS:
            hints = get_type_hints(cls)
            _SPECS[cls] = tuple(_spec(field, hints[field.name]) for field in dataclasses.fields(cls))
        return _SPECS[cls]


def _spec(field: dataclasses.Field[Any], hint: Any) -> ParameterSpec:
    kinds = get_args(hint) or (hint,)
    return ParameterSpec(field.name, kinds[0], type(None) in kinds, field.default, **field.metadata)
