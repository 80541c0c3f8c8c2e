"""Join the tracks of a compound whose apex jumps, as between batches, without mistaking its isomer for it.

A jump may land a compound on its isomer's track. So tracks are first cut at every jump and batch boundary,
and then all loose ends are paired at once. Squared distances make that pairing keep the order of elution.
"""

import numpy as np
from numba import njit

from omicsviewer.methods.alignment.features.table import Groups, PeakTable, close_pairs, spans
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.progress import Progress

_LEAST_PIECE = 3  # peaks
_END = 5  # the peaks that say where a piece begins or ends
_JUMP = 0.6  # peak widths
_FULL_EVIDENCE = 8  # peaks
_LINKS_A_SOLVE = 2000
_TAILS_A_SEARCH = 1000


def link(table: PeakTable, tracks: Groups, batches: Ints, progress: Progress) -> Groups:
    """Cut the tracks into pieces and chain those up again."""
    rows = tracks.rows
    widths = tracks.median(table.width)
    batch = batches[table.run[rows]]
    # A boundary just ahead is the likelier place of the jump, and two cuts cannot lie so close.
    suspect = _beside_an_ending(table, tracks, widths, progress) & (batch == np.roll(batch, 1 - _LEAST_PIECE))
    suspect[1:-1] |= (batch[1:-1] != batch[:-2]) & (batch[1:-1] == batch[2:])
    starts = _cuts(table.time[rows], suspect, tracks.offsets, widths)
    progress.check()
    pieces = Groups(rows, np.append(np.flatnonzero(starts), len(rows)))
    large = np.flatnonzero(pieces.sizes >= _LEAST_PIECE)
    # A short cut from a long track is no less real than the track.
    evidence = np.maximum(_evidence(table, pieces), _evidence(table, tracks)[tracks.owners[starts]])
    tails, heads, gains = _possible_links(table, pieces.take(large), evidence[large], progress)
    chosen = _best_pairing(tails, heads, gains, len(large), progress)
    return pieces.merged(_components(large[tails[chosen]], large[heads[chosen]], len(pieces)), len(table.run))


def _beside_an_ending(table: PeakTable, tracks: Groups, widths: Floats, progress: Progress) -> Bools:
    """Each track's first peak after an isomer's track ends: the two may have jumped together, unseen."""
    sturdy = np.flatnonzero(tracks.sizes >= _FULL_EVIDENCE)
    some = tracks.take(sturdy)
    mass, time, last = some.median(table.mass), some.median(table.time), some.reduce(np.maximum, table.run)
    ending, other = close_pairs(mass, mass, 1.0)
    near = (last[ending] < last[other]) & (np.abs(time[ending] - time[other]) < 5 * widths[sturdy[other]])
    suspect = np.zeros(len(tracks.rows), bool)
    for run, track in zip(last[ending[near]], sturdy[other[near]], strict=True):
        progress.check()
        suspect[tracks.offsets[track] + np.searchsorted(table.run[tracks[track]], run, side="right")] = True
    return suspect


@njit(nogil=True, cache=True)
def _cuts(times: Floats, suspect: Bools, offsets: Ints, widths: Floats) -> Bools:
    """Where a piece starts: at jumps and suspect peaks that have a piece's worth of peaks on either side."""
    starts = np.zeros(len(times), np.bool_)
    for track in range(len(widths)):
        last, stop = offsets[track], offsets[track + 1]
        starts[last] = True
        jump = _JUMP * widths[track]
        for i in range(last + _LEAST_PIECE, stop - _LEAST_PIECE + 1):
            if i - last < _LEAST_PIECE:
                continue
            cut = suspect[i]
            if not cut and abs(times[i] - times[i - 1]) > jump:
                before, after = times[i - _LEAST_PIECE : i], times[i : i + _LEAST_PIECE]
                cut = max(after.min() - before.max(), before.min() - after.max()) > jump / 2
            if cut:
                starts[i], last = True, i
    return starts


def _extent(table: PeakTable, groups: Groups, strays: Ints | int) -> tuple[Ints, Ints]:
    """The first and last run of each group, without `strays` peaks at either end."""
    firsts, lasts = groups.offsets[:-1] + strays, groups.offsets[1:] - 1 - strays
    return table.run[groups.rows[firsts]], table.run[groups.rows[lasts]]


