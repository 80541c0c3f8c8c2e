"""The analyst's pathways, and which of them a comparison's hits gather in."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from omicsviewer.formats.tables import read_gmt
from omicsviewer.methods.statistics.pathways import Pathway, enriched
from omicsviewer.model.progress import Progress
from omicsviewer.study import tables
from omicsviewer.study.comparison.comparisons import Comparison
from omicsviewer.study.storage.log import Edit
from omicsviewer.study.storage.store import Kind
from omicsviewer.study.study import Study

_NOT_NAMES = ("mz", "rt")


@dataclass(frozen=True)
class PathwaySets:
    file_name: str
    members: dict[str, list[str]]


@dataclass(frozen=True)
class Enrichment:
    pathways: list[Pathway]  # lowest p first; their rows are the comparison's
    note: str  # how much of the file matched


PATHWAY_SETS = Kind("pathway sets", PathwaySets)


def read_sets(path: Path) -> PathwaySets:
    return PathwaySets(path.name, read_gmt(path))


def stored_sets(study: Study) -> PathwaySets | None:
    return study.store.get(PATHWAY_SETS)


def keep_sets(study: Study, sets: PathwaySets) -> None:
    edit = Edit("Pathways", sets.file_name, "", f"{len(sets.members):,} sets")
    study.store.write({(PATHWAY_SETS, ""): sets}, edit)


def enrichment(study: Study, comparison: Comparison, sets: PathwaySets, progress: Progress) -> Enrichment:
    """A member is a feature's identifier, name or any other annotation, in any letter case."""
    rows_of = _rows_by_spelling(study, comparison, progress)
    members = {
        name: [row for member in listed for row in rows_of.get(_spelling(member), ())]
        for name, listed in sets.members.items()
    }
    tested = ~np.isnan(comparison.differences.p_value)
    found = enriched(members, comparison.hits, tested)
    matched = len({row for rows in members.values() for row in rows})
    if not matched:
        example = next(member for listed in sets.members.values() for member in listed)
        return Enrichment(
            [],
            f"{sets.file_name}: none of its members is a feature of the table. It has names such as "
            f"{example!r}; the table has {comparison.label(0)!r}.",
        )
    return Enrichment(
        found,
        f"{sets.file_name}: {len(found):,} of its {len(members):,} sets have two or more tested features, and "
        f"{matched:,} features are in a set. The background is the {tested.sum():,} features that were tested.",
    )


def _spelling(text: str) -> str:
    return " ".join(text.casefold().split())


def _rows_by_spelling(study: Study, comparison: Comparison, progress: Progress) -> dict[str, list[int]]:
    annotated = {
        name: _annotations(study, name, progress)
        for name in comparison.request.tables
        if name != tables.AREAS
    }
    rows_of = defaultdict(list)
    for row, name in enumerate(comparison.names):
        feature = comparison.feature_in_table(row)
        texts = [feature, name, *annotated.get(comparison.table(row), {}).get(feature, ())]
        parts = ";".join(texts).replace("|", ";").split(";")  # one cell may hold several identifiers
        for spelling in set(map(_spelling, [*texts, *parts])) - {""}:
            rows_of[spelling].append(row)
    return rows_of


def _annotations(study: Study, name: str, progress: Progress) -> dict[str, list[str]]:
    """Measurements are left out: a score of 7157 is not the gene of that number."""
    if name not in tables.entries(study):
        return {}
    table = tables.load(study, name, progress)
    columns = [
        texts
        for key, texts in table.annotations.items()
        if key not in _NOT_NAMES and (_names_things(key) or not _all_numbers(texts))
    ]
    return {feature: [texts[row] for texts in columns] for row, feature in enumerate(table.features)}


def _names_things(key: str) -> bool:
    return key.casefold().endswith(("id", "ids", "entrez", "chebi", "pubchem"))


def _all_numbers(texts: tuple[str, ...]) -> bool:
    try:
        np.array([text or "nan" for text in texts], float)
    except ValueError:
        return False
    return True
