"""The outer cross-validation: every choice is made again without the samples that judge it."""

from collections.abc import Callable, Sequence

import numpy as np

from omicsviewer.methods.statistics.panel.elimination import varies
from omicsviewer.methods.statistics.panel.folds import Fold, split, subjects_in_smaller_group
from omicsviewer.methods.statistics.panel.parameters import PanelParameters
from omicsviewer.methods.statistics.panel.results import HeldOut, Panel, PanelSoFar, SizeCurve
from omicsviewer.methods.statistics.panel.selection import Fit, Selector, sizes_to_try
from omicsviewer.methods.statistics.roc import area_under_curve, roc
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress

_SMALLEST_GROUP = 5
_MOST_SAMPLES = 2000  # one SVM fit cannot be cancelled, and beyond this it can take over a second
# Each sample both trains and tests, so on noise every chance likeness of two samples counts twice.
_VARIANCE_FACTOR = 2.0


def nested_panel(
    blocks: Sequence[Floats],
    is_case: Bools,
    parameters: PanelParameters,
    *,
    subjects: Ints | None = None,
    refit: Callable[[Bools], Sequence[Floats]] | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Panel:
    """A panel from `blocks`: (features, samples) log2 arrays with NaN, one for each omics.

    Samples of one subject stay in one fold. `refit(train)` gives the blocks, in the same shapes, as they
    are when only the labels of `train` are known; it is called once a fold, and with all True at the end.
    """
    progress = progress or Progress()
    is_case = np.asarray(is_case, dtype=bool)
    subjects = np.arange(is_case.size) if subjects is None else np.asarray(subjects)
    _check(blocks, is_case, subjects)
    values = _joined(blocks)
    edges = np.cumsum([0, *map(len, blocks)])
    usable = _usable_features(values, edges)
    rng = np.random.default_rng(seed)
    folds = [
        fold for _ in range(parameters.repeats) for fold in split(is_case, subjects, parameters.folds, rng)
    ]
    selector = Selector(is_case, subjects, parameters, sizes_to_try(usable, parameters.panel), seed, progress)

    joined: list[Fit] = []
    alone: list[list[Fit]] = [[] for _ in blocks] if len(blocks) > 1 else []
    for done, fold in enumerate(folds):
        progress.report("Cross-validating the panel", done, len(folds) + 1)
        values = _joined(refit(fold.train.copy())) if refit else values
        joined.append(selector.fit(values, fold))
        for block, fits in enumerate(alone):
            fits.append(selector.fit(values[edges[block] : edges[block + 1]], fold))
        progress.partial(_so_far(joined, folds, selector))

    progress.report("Fitting the panel to all samples", len(folds), len(folds) + 1)
    everyone = np.ones_like(is_case)
    final = selector.fit(_joined(refit(everyone.copy())) if refit else values, Fold(everyone, ~everyone))
    order = np.argsort(-np.abs(final.model.weights), kind="stable")
    rows = final.model.rows[order]
    block_of = np.searchsorted(edges, rows, side="right") - 1
    chosen = np.bincount(np.concatenate([fit.model.rows for fit in joined]), minlength=edges[-1])
    fold_count = len(folds) // parameters.repeats
    return Panel(
        block=block_of,
        row=rows - edges[block_of],
        rank=np.arange(1, rows.size + 1),
        weight=final.model.weights[order],
        frequency=tuple(np.split(chosen / len(folds), edges[1:-1])),
        held_out=_held_out(joined, folds, selector),
        alone=tuple(_held_out(fits, folds, selector) for fits in alone),
        curve=_size_curve(joined, folds, selector),
        cost=float(final.cost),
        folds=fold_count,
        repeats=parameters.repeats,
        warnings=_warnings(parameters, usable, fold_count),
    )


def _check(blocks: Sequence[Floats], is_case: Bools, subjects: Ints) -> None:
    if not len(blocks) or any(np.ndim(block) != 2 or np.shape(block)[1] != is_case.size for block in blocks):
        raise InputError(f"A panel needs one or more tables, each with the same {is_case.size} samples.")
    if is_case.size > _MOST_SAMPLES:
        raise InputError(
            f"A panel takes at most {_MOST_SAMPLES:,} samples, not {is_case.size:,}. Use a subset."
        )
    if subjects_in_smaller_group(is_case, subjects) < _SMALLEST_GROUP:
        cases, controls = (np.unique(subjects[side]).size for side in (is_case, ~is_case))
        repeated = cases + controls < is_case.size
        raise InputError(
            f"A panel needs at least {_SMALLEST_GROUP} {'subjects' if repeated else 'samples'} in each group, but "
            f"the cases have {cases} and the controls {controls}. Add samples, or compare without a panel."
        )


def _joined(blocks: Sequence[Floats]) -> Floats:
    values = np.ascontiguousarray(np.vstack(blocks, dtype=np.float32))
    values[np.isinf(values)] = np.nan  # the logarithm of a zero
    return values


def _usable_features(values: Floats, edges: Ints) -> int:
    usable = varies(values)
    for number, part in enumerate(np.split(usable, edges[1:-1]), start=1):
        if not part.any():
            table = f"table {number}" if edges.size > 2 else "the table"
            raise InputError(f"Every feature of {table} is constant or missing, so it cannot give a panel.")
    return int(np.count_nonzero(usable))


def _warnings(parameters: PanelParameters, usable: int, folds: int) -> tuple[str, ...]:
    warnings = []
    if parameters.panel and parameters.panel > usable:
        warnings.append(
            f"The panel was cut from {parameters.panel} features to {usable}: no more of them vary."
        )
    if folds < parameters.folds:
        warnings.append(f"The smaller group allows only {folds} folds, not {parameters.folds}.")
    return tuple(warnings)


def _held_out(fits: list[Fit], folds: list[Fold], selector: Selector) -> HeldOut:
    """Repeats are pooled, not averaged: a mean score is the vote of several panels, which beats any one."""
    samples = np.concatenate([np.flatnonzero(fold.test) for fold in folds])
    scores = np.concatenate([fit.model.scores for fit in fits])
    is_case, subjects = selector.is_case[samples], selector.subjects[samples]
    right = (scores > 0) == is_case
    selector.progress.check()
    return HeldOut(
        scores=np.bincount(samples, scores) / selector.parameters.repeats,
        roc=roc(scores, is_case, seed=selector.seed, subjects=subjects, variance_factor=_VARIANCE_FACTOR),
        accuracy=float(right.mean()),
        sensitivity=float(right[is_case].mean()),
        specificity=float(right[~is_case].mean()),
    )


def _size_curve(fits: list[Fit], folds: list[Fold], selector: Selector) -> SizeCurve:
    tested = [(fit.by_size, selector.is_case[fold.test]) for fit, fold in zip(fits, folds, strict=False)]
    error = np.array([((scores > 0) != is_case).mean(axis=1) for scores, is_case in tested])
    auc = np.array([area_under_curve(scores, is_case) for scores, is_case in tested])
    root = np.sqrt(min(len(fits), len(folds) // selector.parameters.repeats))  # repeats bring no new samples
    return SizeCurve(selector.sizes, error.mean(0), error.std(0) / root, auc.mean(0), auc.std(0) / root)


def _so_far(fits: list[Fit], folds: list[Fold], selector: Selector) -> PanelSoFar:
    areas = [
        area_under_curve(fit.model.scores[None], selector.is_case[fold.test])
        for fit, fold in zip(fits, folds, strict=False)
    ]
    return PanelSoFar(len(fits), len(folds), float(np.mean(areas)), _size_curve(fits, folds, selector))
