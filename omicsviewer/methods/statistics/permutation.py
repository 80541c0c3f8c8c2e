"""P-values for a table that descends from a step which saw the labels, such as purification."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from omicsviewer.methods.statistics.differences import Differences, outcome_of, q_values
from omicsviewer.methods.statistics.layout import Layout
from omicsviewer.methods.statistics.parameters import CompareParameters
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.progress import Progress

_FEWEST_SHUFFLES = 5  # that give a statistic, for a feature's null to have a centre and a spread
_LEAST_SPREAD = 1e-3  # of a null, in units of the statistic; a rank statistic may not move at all


def by_permutation(
    observed: Differences,
    rerun: Callable[[Ints], Floats],
    layout: Layout,
    parameters: CompareParameters,
    progress: Progress,
) -> Differences:
    """`observed` with p- and q-values from shuffled labels, and NaN for what shuffles cannot vouch for.

    `rerun(order)` redoes the step with sample i labelled as sample `order[i]` was, and returns the
    (features, samples) log2 values, in the same rows and columns as before.
    """
    test = parameters.test
    null = np.empty((parameters.permutations, len(observed.p_value)))
    for done, order in enumerate(shuffles(layout, parameters)):
        progress.report("Shuffling the labels", done, len(null))
        outcome = outcome_of(rerun(order), layout.relabelled(order), test, progress)
        null[done] = _score(outcome.statistic, outcome.change, layout, test)
    score = _score(observed.statistic, observed.log2_fold_change, layout, test)
    p_value = _pooled_p(score, null, two_sided=_has_direction(layout, test))
    absent = np.full(len(p_value), np.nan)
    return replace(
        observed,
        low=absent,
        high=absent,
        p_value=p_value,
        q_value=q_values(p_value, parameters),
        untested=tuple(
            reason or ("not testable with shuffled labels" if np.isnan(p) else "")
            for reason, p in zip(observed.untested, p_value, strict=True)
        ),
        method=f"{observed.method} Because the table was made with knowledge of the groups, p-values come from "
        f"{len(null)} permutations of the labels, each repeating that step, with the statistics standardised "
        "for each feature and pooled over features.",
        batch_p_value=None if observed.batch_p_value is None else absent,
        interaction_p_value=None if observed.interaction_p_value is None else absent,
    )


def shuffles(layout: Layout, parameters: CompareParameters) -> Iterator[Ints]:
    """Seeded orders of the samples: within subjects for a paired test, within batches for two-way ANOVA."""
    strata = layout.batches if parameters.test == "two-way" else None
    if layout.is_paired(parameters.test):
        strata = layout.pairs
    if strata is None:
        strata = np.zeros(len(layout.is_case), dtype=int)
    rng, places = np.random.default_rng(parameters.seed), np.argsort(strata, kind="stable")
    for _ in range(parameters.permutations):
        order = np.empty_like(places)
        order[places] = np.lexsort((rng.random(len(strata)), strata))
        yield order


def _has_direction(layout: Layout, test: str) -> bool:
    return bool(layout.levels(test).max() == 1)


def _score(statistic: Floats, change: Floats, layout: Layout, test: str) -> Floats:
    """The statistic on the scale of t."""
    if test not in ("anova", "two-way"):
        return statistic
    return np.sqrt(statistic) * (np.sign(change) if _has_direction(layout, test) else 1)


def _pooled_p(score: Floats, null: Floats, *, two_sided: bool) -> Floats:
    """`score` is (features,) and `null` (shuffles, features).

    The observed score takes no part in its own centre and spread, so neither may a shuffled one: each is
    standardised by the other shuffles. Otherwise the null's tails would be too short.
    """
    count = np.count_nonzero(~np.isnan(null), axis=0)
    usable = ~np.isnan(score) & (count >= _FEWEST_SHUFFLES)
    count, null = count[usable], null[:, usable]
    centre = np.nansum(null, axis=0) / count
    null -= centre
    squares = np.nansum(null**2, axis=0)
    z = (score[usable] - centre) / _spread(squares, count)
    for row in null:
        apart = row * count / (count - 1)
        row[:] = apart / _spread(squares - row * apart, count - 1)
    pool = null[~np.isnan(null)]
    if two_sided:
        z, pool = np.abs(z), np.abs(pool, out=pool)
    pool.sort()
    p_value = np.full(len(score), np.nan)
    p_value[usable] = (1 + len(pool) - np.searchsorted(pool, z - 1e-9)) / (1 + len(pool))
    return p_value


def _spread(squares: Floats, count: Ints) -> Floats:
    return np.sqrt(np.maximum(squares / (count - 1), _LEAST_SPREAD**2))
