"""The Markov chain behind `sampler.sample_existence`.

Each block keeps its matrix swept on the templates that are on (Goodnight 1979, "A tutorial on the SWEEP
operator"). `values` then holds their fitted heights, and for the others the product with the residual, so
that weighing a move takes a few operations whatever the size of the block.
"""

# numba keeps the legacy generator's state for each thread, and can seed it inside a kernel.
# ruff: noqa: NPY002

from typing import NamedTuple

import numpy as np
from numba import njit

from omicsviewer.model.arrays import Bools, Floats, Ints

RIVAL = 0.1  # the cosine from which two templates may trade places
CLEAR = 3.0  # noise deviations of a part that needs an explanation
MOST_FLIPS = 26
COLDEST = 1e-3  # the weight of the data when the burn-in starts, so that strong signals settle first
NEGLIGIBLE = 1e-13


class Layout(NamedTuple):
    """Templates of unit length, ordered by cluster and block."""

    row_starts: Ints  # with the next two, their cosines as compressed sparse rows
    columns: Ints
    cosines: Floats
    ridge: Floats
    projections: Floats
    template_odds: Floats  # with the normalising constant of the height's prior
    block_starts: Ints  # (templates,)
    block_stops: Ints
    owners: Ints
    candidate_odds: Floats
    member_starts: Ints  # (candidates + 1,) into `members`
    members: Ints


@njit(nogil=True, cache=True)
def run_clusters(
    layout: Layout,
    bounds: Ints,
    seeds: Ints,
    samples: int,
    stop: Bools,
    probabilities: Floats,
    presence: Floats,
    heights: Floats,
) -> None:
    """Write the posterior means of the clusters between `bounds` into the last three arrays."""
    owners = layout.owners
    values, on = layout.projections.copy(), np.zeros(len(owners), np.bool_)
    rows, lit = np.zeros(len(owners), np.int64), np.zeros(len(probabilities), np.int64)
    burn_in = 20 + samples // 4
    for cluster in range(len(seeds)):
        np.random.seed(seeds[cluster])
        low, high = bounds[cluster], bounds[cluster + 1]
        matrix = _dense_blocks(layout, low, high, rows)
        moves, move_starts = _moves(layout, low, high, matrix, rows)
        for turn in range(burn_in + samples):
            if stop[0]:
                return
            weight = COLDEST ** max(1 - 2 * turn / burn_in, 0.0)
            bold = 4 * turn < 3 * burn_in
            _round(layout, moves, move_starts, weight, bold, matrix, rows, values, on, lit)
            for template in range(low, high):
                if turn >= burn_in and on[template]:
                    presence[template] += 1
                    heights[template] += values[template] / samples
                    probabilities[owners[template]] += 1 / lit[owners[template]]
        for template in range(low, high):
            presence[template] /= samples
            owner = owners[template]
            if layout.members[layout.member_starts[owner]] == template:
                probabilities[owner] = np.rint(probabilities[owner]) / samples


@njit(nogil=True, cache=True)
def _dense_blocks(layout: Layout, low: int, high: int, rows: Ints) -> Floats:
    """G + D of each block, end to end: entry (i, j) is at `rows[i] + j`."""
    size = 0
    for template in range(low, high):
        rows[template] = size - layout.block_starts[template]
        size += layout.block_stops[template] - layout.block_starts[template]
    matrix = np.zeros(size)
    for template in range(low, high):
        for entry in range(layout.row_starts[template], layout.row_starts[template + 1]):
            if layout.block_starts[layout.columns[entry]] == layout.block_starts[template]:
                matrix[rows[template] + layout.columns[entry]] = layout.cosines[entry]
        matrix[rows[template] + template] += layout.ridge[template]
    return matrix


@njit(nogil=True, cache=True)
def _moves(layout: Layout, low: int, high: int, matrix: Floats, rows: Ints) -> tuple[Ints, Ints]:
    """Lists of templates, end to end: each alone, each pair of rivals, and the pairs of rival candidates.

    The last kind lets a peptide change its mass by an isotope in all its charge states at once.
    A list that begins with -1 is a template and the parts that can stand in for it.
    """
    moves, ends = [low][:0], [0]
    for one in range(low, high):
        moves.append(one)
        ends.append(len(moves))
        parts = _parts(layout, one, matrix, rows)
        if len(parts) > 2:
            moves.append(-1)
            moves.append(one)
            for template in parts:
                moves.append(template)
            ends.append(len(moves))
        for entry in range(layout.row_starts[one], layout.row_starts[one + 1]):
            other = layout.columns[entry]
            if other <= one or layout.cosines[entry] < RIVAL:
                continue
            moves.append(one)
            moves.append(other)
            ends.append(len(moves))
            pairs = _matched(layout, layout.owners[one], layout.owners[other], matrix, rows)
            if len(pairs) > 2 and pairs[0] == one and pairs[1] == other:
                for template in pairs:
                    moves.append(template)
                ends.append(len(moves))
    return np.array(moves), np.array(ends)


