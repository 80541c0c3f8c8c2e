"""Normalization and imputation behind one interface, for trying methods on a table and comparing them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from omicsviewer.methods.imputation.parameters import METHODS as IMPUTE_METHODS
from omicsviewer.methods.normalization.parameters import METHODS
from omicsviewer.model.progress import Progress
from omicsviewer.study import tables
from omicsviewer.study.normalization import normalizing
from omicsviewer.study.normalization.imputing import ImputeRequest
from omicsviewer.study.normalization.normalizing import ALL_METHODS, NormalizeRequest
from omicsviewer.study.normalization.previews import preview_imputation, preview_normalization
from omicsviewer.study.storage.log import Edit
from omicsviewer.study.storage.store import Kind
from omicsviewer.study.study import Study

IMPUTE_DRAFT = Kind("imputation draft", ImputeRequest)  # keyed by the table that it is tried on


@dataclass(frozen=True)
class Step:
    """`Any` stands for the step's own request or preview."""

    methods: Mapping[str, tuple[str, str]]  # label and description
    offered: Callable[[str], list[str]]  # for a table
    draft: Callable[[Study, str], Any]
    save: Callable[[Study, Any], None]
    preview: Callable[[Study, Any, Any, Progress], Any]
    method_of: Callable[[Any], str]
    with_method: Callable[[Any, str], Any]
    scored_by: Callable[[Any], object]  # what of a request can change the scores


def _normalize_scored_by(request: NormalizeRequest) -> NormalizeRequest:
    finish = replace(
        request.parameters, transform="none", scaling="none", max_qc_rsd=0.0, min_blank_ratio=0.0
    )
    return replace(request, method="none", parameters=finish)


def _impute_draft(study: Study, table: str) -> ImputeRequest:
    return study.store.get(IMPUTE_DRAFT, table) or ImputeRequest(
        table, scale=normalizing.draft(study, table).scale
    )


def _save_impute_draft(study: Study, request: ImputeRequest) -> None:
    before, after = (
        one.parameters.labelled() | {"Scale": one.scale}
        for one in (_impute_draft(study, request.table), request)
    )
    if changed := [label for label in before if before[label] != after[label]]:
        old, new = (", ".join(f"{label} {facts[label]}" for label in changed) for facts in (before, after))
        study.store.write(
            {(IMPUTE_DRAFT, request.table): request}, Edit("Imputation", request.table, old, new)
        )


def _impute_by(request: ImputeRequest, method: str) -> ImputeRequest:
    return replace(request, parameters=replace(request.parameters, method=method))


NORMALIZING = Step(
    ALL_METHODS,
    lambda table: list(ALL_METHODS if table == tables.AREAS else METHODS),
    normalizing.draft,
    normalizing.save_draft,
    preview_normalization,
    lambda request: request.method,
    lambda request, method: replace(request, method=method),
    _normalize_scored_by,
)
IMPUTING = Step(
    IMPUTE_METHODS,
    lambda table: list(IMPUTE_METHODS),
    _impute_draft,
    _save_impute_draft,
    preview_imputation,
    lambda request: request.parameters.method,
    _impute_by,
    lambda request: _impute_by(request, "auto"),
)
