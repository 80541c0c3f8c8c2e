"""Which samples are cases, and which controls."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from omicsviewer.model.arrays import Bools, Ints
from omicsviewer.model.errors import InputError
from omicsviewer.model.ordering import natural_key
from omicsviewer.study.study import Study

_MOST_LISTED = 20
_CONTROL_WORDS = {
    *("control", "controls", "ctrl", "ctl", "normal", "healthy", "wt", "wild", "wildtype", "before", "pre"),
    *("baseline", "untreated", "vehicle", "placebo", "sham", "mock", "reference", "0", "no", "negative"),
}


@dataclass(frozen=True)
class Contrast:
    case: tuple[str, ...]
    control: tuple[str, ...]
    factor: str = "group"  # the sheet's column that holds these names

    @property
    def label(self) -> str:
        return f"{', '.join(self.case)} against {', '.join(self.control)}"


@dataclass(frozen=True)
class Sides:
    """Each array has an entry for every sample that was asked about."""

    is_case: Bools
    is_control: Bools
    groups: Ints  # an index into `names`; -1 for a sample that takes no part
    names: tuple[str, ...]  # the cases' groups, then the controls'

    @property
    def columns(self) -> Ints:
        """Of the samples that take part."""
        return np.flatnonzero(self.groups >= 0)


def labels(study: Study, samples: Sequence[str], factor: str = "group") -> list[str]:
    """Each sample's cell; empty for QCs and blanks, which are on neither side."""
    return [row.cell(factor) if row.type == "sample" else "" for row in map(study.sample, samples)]


def levels(study: Study, samples: Sequence[str], factor: str = "group") -> dict[str, int]:
    """How many samples each group has."""
    counts = Counter(filter(None, labels(study, samples, factor)))
    return {name: counts[name] for name in sorted(counts, key=natural_key)}


def likely_control(counts: dict[str, int]) -> str:
    """The largest group that is named like controls, else the largest."""
    names = sorted(counts, key=lambda name: -counts[name])
    return next((n for n in names if _CONTROL_WORDS & set(re.split(r"[\W_]+", n.casefold()))), names[0])


def guess(study: Study, samples: Sequence[str], factor: str = "group") -> Contrast | None:
    """A first choice for the window: the two largest groups, with any that is named like controls as those."""
    counts = levels(study, samples, factor)
    if len(counts) < 2:
        return None
    names = sorted(counts, key=lambda name: -counts[name])
    control = likely_control(counts)
    return Contrast((next(name for name in names if name != control),), (control,), factor)


def split(study: Study, samples: Sequence[str], contrast: Contrast, *, fewest: int = 2) -> Sides:
    """Each side must have `fewest` samples."""
    counts = levels(study, samples, contrast.factor)
    if not counts:
        raise InputError(
            f"No sample has a value under {contrast.factor!r}, QCs and blanks apart. "
            "Give a sample sheet that has this column."
        )
    case, control = (_known(side, counts, contrast.factor) for side in (contrast.case, contrast.control))
    if both := [name for name in case if name in control]:
        raise InputError(f"{both[0]!r} is among both the cases and the controls. Take it out of one.")
    for side, names in (("case", case), ("control", control)):
        if not names:
            raise InputError(f"No {side} group is chosen. The groups are: {_listed(counts)}.")
        if (count := sum(counts[name] for name in names)) < fewest:
            raise InputError(
                f"The {side} group {', '.join(map(repr, names))} has only "
                f"{'one sample' if count == 1 else f'{count} samples'}, and at least {fewest} are needed. "
                f"The groups are: {_listed(counts)}."
            )
    codes = {name: code for code, name in enumerate([*case, *control])}
    groups = np.array([codes.get(label, -1) for label in labels(study, samples, contrast.factor)], int)
    return Sides((groups >= 0) & (groups < len(case)), groups >= len(case), groups, tuple(codes))


def _known(typed: Sequence[str], counts: dict[str, int], factor: str) -> list[str]:
    if (whole := ",".join(typed)) in counts:  # a name with a comma, which the command line split
        return [whole]
    found = []
    for name in typed:
        if (match := spelled_like(name, counts)) is None:
            raise InputError(f"There is no {factor} {name.strip()!r}. Those that exist: {_listed(counts)}.")
        found.append(match)
    return list(dict.fromkeys(found))


def spelled_like(typed: str, names: Collection[str]) -> str | None:
    """The name that was meant, despite letter case and outer spaces, if only one can be."""
    if typed in names:
        return typed
    alike = [name for name in names if name.strip().casefold() == typed.strip().casefold()]
    return alike[0] if len(alike) == 1 else None


def _listed(counts: dict[str, int]) -> str:
    shown = ", ".join(f"{name} ({count})" for name, count in list(counts.items())[:_MOST_LISTED])
    return shown if len(counts) <= _MOST_LISTED else f"{shown}, and {len(counts) - _MOST_LISTED} more"
