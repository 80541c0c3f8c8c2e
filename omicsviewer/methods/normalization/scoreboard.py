"""Run every method, and score it on QCs that it took for samples and on fold changes planted in the samples."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from types import MappingProxyType

import numpy as np
from scipy.special import fdtrc

from omicsviewer.methods.normalization.confounding import confounding
from omicsviewer.methods.normalization.diagnostics import d_ratio, qc_rsd
from omicsviewer.methods.normalization.gaps import logs_of, mean_of, typical
from omicsviewer.methods.normalization.normalize import FROM_QCS, normalize_table
from omicsviewer.methods.normalization.parameters import METHODS, NormalizeParameters
from omicsviewer.methods.normalization.problem import FEWEST_QCS, Problem
from omicsviewer.methods.normalization.result import Injections, Score, Scoreboard
from omicsviewer.methods.statistics.multiple_testing import storey_q
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress

_MOST_CELLS = 400_000
_FEWEST_FEATURES = 200
_PLANTED_SHARE = 0.1
_PLANTED_FOLD = 2.0
_ENOUGH_KEPT = 90.0  # percent of a planted change
_CLEAR_GAIN = 0.95  # of an RSD: a smaller gain is within the luck of the split


@dataclass(frozen=True)
class _Trial:
    """One split of the QCs and one planting, the same for every method."""

    seen: Injections  # as a method is told: held-out QCs are samples
    held_out: Bools
    samples: Bools
    positions: Ints  # (batches, places) columns of the held-out QCs
    rows: Ints  # features with a planted change
    raised: Bools  # samples with a planted change


def score_methods(
    values: Floats,
    injections: Injections,
    parameters: NormalizeParameters,
    *,
    excluded: Sequence[int] = (),
    standards: Sequence[int] = (),
    extra: Mapping[str, Callable[[Injections], Floats]] = MappingProxyType({}),
    progress: Progress | None = None,
) -> Scoreboard:
    """Score each of `METHODS`, without filters, transform or scaling, and send each `Score` to `progress.partial`.

    Each of `extra` returns the whole corrected table for the injections that it is given. Nothing can be planted in
    its input, so its `effect_kept` is not available.
    """
    progress = progress or Progress()
    values = np.asarray(values, float)
    problem = Problem.of(values, injections, parameters, excluded, standards, progress)
    rows = _subsample(problem)
    trial = _trial(problem, np.flatnonzero(~np.isin(rows, standards)))
    plain = replace(parameters, max_qc_rsd=0.0, min_blank_ratio=0.0, transform="none", scaling="none")

    def correct(name: str, table: Floats) -> Floats:
        if name in FROM_QCS and problem.qcs.sum() < FEWEST_QCS:
            raise InputError(f"It needs at least {FEWEST_QCS} usable QCs.")
        kept = np.searchsorted(rows, standards).tolist()
        settings = replace(plain, method=name)
        quiet = progress.quiet()
        return normalize_table(
            table, trial.seen, settings, excluded=excluded, standards=kept, progress=quiet
        ).values

    def correct_extra(name: str, _: Floats) -> Floats:
        return extra[name](trial.seen)[rows]

    scores = []
    for done, name in enumerate([*METHODS, *extra]):
        progress.report("Scoring methods", done, len(METHODS) + len(extra))
        scores.append(
            _score(name, partial(correct if name in METHODS else correct_extra, name), values[rows], trial)
        )
        progress.partial(scores[-1])
    notes = _notes(trial, len(rows), len(values))
    return Scoreboard(tuple(scores), *_recommend(scores), confounding(injections), notes)


def varying_share(values: Floats, positions: Ints) -> float:
    """Percent of features whose QCs differ by place in the batch: equation 20 of the GPRM paper, at Storey q < 0.1.

    `positions` (batches, places) holds columns. Features that lack one of them are not tested.
    """
    batches, places = positions.shape
    cube = logs_of(values[:, positions.ravel()]).reshape(len(values), batches, places)
    cube = cube[~np.isnan(cube).any((1, 2))]
    if min(batches, places) < 2 or not len(cube):
        return math.nan
    cube -= cube.mean(2, keepdims=True)
    effect = cube.mean(1, keepdims=True)
    error = ((cube - effect) ** 2).sum((1, 2)) / (batches - 1)
    p = fdtrc(places - 1, (places - 1) * (batches - 1), batches * (effect**2).sum((1, 2)) / (error + 1e-20))
    return float(100 * np.mean(storey_q(p) < 0.1))


def _subsample(problem: Problem) -> Ints:
    features, columns = problem.logs.shape
    count = max(_FEWEST_FEATURES, _MOST_CELLS // columns)
    return np.union1d(
        np.random.default_rng(0).permutation(features)[:count], np.array(problem.standards, int)
    )


def _trial(problem: Problem, plantable: Ints) -> _Trial:
    injections, rng = problem.injections, np.random.default_rng(0)
    # Never a batch's first or last QC: real samples lie between QCs too.
    batches = [
        problem.in_order(problem.qcs & (injections.batches == b)) for b in np.unique(injections.batches)
    ]
    hidden = [qcs[1:-1:2] for qcs in batches]
    held_out = np.isin(np.arange(len(injections.order)), np.concatenate(hidden))
    if held_out.sum() < 2 or (problem.qcs & ~held_out).sum() < FEWEST_QCS:
        held_out[:], hidden = False, []
    hidden = [qcs for qcs in hidden if len(qcs) > 1]
    places = min(map(len, hidden), default=0)
    positions = np.array([qcs[:places] for qcs in hidden], int).reshape(len(hidden), places)
    groups = np.unique(injections.groups[problem.samples & (injections.groups >= 0)])
    if len(groups) > 1:
        raised = np.isin(injections.groups, groups[1::2])
    else:
        raised = np.isin(np.arange(len(held_out)), rng.permutation(np.flatnonzero(problem.samples))[::2])
    rows = rng.permutation(plantable)[: math.ceil(_PLANTED_SHARE * len(plantable))]
    seen = replace(injections, is_qc=injections.is_qc & ~held_out, groups=np.full(len(held_out), -1))
    return _Trial(seen, held_out, problem.samples, positions, rows, raised & problem.samples)


def _score(name: str, correct: Callable[[Floats], Floats], values: Floats, trial: _Trial) -> Score:
    label = METHODS[name].label if name in METHODS else name.upper()
    start = time.perf_counter()
    try:
        corrected = correct(values)
        seconds = time.perf_counter() - start
        kept = _effect_kept(correct, values, corrected, trial) if name in METHODS else math.nan
    except InputError as error:
        return Score(name, label, problem=str(error))
    return Score(
        name,
        label,
        typical(qc_rsd(corrected, trial.held_out)),
        typical(d_ratio(corrected, trial.held_out, trial.samples)),
        varying_share(corrected, trial.positions),
        kept,
        seconds,
    )


def _effect_kept(
    correct: Callable[[Floats], Floats], values: Floats, corrected: Floats, trial: _Trial
) -> float:
    planted = values.copy()
    planted[np.ix_(trial.rows, trial.raised)] *= _PLANTED_FOLD
    change = logs_of(correct(planted)[trial.rows]) - logs_of(corrected[trial.rows])
    difference = mean_of(change[:, trial.raised]) - mean_of(change[:, trial.samples & ~trial.raised])
    return 100 * float(mean_of(difference, 0)) / math.log(_PLANTED_FOLD)


def _recommend(scores: Sequence[Score]) -> tuple[str, str]:
    named = {score.method: score for score in scores}
    default, raw = named[NormalizeParameters().method], named["none"]
    if math.isnan(raw.qc_rsd):
        choice = next((score for score in (default, named["pqn"]) if not score.problem), raw)
        return choice.method, (
            f"There are too few QCs to hold some out, so nothing shows which method is best. {choice.label} is the"
            " usual choice for such a table."
        )
    safe = [
        score for score in scores if not math.isnan(score.qc_rsd) and not score.effect_kept < _ENOUGH_KEPT
    ]
    best = min(safe, key=lambda score: score.qc_rsd)
    if best.qc_rsd >= _CLEAR_GAIN * raw.qc_rsd:
        return (
            "none",
            f"No method that keeps differences clearly lowers the RSD of held-out QCs, {raw.qc_rsd:.1f} %.",
        )
    as_good = default in safe and _CLEAR_GAIN * default.qc_rsd <= best.qc_rsd
    choice = default if as_good else best
    why = (
        f"{choice.label} lowers the median RSD of held-out QCs from {raw.qc_rsd:.1f} to {choice.qc_rsd:.1f} %"
    )
    if not math.isnan(choice.effect_kept):
        why += f", and keeps {choice.effect_kept:.0f} % of planted differences"
    return (
        choice.method,
        f"{why}. No method that keeps at least {_ENOUGH_KEPT:.0f} % of them does clearly better.",
    )


def _notes(trial: _Trial, scored: int, features: int) -> tuple[str, ...]:
    held = int(trial.held_out.sum())
    notes = [
        f"Every second QC ({held}) was passed to the methods as a sample, and only those were scored."
        if held
        else "QC RSD and D-ratio are not available: there are too few QCs to hold some out.",
        f"To see whether differences survive, {100 * _PLANTED_SHARE:.0f} % of the features were raised"
        f" {_PLANTED_FOLD:g}-fold in every second group, or without groups in half of the samples.",
    ]
    if len(trial.positions) < 2:
        notes.append("The share of varying ions is not available: it needs two batches with five QCs each.")
    if scored < features:
        notes.append(
            f"To save time, a fixed random choice of {scored} of the {features} features was scored."
        )
    return tuple(notes)
