"""Which of a table's samples a comparison can use, and what the sheet says of each."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.statistics.layout import Layout, indicators
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.errors import InputError
from omicsviewer.study import contrast, factors
from omicsviewer.study.comparison.comparisons import CompareRequest
from omicsviewer.study.deconvolution import solutions
from omicsviewer.study.feature_edits import listed
from omicsviewer.study.study import Study

_NEARLY_THE_GROUPS = 0.7  # the tests then have under a third of their samples' worth


@dataclass(frozen=True, eq=False)
class Participants:
    samples: tuple[str, ...]
    layout: Layout
    group_names: tuple[str, ...]  # what `layout.groups` indexes
    warnings: tuple[str, ...]

    def columns_in(self, samples: Sequence[str]) -> Ints:
        place = {name: column for column, name in enumerate(samples)}
        return np.array([place[name] for name in self.samples], int)


def column_choices(study: Study, samples: Sequence[str]) -> list[str]:
    """The sheet's columns that can name subjects, batches or cohorts."""
    return [name for name in factors.columns(study, samples) if name not in ("type", "order")]


def covariate_choices(study: Study, samples: Sequence[str]) -> list[str]:
    """The sheet's columns, then the deconvolutions, each standing for its sources' proportions."""
    return [name for name in factors.columns(study, samples) if name != "type"] + solutions.names(study)


def participants(study: Study, samples: Sequence[str], request: CompareRequest) -> Participants:
    sides = contrast.split(study, samples, request.contrast)
    names = [samples[column] for column in sides.columns]
    parts = {name: _covariate(study, names, name) for name in request.covariates}
    batches = _codes(study, names, request.batch) if request.parameters.test == "two-way" else None
    lacking = {name: np.isnan(values).any(axis=1) for name, values in parts.items()}
    if batches is not None and (batches >= 0).any():
        lacking[request.batch] = batches < 0
    warnings = [
        f"Left out for having no value of {what}: {listed(np.array(names)[mask].tolist(), 'samples')}."
        for what, mask in lacking.items()
        if mask.any()
    ]
    kept = ~np.any([np.zeros(len(names), bool), *lacking.values()], axis=0)
    layout = Layout(
        sides.is_case[sides.columns],
        sides.groups[sides.columns],
        batches,
        _codes(study, names, request.pair) if request.pair else None,
        np.hstack(list(parts.values())) if parts else None,
    ).take(kept)
    used = tuple(name for name, is_kept in zip(names, kept, strict=True) if is_kept)
    warnings += _pair_warnings(used, layout, request) + _covariate_warnings(layout)
    return Participants(used, layout, sides.names, tuple(warnings))


def _covariate_warnings(layout: Layout) -> list[str]:
    if not layout.adjusted or layout.is_case.all() or not layout.is_case.any():
        return []
    labels, columns = layout.is_case - layout.is_case.mean(), layout.covariate_columns()
    explained = np.var(columns @ np.linalg.lstsq(columns, labels, rcond=1e-6)[0]) / np.var(labels)
    if explained < _NEARLY_THE_GROUPS:
        return []
    return [
        f"The covariates alone explain {100 * explained:.0f} % of which samples are cases, so adjusting for them "
        "hides much of any true difference."
    ]


def _pair_warnings(samples: Sequence[str], layout: Layout, request: CompareRequest) -> list[str]:
    if layout.pairs is None:
        return []
    if not layout.is_paired(request.parameters.test):
        return [
            f"This test does not use the pairs in {request.pair}. The paired t-test and Wilcoxon's test do."
        ]
    partnered = set(np.concatenate(layout.partners()).tolist())
    single = [name for column, name in enumerate(samples) if column not in partnered]
    return [f"Not tested for having no partner: {listed(single, 'samples')}."] if single else []


def _column(study: Study, samples: Sequence[str], typed: str) -> str:
    known = ["group", "batch", "order", *dict.fromkeys(n for s in samples for n in study.sample(s).factors)]
    if (name := contrast.spelled_like(typed, known)) is None:
        offered = ", ".join(covariate_choices(study, samples))
        raise InputError(f"The sample sheet has no column {typed!r}. There are: {offered}.")
    return name


def _codes(study: Study, samples: Sequence[str], typed: str) -> Ints:
    """-1 for an empty cell."""
    cells = contrast.labels(study, samples, _column(study, samples, typed))
    codes = {cell: code for code, cell in enumerate(dict.fromkeys(filter(None, cells)))}
    return np.array([codes.get(cell, -1) for cell in cells], int)


def _covariate(study: Study, samples: Sequence[str], typed: str) -> Floats:
    """(samples, k), with NaN where a sample has no value."""
    if typed in solutions.names(study):
        solution = solutions.load(study, typed)
        shares = dict(zip(solution.samples, solution.result.proportions, strict=True))
        return np.array([shares.get(name, np.full(solution.result.sources, np.nan)) for name in samples])
    values = factors.factors(study, samples).get(_column(study, samples, typed))
    if values is None:
        raise InputError(f"The covariate {typed!r} is the same in all these samples. Take it out.")
    if isinstance(values, np.ndarray):
        return values[:, None]
    codes = _codes(study, samples, typed)
    return np.where(codes[:, None] < 0, np.nan, indicators(codes))