def _strays(groups: Groups) -> Ints:
    """How many peaks at either end may be chance ones, beyond the compound's real end."""
    return (groups.sizes + 2) // 10


def _evidence(table: PeakTable, groups: Groups) -> Floats:
    """How much a group's ending calls for a sequel: little if it is short or was often missing anyway."""
    begins, ends = _extent(table, groups, _strays(groups))
    presence = (groups.sizes - 2 * _strays(groups)) / (ends - begins + 1)
    return np.minimum(groups.sizes, _FULL_EVIDENCE) * np.minimum(1.5 * presence, 1)


def _possible_links(
    table: PeakTable, pieces: Groups, evidence: Floats, progress: Progress
) -> tuple[Ints, Ints, Floats]:
    """Each piece that may be continued by another, that other, and the gain of joining them."""
    sizes, firsts, stops = pieces.sizes, pieces.offsets[:-1], pieces.offsets[1:]
    count = np.minimum(sizes, _END)
    offsets = np.append(0, np.cumsum(count))
    head_time = Groups(pieces.rows[spans(firsts, count)], offsets).median(table.time)
    tail_time = Groups(pieces.rows[spans(stops - count, count)], offsets).median(table.time)
    mass, width, level = (pieces.median(values) for values in (table.mass, table.width, table.level))
    begins, ends = _extent(table, pieces, _strays(pieces))
    first_run, last_run = _extent(table, pieces, 0)
    length = ends - begins + 1
    links = [(np.empty(0, int), np.empty(0, int), np.empty(0))]
    for first in range(0, len(pieces), _TAILS_A_SEARCH):
        progress.check()
        a, b = close_pairs(mass[first : first + _TAILS_A_SEARCH], mass, 1.0)
        a += first
        gap = (begins[b] - ends[a]) / (length[a] + length[b])
        near = (gap > 0) & (gap < 3)
        a, b, gap = a[near], b[near], gap[near]
        apart = (head_time[b] - tail_time[a]) / np.sqrt(width[a] * width[b])
        unlike = (level[a] - level[b]) ** 2 + 8 * np.log(width[a] / width[b]) ** 2
        cost = 0.4 * apart**2 + 2 * (mass[a] - mass[b]) ** 2 + 1.5 * np.log1p(unlike) + 2 * gap
        cost += 0.25 * np.clip(first_run[b] - last_run[a] - 3, 0, 12)  # runs without either
        gain = np.minimum(evidence[a], evidence[b]) - cost
        links.append((a[gain > 0], b[gain > 0], gain[gain > 0]))
    tails, heads, gains = (np.concatenate(part) for part in zip(*links, strict=True))
    return tails, heads, gains


def _components(first: Ints, second: Ints, nodes: int) -> Ints:
    from scipy.sparse import csgraph, csr_array

    graph = csr_array((np.ones(len(first)), (first, second)), shape=(nodes, nodes))
    return csgraph.connected_components(graph, directed=False)[1]


def _best_pairing(tails: Ints, heads: Ints, gains: Floats, pieces: int, progress: Progress) -> Bools:
    """The links of greatest total gain that use no end twice, solved a few neighbourhoods at a time."""
    chosen = np.zeros(len(gains), bool)
    if len(gains):
        neighbourhood = _components(tails, heads, pieces)[tails]
        solves = Groups.of((np.cumsum(np.bincount(neighbourhood)) // _LINKS_A_SOLVE)[neighbourhood])
        for solve in range(len(solves)):
            progress.check()
            links = solves[solve]
            chosen[links] = _match(tails[links], heads[links], gains[links])
    return chosen


def _match(tails: Ints, heads: Ints, gains: Floats) -> Bools:
    from scipy.sparse import csgraph, csr_array

    row, column = (np.unique(ends, return_inverse=True)[1] for ends in (tails, heads))
    unlinked = np.arange(row.max() + 1)  # each tail has a column of its own, for staying loose
    cells = np.append(row, unlinked), np.append(column, column.max() + 1 + unlinked)
    # Whole numbers: the solver can cycle on rounding errors.
    weights = 1 + np.append(np.ceil(100 * gains), np.zeros(len(unlinked)))
    partner = csgraph.min_weight_full_bipartite_matching(csr_array((weights, cells)), maximize=True)[1]
    return partner[row] == column
