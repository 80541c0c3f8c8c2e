"""A run's stored fits, what they depend on, and the settings among that."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from omicsviewer.methods.glycans.parameters import GlycanParameters
from omicsviewer.model.errors import InputError
from omicsviewer.study.annotation import records
from omicsviewer.study.annotation.records import GLYCANS, PEPTIDES, Fit, FitHistory, ScanRange, TimeRange
from omicsviewer.study.feature_edits import Writes, listed
from omicsviewer.study.records import READING
from omicsviewer.study.storage.log import Edit
from omicsviewer.study.storage.store import Kind, digest_of
from omicsviewer.study.study import Study

_KEPT = 3  # fits of a run, so that undoing a change of parameters needs no new one


class State(StrEnum):
    NOT_FITTED = "not fitted"
    STALE = "stale"  # the parameters, the library or the scans have changed since
    CURRENT = "current"


@dataclass(frozen=True)
class NewFit:
    """A fit that is not yet in the study."""

    kind: str
    run: str
    fit: Fit
    details: dict[Kind[Any], object]  # what the views need, stored under the fit's key


def inputs(study: Study, kind: str, scans: TimeRange | None = None) -> str:
    """A digest of the decisions that a fit rests on."""
    library = study.store.digest(records.LIBRARY) if kind == GLYCANS else ""
    return digest_of([study.settings(READING), study.settings(records.PARAMETERS[kind]), library, scans])


def ion_inputs(study: Study, parameters: GlycanParameters) -> str:
    return digest_of([study.settings(READING), parameters.for_ions()])


def _history(study: Study, kind: str, run: str) -> tuple[str, ...]:
    history = study.store.get(records.HISTORY, f"{kind}\n{run}")
    return history.inputs if history else ()


def _key(kind: str, run: str, digest: str) -> str:
    return f"{kind}\n{run}\n{digest}"


def state(study: Study, kind: str, run: str) -> State:
    history = _history(study, kind, run)
    if not history:
        return State.NOT_FITTED
    return State.CURRENT if inputs(study, kind, scan_range(study, kind, run)) in history else State.STALE


def shown_key(study: Study, kind: str, run: str) -> str:
    """Of the current fit, else of the last one; empty if there is none."""
    history, wanted = _history(study, kind, run), inputs(study, kind, scan_range(study, kind, run))
    return _key(kind, run, wanted if wanted in history else history[0]) if history else ""


def shown(study: Study, kind: str, run: str) -> Fit | None:
    with study.store.lock:
        return study.store.get(records.FIT, shown_key(study, kind, run))


def kept(study: Study, kind: str, run: str) -> dict[str, Fit]:
    """By key, the newest first."""
    keys = (_key(kind, run, digest) for digest in _history(study, kind, run))
    return {key: study.store.require(records.FIT, key) for key in keys}


def fitted_runs(study: Study, kind: str) -> list[str]:
    """The included runs that have a fit, in run order."""
    return [run.name for run in study.runs() if not run.file.excluded and _history(study, kind, run.name)]


def kinds(study: Study) -> list[str]:
    return [kind for kind in records.KINDS if fitted_runs(study, kind)]


def warnings(study: Study, kind: str) -> list[str]:
    """Each once, with the runs that it holds for."""
    runs_by_text: dict[str, list[str]] = {}
    for run in fitted_runs(study, kind):
        fit = shown(study, kind, run)
        stale = [f"The settings have changed since the {kind} were found; these are the earlier results."]
        for text in [*(fit.warnings if fit else ()), *stale * (state(study, kind, run) is State.STALE)]:
            runs_by_text.setdefault(text, []).append(run)
    return [f"{listed(runs, 'runs')}: {text}" for text, runs in runs_by_text.items()]


def save(study: Study, new: NewFit) -> None:
    """Older fits of the run go, and at once all those of another file."""
    with study.store.lock:
        earlier, content = kept(study, new.kind, new.run), new.fit.source.content_hash
        same_file = [fit.inputs for fit in earlier.values() if fit.source.content_hash == content]
        staying = tuple(dict.fromkeys([new.fit.inputs, *same_file]))[:_KEPT]
        writes: Writes = {
            (kind, key): None
            for key, fit in earlier.items()
            if fit.inputs not in staying[1:]
            for kind in (records.FIT, *records.DETAILS)
        }
        key = _key(new.kind, new.run, new.fit.inputs)
        writes |= {(kind, key): value for kind, value in {records.FIT: new.fit, **new.details}.items()}
        writes[records.HISTORY, f"{new.kind}\n{new.run}"] = FitHistory(staying)
        study.store.write(writes)


def forget(study: Study, kind: str, runs: Sequence[str]) -> None:
    """Delete these runs' fits. Decisions stay."""
    with study.store.lock:
        keys = [key for run in runs for key in kept(study, kind, run)]
        writes: Writes = {(each, key): None for key in keys for each in (records.FIT, *records.DETAILS)}
        study.store.write(writes | {(records.HISTORY, f"{kind}\n{run}"): None for run in runs})


def scan_range(study: Study, kind: str, run: str) -> TimeRange | None:
    """The scans whose sum stands for the run, if the analyst chose any."""
    chosen = study.store.get(records.SCAN_RANGE, run) if kind == PEPTIDES else None
    return (chosen.start, chosen.end) if chosen else None


def set_scan_range(study: Study, runs: Sequence[str], scans: TimeRange | None) -> None:
    """Seek these runs' peptides in a sum of scans; with None, in the whole run again."""
    if scans and not 0 <= scans[0] <= scans[1] < float("inf"):
        raise InputError(
            f"The scans from {scans[0]:g} to {scans[1]:g} s are no range. Give the earlier first."
        )
    chosen = ScanRange(float(scans[0]), float(scans[1])) if scans else None
    old = scan_range(study, PEPTIDES, runs[0]) if len(runs) == 1 else None
    edit = Edit("Scans", listed(runs, "runs"), range_text(old), range_text(scans))
    study.store.write({(records.SCAN_RANGE, run): chosen for run in runs}, edit)


def range_text(scans: TimeRange | None) -> str:
    if scans is None:
        return "whole run"
    return f"{scans[0]:.1f} s" if scans[0] == scans[1] else f"{scans[0]:.1f} to {scans[1]:.1f} s"
