"""What a hit rests on: its values, its EICs, and any reason to doubt it."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.statistics.roc import Roc, roc
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.feature import Verdict
from omicsviewer.model.progress import Progress
from omicsviewer.study import tables
from omicsviewer.study.comparison.comparing import Comparer
from omicsviewer.study.comparison.comparisons import Comparison
from omicsviewer.study.comparison.participants import participants
from omicsviewer.study.features import FeatureRow, FeatureView
from omicsviewer.study.study import Study

MOSTLY = 0.5  # of a group's values


@dataclass(frozen=True)
class Standing:
    feature_id: str = ""  # in Align; empty unless the table comes from the study's runs
    verdict: str = ""
    cautions: tuple[str, ...] = ()  # each a short phrase


@dataclass(frozen=True, eq=False)
class FeatureEvidence:
    """The arrays have an entry for each of `samples`."""

    row: int
    samples: tuple[str, ...]
    logs: Floats  # log2; NaN is missing
    is_case: Bools
    groups: Ints
    group_names: tuple[str, ...]
    imputed: Bools
    roc: Roc | None  # of calling the higher values cases, or the lower if the cases are lower
    view: FeatureView | None  # its EICs; `view.runs` says which is whose


def standings(study: Study, comparison: Comparison) -> list[Standing]:
    """For each row. The verdicts are today's, so a review shows at once."""
    aligned = [_comes_from_runs(study, name) for name in comparison.request.tables]
    reviewed = {row.id: row for row in study.rows()} if any(aligned) else {}
    found, plain = [], Standing()
    for row, share in enumerate(comparison.imputed_share.tolist()):
        review = reviewed.get(comparison.feature_in_table(row)) if aligned[comparison.table_of[row]] else None
        cautions = (f"{100 * share:.0f} % of one group's values are imputed",) if share > MOSTLY else ()
        if review:
            found.append(Standing(review.id, review.verdict.value, (*_doubts(review), *cautions)))
        else:
            found.append(Standing(cautions=cautions) if cautions else plain)
    return found


def _doubts(row: FeatureRow) -> tuple[str, ...]:
    if row.verdict == Verdict.REJECTED:
        return ("its realignment was rejected",)
    if row.verdict == Verdict.EXCLUDED:
        return ("it has been excluded in Align",)
    if row.verdict == Verdict.UNREVIEWED and row.in_queue:
        return (
            "its realignment is unreviewed"
            if row.realigned
            else "it is flagged as misaligned, and unreviewed",
        )
    return ()


def _comes_from_runs(study: Study, table: str) -> bool:
    return tables.lineage(study, table)[:1] == [tables.AREAS]


def feature_evidence(
    comparer: Comparer, comparison: Comparison, row: int, progress: Progress
) -> FeatureEvidence:
    """Quick once the comparer has the table. A purified table's ROC flatters, as its values saw the labels."""
    study, request, name = comparer.study, comparison.request, comparison.table(row)
    tester = comparer.tester(name, request.scale_of(name), progress)
    table, feature = tester.table, comparison.feature_in_table(row)
    who = participants(study, table.samples, request)
    columns, is_case = who.columns_in(table.samples), who.layout.is_case
    place = table.features.index(feature) if feature in table.features else None  # a stale one may be gone
    logs = np.full(len(columns), np.nan) if place is None else tester.logs[place, columns]
    seen, lower = is_case[~np.isnan(logs)], bool(comparison.differences.auc[row] < 0.5)
    has_view = _comes_from_runs(study, name) and feature in study.features
    return FeatureEvidence(
        row,
        who.samples,
        logs,
        is_case,
        who.layout.groups,
        who.group_names,
        np.zeros_like(is_case) if table.imputed is None or place is None else table.imputed[place, columns],
        roc(-logs if lower else logs, is_case, seed=request.parameters.seed)
        if 0 < seen.sum() < len(seen)
        else None,
        study.feature(feature) if has_view else None,
    )