@njit(nogil=True, cache=True)
def _parts(layout: Layout, whole: int, matrix: Floats, rows: Ints) -> list[int]:
    """Rivals with signal that hardly overlap one another. Those with the fewest neighbours come first."""
    parts, starts = [whole][:0], layout.row_starts
    for _ in range(MOST_FLIPS - 1):
        best, fewest = -1, len(starts)
        for entry in range(starts[whole], starts[whole + 1]):
            other = layout.columns[entry]
            neighbours = starts[other + 1] - starts[other]
            fits = other != whole and layout.cosines[entry] >= RIVAL and layout.projections[other] > CLEAR
            for part in parts:
                fits = fits and matrix[rows[part] + other] < RIVAL
            if fits and neighbours < fewest:
                best, fewest = other, neighbours
        if best < 0:
            break
        parts.append(best)
    return parts


@njit(nogil=True, cache=True)
def _matched(layout: Layout, first: int, second: int, matrix: Floats, rows: Ints) -> list[int]:
    """Each template of one candidate, followed by its closest rival among those of another."""
    pairs = [first][:0]
    for one in layout.members[layout.member_starts[first] : layout.member_starts[first + 1]]:
        best, closest = -1, RIVAL
        for other in layout.members[layout.member_starts[second] : layout.member_starts[second + 1]]:
            together = first != second and layout.block_starts[one] == layout.block_starts[other]
            if together and matrix[rows[one] + other] >= closest and other not in pairs:
                best, closest = other, matrix[rows[one] + other]
        if best >= 0 and len(pairs) < MOST_FLIPS:
            pairs.append(one)
            pairs.append(best)
    return pairs


@njit(nogil=True, cache=True)
def _round(
    layout: Layout,
    moves: Ints,
    move_starts: Ints,
    weight: float,
    bold: bool,
    matrix: Floats,
    rows: Ints,
    values: Floats,
    on: Bools,
    lit: Ints,
) -> None:
    """Offer every move once. Each is its own inverse, and is drawn from its two-state conditional.

    Rivals trade states. Half of the time a pair takes a third template with it, by which one ion of double
    charge becomes two of single charge, and back. A `bold` round, which is for the burn-in only, also takes
    a move that drives other heights below zero, and turns those off: one template can then replace many.
    """
    flips, small = np.empty(MOST_FLIPS, np.int64), np.empty((MOST_FLIPS, MOST_FLIPS + 1))
    owners, template_odds, candidate_odds = layout.owners, layout.template_odds, layout.candidate_odds
    row_starts, columns = layout.row_starts, layout.columns
    starts, stops = layout.block_starts, layout.block_stops
    for move in range(len(move_starts) - 1):
        first, last = move_starts[move], move_starts[move + 1]
        flips[0], count = moves[first], int(last - first == 1)
        if moves[first] < 0:
            for place in range(first + 1, last):
                if count and on[moves[place]] == on[flips[0]]:
                    count = 0
                    break
                flips[count] = moves[place]
                count += 1
        else:
            for pair in range(first, last - 1, 2):
                if on[moves[pair]] != on[moves[pair + 1]]:
                    flips[count], flips[count + 1] = moves[pair], moves[pair + 1]
                    count += 2
        if count == 0:
            continue
        if last - first == 2 and np.random.random() < 0.5:
            near = flips[int(2 * np.random.random())]
            choices = row_starts[near + 1] - row_starts[near]
            flips[2] = columns[row_starts[near] + int(choices * np.random.random())]
            count += flips[2] != flips[0] and flips[2] != flips[1] and starts[flips[2]] == starts[near]
        odds = 0.0
        for template in flips[:count]:
            step, owner = -1 if on[template] else 1, owners[template]
            odds += step * template_odds[template]
            odds += candidate_odds[owner] * (int(lit[owner] + step > 0) - int(lit[owner] > 0))
            lit[owner] += step
        odds += _evidence(flips, count, weight, matrix, rows, starts, values, small)
        taken = odds > -30 and np.random.random() * (1 + np.exp(-odds)) < 1
        taken = taken and _enters_positive(flips, count, on, small)
        taken = taken and (
            bold or _stays_positive(flips, count, matrix, rows, starts, stops, values, on, small)
        )
        for template in flips[:count]:
            if taken:
                _sweep(template, matrix, rows, starts[template], stops[template], values, on)
            else:
                lit[owners[template]] += 1 if on[template] else -1
        for template in flips[: count * (taken and bold)]:
            other = starts[template]
            while other < stops[template]:
                if on[other] and values[other] <= 0:
                    _sweep(other, matrix, rows, starts[other], stops[other], values, on)
                    lit[owners[other]] -= 1
                    other = starts[template]
                else:
                    other += 1


