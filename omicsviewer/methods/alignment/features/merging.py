"""Let a feature take in the scraps that lie on its path, in runs where it has no peak."""

import numpy as np
from numba import njit

from omicsviewer.methods.alignment.features.table import Groups, PeakTable, close_pairs
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.progress import Progress

_TIME_REACH = 1.4  # peak widths
_MASS_REACH = 1.5  # m/z tolerances
_MOST_SHARED = 0.25  # of the smaller group's runs: two peaks in one run are two compounds
_HOSTS_A_SEARCH = 2000
_ROUNDS = 3


def absorb(table: PeakTable, groups: Groups, progress: Progress) -> Groups:
    """Merge each group into the nearest larger one that it seldom shares a run with."""
    for _ in range(_ROUNDS):
        hosts = _hosts(table, groups, progress)
        is_guest = hosts != np.arange(len(groups))
        if not is_guest.any():
            break
        hosts = np.where(is_guest[hosts], np.arange(len(groups)), hosts)  # its host moves: wait a round
        groups = groups.merged(hosts, len(table.run))
        progress.check()
        groups = one_peak_a_run(table, groups)
        progress.check()
    return groups


def _hosts(table: PeakTable, groups: Groups, progress: Progress) -> Ints:
    mass, width = groups.median(table.mass), groups.median(table.width)
    earliest = groups.reduce(np.minimum, table.time) - _TIME_REACH * width
    latest = groups.reduce(np.maximum, table.time) + _TIME_REACH * width
    progress.check()
    runs, times, sizes = table.run[groups.rows], table.time[groups.rows], groups.sizes
    middle = groups.median(table.time)
    by_mass = np.argsort(mass, kind="stable")
    ascending = mass[by_mass]
    large = by_mass[sizes[by_mass] > 1]
    hosts, least = np.arange(len(groups)), np.ones(len(groups))
    for first in range(0, len(large), _HOSTS_A_SEARCH):
        progress.check()
        some = large[first : first + _HOSTS_A_SEARCH]
        low, high = np.searchsorted(ascending, mass[some[[0, -1]]] + [-_MASS_REACH, _MASS_REACH])
        host, guest = close_pairs(mass[some], ascending[low:high], _MASS_REACH)
        host, guest = some[host], by_mass[low + guest]
        smaller = (sizes[guest] < sizes[host]) | ((sizes[guest] == sizes[host]) & (guest > host))
        near = smaller & (earliest[host] <= middle[guest]) & (middle[guest] <= latest[host])
        host, guest = host[near], guest[near]
        apart = _distances(runs, times, groups.offsets, host, guest) / np.minimum(
            width[host], 2 * width[guest]
        )
        distance = np.hypot(apart / _TIME_REACH, (mass[host] - mass[guest]) / _MASS_REACH)
        np.minimum.at(least, guest, distance)
        best = distance == least[guest]
        hosts[guest[best]] = host[best]
    return hosts


@njit(nogil=True, cache=True)
def _distances(runs: Ints, times: Floats, offsets: Ints, hosts: Ints, guests: Ints) -> Floats:
    """Mean seconds from a guest's peaks to its host's path; infinite if they share too many runs."""
    distances = np.full(len(hosts), np.inf)
    for pair in range(len(hosts)):
        first, stop = offsets[hosts[pair]], offsets[hosts[pair] + 1]
        size = offsets[guests[pair] + 1] - offsets[guests[pair]]
        shared, total = 0, 0.0
        for i in range(offsets[guests[pair]], offsets[guests[pair] + 1]):
            at = first + np.searchsorted(runs[first:stop], runs[i])
            shared += at < stop and runs[at] == runs[i]
            before, after = max(at - 1, first), min(at, stop - 1)
            total += min(abs(times[i] - times[before]), abs(times[i] - times[after]))
        if shared <= _MOST_SHARED * size:
            distances[pair] = total / size
    return distances


def one_peak_a_run(table: PeakTable, groups: Groups) -> Groups:
    """Where a group has several peaks of one run, keep the most typical and drop the others."""
    owners, rows = groups.owners, groups.rows
    repeats = (np.diff(owners) == 0) & (np.diff(table.run[rows]) == 0)
    if not repeats.any():
        return groups
    rivals = np.flatnonzero(np.append(repeats, False) | np.append(False, repeats))
    contest = np.cumsum(~np.append(False, repeats)[rivals])
    owner, row = owners[rivals], rows[rivals]
    oddness = np.abs(table.time[row] - groups.median(table.time)[owner]) / groups.median(table.width)[owner]
    oddness += 0.5 * np.abs(table.level[row] - groups.median(table.level)[owner])
    losers = rivals[np.lexsort((oddness, contest))][np.diff(contest, prepend=0) == 0]
    sizes = groups.sizes - np.bincount(owners[losers], minlength=len(groups))
    return Groups(np.delete(rows, losers), np.append(0, np.cumsum(sizes)))
