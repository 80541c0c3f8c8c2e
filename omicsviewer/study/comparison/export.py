"""Comparisons as sheets."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from omicsviewer.formats.exports.sheets import Sheet
from omicsviewer.formats.files import file_name
from omicsviewer.model.progress import Progress
from omicsviewer.study.comparison import comparisons, pathways
from omicsviewer.study.comparison.comparisons import Comparison, SideBySide
from omicsviewer.study.comparison.evidence import standings
from omicsviewer.study.study import Study


def comparison_sheets(study: Study, progress: Progress) -> Iterator[Sheet]:
    """Where there are several comparisons, each has a folder."""
    names, taken = comparisons.names(study), set[str]()
    for name in names:
        folder = f"comparisons/{file_name(name, taken)}"
        for sheet in sheets_of(study, comparisons.load(study, name), progress):
            yield sheet if len(names) == 1 else replace(sheet, folder=folder, title=f"{sheet.name}, {name}")


def sheets_of(study: Study, comparison: Comparison, progress: Progress) -> list[Sheet]:
    """Without a panel or pathways, their sheets have only a header."""
    pairs = {"agreement": comparison.agreement, "versions": comparison.versions}
    return [
        _tests(study, comparison),
        _panel(comparison),
        _pathways(study, comparison, progress),
        *(_side_by_side(name, pair) for name, pair in pairs.items() if pair),
    ]


def _by_column(name: str, columns: dict[str, Any]) -> Sheet:
    cells = [values.tolist() if isinstance(values, np.ndarray) else values for values in columns.values()]
    return Sheet(name, list(columns), zip(*cells, strict=True))


def _tests(study: Study, comparison: Comparison) -> Sheet:
    found, standing = comparison.differences, standings(study, comparison)
    columns: dict[str, Any] = {
        "feature_id": comparison.features,
        "log2_fold_change": found.log2_fold_change,
        "p_value": found.p_value,
        "q_value": found.q_value,
        "auc": found.auc,
        "log2_fold_change_low": found.low,
        "log2_fold_change_high": found.high,
        "statistic": found.statistic,
        "hit": comparison.hits,
        "cases": found.cases,
        "controls": found.controls,
        "name": comparison.names,
        "table": [comparison.request.tables[table] for table in comparison.table_of],
        "verdict": [each.verdict for each in standing],
        "caution": ["; ".join(each.cautions) for each in standing],
        "untested": found.untested,
    }
    if found.batch_p_value is not None:
        columns |= {"batch_p_value": found.batch_p_value, "interaction_p_value": found.interaction_p_value}
    return _by_column("tests", columns)


def _panel(comparison: Comparison) -> Sheet:
    header = ["feature_id", "rank", "weight", "frequency", "name", "table"]
    if not (panel := comparison.panel):
        return Sheet("panel", header, [])
    frequency = panel.frequency
    rows = (
        (comparison.features[row], rank, weight, frequency[row], comparison.names[row], comparison.table(row))
        for row, rank, weight in zip(panel.rows, panel.result.rank, panel.result.weight, strict=True)
    )
    return Sheet("panel", header, rows)


def _pathways(study: Study, comparison: Comparison, progress: Progress) -> Sheet:
    header = ["pathway", "size", "hits", "expected", "enrichment", "p_value", "q_value", "features"]
    sets = pathways.stored_sets(study)
    rows = [
        (
            *(each.name, each.size, each.hits, each.expected, each.enrichment, each.p_value, each.q_value),
            ";".join(comparison.features[row] for row in each.hit_rows),
        )
        for each in (pathways.enrichment(study, comparison, sets, progress).pathways if sets else [])
    ]
    return Sheet("pathways", header, rows)


def _side_by_side(name: str, pair: SideBySide) -> Sheet:
    columns: dict[str, Any] = {"feature_id": pair.features, "change": pair.changes}
    for side, found in (("first", pair.first), ("second", pair.second)):
        columns |= {
            f"log2_fold_change_{side}": found.log2_fold_change,
            f"p_value_{side}": found.p_value,
            f"q_value_{side}": found.q_value,
        }
    return _by_column(name, columns)