@njit(nogil=True, cache=True, inline="always")
def _evidence(
    flips: Ints,
    count: int,
    weight: float,
    matrix: Floats,
    rows: Ints,
    starts: Ints,
    values: Floats,
    small: Floats,
) -> float:
    """The change in log marginal likelihood. Leaves the flips' equations in `small`, eliminated."""
    for row in range(count):
        for column in range(row, count):
            together = starts[flips[row]] == starts[flips[column]]
            small[row, column] = matrix[rows[flips[row]] + flips[column]] if together else 0.0
        small[row, count] = values[flips[row]]
    fit, determinant = 0.0, 1.0
    for pivot in range(count):
        fit += small[pivot, count] ** 2 / small[pivot, pivot]
        determinant *= small[pivot, pivot]
        for row in range(pivot + 1, count):
            factor = small[pivot, row] / small[pivot, pivot]
            for column in range(row, count + 1):
                small[row, column] -= factor * small[pivot, column]
    return float(0.5 * (weight * fit - np.log(abs(determinant))))


@njit(nogil=True, cache=True)
def _enters_positive(flips: Ints, count: int, on: Bools, small: Floats) -> bool:
    """Finish solving what `_evidence` left, and say whether each template turned on has a positive height."""
    for row in range(count - 1, -1, -1):
        for column in range(row + 1, count):
            small[row, count] -= small[row, column] * small[column, count]
        small[row, count] /= small[row, row]
        if not on[flips[row]] and small[row, count] <= 0:
            return False
    return True


@njit(nogil=True, cache=True)
def _stays_positive(
    flips: Ints,
    count: int,
    matrix: Floats,
    rows: Ints,
    starts: Ints,
    stops: Ints,
    values: Floats,
    on: Bools,
    small: Floats,
) -> bool:
    """Whether the other heights stay positive, after `_enters_positive` has solved for the flips."""
    for flip in flips[:count]:
        for other in range(starts[flip], stops[flip]):
            if not on[other] or matrix[rows[flip] + other] == 0:
                continue
            height = values[other]
            for row in range(count):
                if flips[row] == other:
                    height = np.inf
                elif starts[flips[row]] == starts[flip]:
                    height -= matrix[rows[flips[row]] + other] * small[row, count]
            if height <= 0:
                return False
    return True


@njit(nogil=True, cache=True)
def _sweep(pivot: int, matrix: Floats, rows: Ints, low: int, high: int, values: Floats, on: Bools) -> None:
    """Turn one template on or off, touching only the part of its block that depends on it."""
    row = rows[pivot]
    diagonal, sign = matrix[row + pivot], -1.0 if on[pivot] else 1.0
    linked, count = np.empty(high - low, np.int64), 0
    for other in range(low, high):
        if other != pivot and abs(matrix[row + other]) > NEGLIGIBLE:
            linked[count] = other
            count += 1
        elif other != pivot and matrix[row + other] != 0:
            matrix[row + other] = matrix[rows[other] + pivot] = 0.0
    for one in linked[:count]:
        factor = matrix[row + one] / diagonal
        values[one] -= factor * values[pivot]
        for other in linked[:count]:
            matrix[rows[one] + other] -= factor * matrix[row + other]
    for one in linked[:count]:
        matrix[row + one] = matrix[rows[one] + pivot] = sign * matrix[row + one] / diagonal
    values[pivot] *= sign / diagonal
    matrix[row + pivot] = -1 / diagonal
    on[pivot] = not on[pivot]
