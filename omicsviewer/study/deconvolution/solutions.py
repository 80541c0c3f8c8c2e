"""A study's deconvolutions, by name. Each change is one edit."""

from dataclasses import dataclass, field, replace

from omicsviewer.methods.deconvolution.markers import Markers
from omicsviewer.methods.deconvolution.parameters import CamParameters
from omicsviewer.methods.deconvolution.result import CamResult, Intervals
from omicsviewer.model.errors import InputError
from omicsviewer.model.table import Table
from omicsviewer.study import tables
from omicsviewer.study.storage.log import Edit
from omicsviewer.study.storage.store import Kind
from omicsviewer.study.study import Study


@dataclass(frozen=True)
class Known:
    """What supervised use starts from. One of these is set."""

    markers: dict[str, list[str]] = field(default_factory=dict)  # features by source
    profiles: Table | None = None  # features by sources
    proportions: Table | None = None  # sources by samples
    pure_factor: str = ""  # the samples are pure, and this column of the sheet says of what

    @property
    def label(self) -> str:
        if self.pure_factor:
            return f"pure samples, by {self.pure_factor}"
        return "known " + ("markers" if self.markers else "profiles" if self.profiles else "proportions")


@dataclass(frozen=True)
class Request:
    table: str
    scale: str = "auto"  # one of scales.SCALES; "auto" is linear, unless the values look logged
    parameters: CamParameters = field(default_factory=CamParameters)
    pinned: tuple[str, ...] = ()  # features, each standing for the cluster that holds it
    banned: tuple[str, ...] = ()
    known: Known | None = None


@dataclass(frozen=True)
class Solution:
    request: Request
    table_version: str
    features: tuple[str, ...]
    samples: tuple[str, ...]  # blanks are left out
    result: CamResult
    markers: Markers
    names: tuple[str, ...]  # of the sources
    intervals: Intervals | None = None


@dataclass(frozen=True)
class References:
    """What solutions are checked against. They take no part in solving."""

    proportions: Table | None = None  # sources by samples
    marker_lists: dict[str, list[str]] = field(default_factory=dict)


SOLUTION = Kind("deconvolution", Solution)
REFERENCES = Kind("deconvolution references", References)


def names(study: Study) -> list[str]:
    return study.store.keys(SOLUTION)


def load(study: Study, name: str) -> Solution:
    return study.store.require(SOLUTION, name)


def new_name(study: Study) -> str:
    return next(
        name for n in range(1, len(names(study)) + 2) if (name := f"Solution {n}") not in names(study)
    )


def is_stale(study: Study, solution: Solution) -> bool:
    table = solution.request.table
    return not tables.has_version(study, table, solution.table_version) or tables.is_stale(study, table)


def save(study: Study, name: str, solution: Solution) -> None:
    """Keep `solution` under `name`, in place of the one that had it."""
    earlier = study.store.get(SOLUTION, name)
    old, new = _differences(earlier, solution) if earlier else ("", f"{solution.result.sources} sources")
    study.store.write({(SOLUTION, name): solution}, Edit("Deconvolve", name, old, new))


def copy(study: Study, name: str) -> str:
    """Keep a solution as it is, to go on with its copy. Returns the copy's name."""
    copied = new_name(study)
    study.store.write({(SOLUTION, copied): load(study, name)}, Edit("Copy solution", name, "", copied))
    return copied


def rename(study: Study, name: str, wanted: str) -> None:
    wanted = wanted.strip()
    if wanted == name:
        return
    if not wanted or wanted in names(study):
        raise InputError(f"A solution needs a name of its own, and {wanted!r} is not one.")
    writes = {(SOLUTION, wanted): load(study, name), (SOLUTION, name): None}
    study.store.write(writes, Edit("Rename solution", name, name, wanted))


def remove(study: Study, name: str) -> None:
    study.store.write({(SOLUTION, name): None}, Edit("Remove solution", name))


def name_source(study: Study, name: str, source: int, wanted: str) -> None:
    solution, wanted = load(study, name), wanted.strip()
    others = [*solution.names[:source], *solution.names[source + 1 :]]
    if wanted in ("", "sample", "feature_id", *others):
        raise InputError(f"A source needs a name of its own, and {wanted!r} is not one.")
    named = replace(solution, names=(*others[:source], wanted, *others[source:]))
    study.store.write({(SOLUTION, name): named}, Edit("Name source", name, solution.names[source], wanted))


def name_sources(study: Study, name: str, wanted: dict[int, str]) -> None:
    """Name several at once. A source that had one of these names gets a number after it."""
    solution, given = load(study, name), list[str]()
    for source, old in enumerate(solution.names):
        given.append(wanted.get(source) or tables.free_name(old, {*wanted.values(), *given}))
    edit = Edit("Name sources", name, ", ".join(solution.names), ", ".join(given))
    study.store.write({(SOLUTION, name): replace(solution, names=tuple(given))}, edit)


def references(study: Study) -> References:
    return study.store.get(REFERENCES) or References()


def set_references(study: Study, given: References, file_name: str) -> None:
    study.store.write({(REFERENCES, ""): given}, Edit("Reference", file_name))


def _differences(old: Solution, new: Solution) -> tuple[str, str]:
    before, after = (_facts(solution) for solution in (old, new))
    changed = [label for label in before if before[label] != after[label]]
    sides = zip(old.request.parameters.differences(new.request.parameters), (before, after), strict=True)
    first, second = (
        ", ".join(filter(None, [parameters, *(f"{label} {facts[label]}" for label in changed)]))
        for parameters, facts in sides
    )
    return first, second


def _facts(solution: Solution) -> dict[str, str]:
    request = solution.request
    return {
        "table": request.table,
        "scale": request.scale,
        "pinned": " ".join(request.pinned) or "none",
        "banned": " ".join(request.banned) or "none",
        "from": request.known.label if request.known else "the data alone",
        "resamples": str(solution.intervals.repeats if solution.intervals else 0),
    }
