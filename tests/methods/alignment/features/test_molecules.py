import numpy as np
import pytest

from omicsviewer.methods.alignment.features.molecules import link_molecules
from omicsviewer.model.molecule import Molecule
from omicsviewer.model.progress import Progress
from omicsviewer.model.samples import Design


def cohort(seed, runs, count=150, timed=True):
    """Each molecule's abundance tells which it is. Times drift by up to several widths, and a tenth are isomers."""
    rng = np.random.default_rng(seed)
    mass, rt = np.geomspace(800, 4000, count), rng.uniform(100, 1500, count)
    if timed:
        mass[::10], rt[::10] = mass[1::10], rt[1::10] + 90
    found = []
    for _ in range(runs):
        times = rt * rng.uniform(0.985, 1.015) + rng.uniform(-20, 20) + rng.normal(0, 1, count)
        masses, times = mass * (1 + rng.normal(0, 2e-6, count)), times if timed else times * np.nan
        present = rng.permutation(count)[: int(0.85 * count)]
        found.append(
            [Molecule(masses[i], times[i], times[i] - 12, times[i] + 12, 1000.0 + i, ()) for i in present]
        )
    return found


def link(found, sure=None):
    sure = sure or [[True] * len(run) for run in found]
    linked = link_molecules(found, sure, Design.plain(len(found)), 10, Progress())
    return [[run[k].abundance for run, k in zip(found, row, strict=True) if k >= 0] for row in linked.members]


@pytest.mark.parametrize(("runs", "timed"), [(1, True), (2, True), (9, True), (1, False), (5, False)])
def test_each_molecule_gets_one_row(runs, timed):
    found = cohort(runs, runs, timed=timed)
    rows = link(found)
    assert all(len(set(row)) == 1 for row in rows)
    assert len(rows) == len({molecule.abundance for run in found for molecule in run})
    assert sum(map(len, rows)) == sum(map(len, found))


def test_doubtful_molecules_fill_gaps_but_make_no_row():
    found = cohort(0, 4)
    doubtful = [
        [m.abundance < 1010 or (run == 2 and m.abundance < 1060) for m in each]
        for run, each in enumerate(found)
    ]
    rows = link(found, [[not flag for flag in flags] for flags in doubtful])
    assert min(min(row) for row in rows) >= 1010
    filled = next(m.abundance for m in found[2] if 1010 <= m.abundance < 1060)
    assert [filled] * sum(m.abundance == filled for run in found for m in run) in rows


def test_no_molecules_give_no_rows():
    assert link([[], []]) == []
