"""A feature's identifier shifts a little between cohorts, so a step that names one keeps its place too."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.alignment.curation.targets import match_targets
from omicsviewer.methods.peaks.detection import PeakParameters
from omicsviewer.model.arrays import Floats
from omicsviewer.model.progress import Progress
from omicsviewer.model.table import Table
from omicsviewer.study import tables
from omicsviewer.study.annotation.feature_labels import ASSUMED_WIDTH, places_of
from omicsviewer.study.recipes.step import Application
from omicsviewer.study.study import Study


@dataclass(frozen=True)
class Landmark:
    mz: float
    rt: float  # s


def landmarks(study: Study, name: str, features: Iterable[str], progress: Progress) -> dict[str, Landmark]:
    """For those of `features` whose place the table gives."""
    if not (wanted := set(features)):
        return {}
    table = tables.load(study, name, progress)
    return {
        feature: Landmark(*place)
        for feature, place in zip(table.features, _places(table).tolist(), strict=True)
        if feature in wanted and np.isfinite(place).all()
    }


def counterparts(
    work: Application, name: str, places: Mapping[str, Landmark], progress: Progress
) -> dict[str, str]:
    """The feature that another cohort's table has at each place, or "". Empty where identifiers hold."""
    if name in work.same or not places:
        return {}
    study, cohort = work.study, work.study.cohort()
    table = tables.load(study, work.tables[name], progress)
    found = _places(table)
    rows = np.flatnonzero(np.isfinite(found).all(axis=1))
    if not len(rows):
        return {}
    widths, tolerances = np.full(len(rows), ASSUMED_WIDTH), PeakParameters()
    if cohort and tables.lineage(study, work.tables[name])[0] == tables.AREAS:
        widths = np.array([study.features.entry(table.features[row]).width for row in rows])
        tolerances = cohort.peak_parameters
    mz, rt = np.array([(place.mz, place.rt) for place in places.values()]).T
    nearest = match_targets(mz, rt, np.column_stack([found[rows], widths]), tolerances.mz_half_width)
    # Where the times are too far apart, the same identifier and m/z still tell.
    mz_of = dict(zip(table.features, found[:, 0], strict=True))
    holds = np.abs([mz_of.get(old, np.nan) for old in places] - mz) <= tolerances.mz_half_width(mz)
    return {
        old: table.features[rows[k]] if k >= 0 else old if held else ""
        for old, k, held in zip(places, nearest, holds, strict=True)
    }


def renamed(lists: Mapping[str, list[str]], now: Mapping[str, str]) -> dict[str, list[str]]:
    """A feature without a counterpart is dropped, or another that has its identifier would stand in for it."""
    return {name: list(filter(None, (now.get(f, f) for f in features))) for name, features in lists.items()}


def how_many_found(now: Mapping[str, str], noun: str) -> list[str]:
    found = sum(map(bool, now.values()))
    return [f"{found:,} of {len(now):,} {noun} were found again by m/z and time."] if now else []


def _places(table: Table) -> Floats:
    """(features, 2): m/z and time, NaN where the table does not say."""
    if not {"mz", "rt"} <= table.annotations.keys():
        return np.full((len(table.features), 2), np.nan)
    return np.column_stack(places_of(table))
