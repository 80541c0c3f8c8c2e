"""Which ions are drawn around a glycan, and as what."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from omicsviewer.gui.plots.coelution import Link, Member
from omicsviewer.methods.glycans.result import GlycanFit, Ions
from omicsviewer.model.molecule import Ion, Molecule

_NODES = 20  # as many names as fit beside the ring


@dataclass(frozen=True)
class Seen:
    """An ion near the chosen glycan."""

    index: int  # in the run's `Ions`
    ion: Ion
    molecule: Molecule
    owner: int  # the molecule's place in the fit
    is_own: bool = False
    taken_out: bool = False  # of its glycan, by the analyst


def name_of(molecule: Molecule) -> str:
    return molecule.compositions[0] if molecule.compositions else f"{molecule.mass:.4f} Da"


def nearby(fit: GlycanFit, own: Sequence[int]) -> list[int]:
    """`own`, then the ions that correlate best with any of them, molecule by molecule.

    The threshold plays no part, so the same ions can stay in their places while it moves.
    """
    best = np.zeros(len(fit.representatives))
    for near, far in (fit.edges.T, fit.edges.T[::-1]):
        touching = np.isin(near, fit.representatives[list(own)])
        np.maximum.at(best, far[touching], fit.correlations[touching])
    best[fit.representatives[list(own)]] = 1
    best = best[fit.representatives]
    best[list(own)] = 0
    others = np.argsort(-best, kind="stable")[: max(min(_NODES - len(own), np.count_nonzero(best)), 0)]
    owners = {ion: owner for owner, members in enumerate(fit.members) for ion in members}
    return [*own, *sorted(others.tolist(), key=lambda ion: (owners[ion], ion))]


def seen_as(
    fit: GlycanFit, own: Mapping[int, Ion], chosen: Molecule, corrected: Mapping[int, Molecule]
) -> dict[int, Seen]:
    """Every ion by its index. `corrected` has the analyst's version of some of the fit's molecules."""
    seen = {}
    for owner, members in enumerate(fit.members):
        fitted = fit.molecules[owner]
        molecule = corrected.get(owner, fitted)
        kept = {(ion.mz, ion.charge): ion for ion in molecule.ions}
        for index, ion in zip(members, fitted.ions, strict=True):
            if index in own:
                seen[index] = Seen(index, own[index], chosen, owner, is_own=True)
            else:
                now = kept.get((ion.mz, ion.charge))
                seen[index] = Seen(index, now or ion, molecule, owner, taken_out=now is None)
    return seen


def members_of(shown: Sequence[Seen], fit: GlycanFit, shades: dict[int, int]) -> list[Member]:
    """`shades` remembers the colour of each molecule by its strongest ion, and grows."""

    def member(seen: Seen) -> Member:
        ion, molecule = seen.ion, seen.molecule
        is_alone = seen.taken_out or (len(molecule.ions) == 1 and not molecule.compositions)
        shade = None
        if seen.is_own:
            shade = 0
        elif not is_alone:
            shade = shades.setdefault(fit.members[seen.owner][0], len(shades) + 1)
        whose = f"taken out of {name_of(molecule)}" if seen.taken_out else f"of {name_of(molecule)}"
        details = f"m/z {ion.mz:.4f}  ·  {ion.label} {whose}"
        return Member(seen.index, f"{ion.mz:.2f}  {ion.label}", shade, ion.abundance, details)

    return [member(seen) for seen in shown]


def links_of(indices: Sequence[int], fit: GlycanFit, threshold: float) -> list[Link]:
    """Charge states of one mass are linked whatever the threshold; their correlation is NaN."""
    places = {index: place for place, index in enumerate(indices)}
    kept = np.isin(fit.edges, indices).all(axis=1) & (fit.correlations >= threshold)
    edges = zip(fit.edges[kept].tolist(), fit.correlations[kept].tolist(), strict=True)
    states = ((index, int(fit.representatives[index])) for index in indices)
    return [(places[first], places[second], correlation) for (first, second), correlation in edges] + [
        (places[index], places[strongest], np.nan)
        for index, strongest in states
        if strongest != index and strongest in places
    ]


def span_of(ions: Ions, own: Sequence[int]) -> tuple[float, float]:
    """The glycan's peak with a margin."""
    start, end = float(ions.rt_start[list(own)].min()), float(ions.rt_end[list(own)].max())
    return start - 0.15 * (end - start), end + 0.15 * (end - start)
