"""A run's molecules as the analyst sees them: the fit, with the decisions that belong to each place."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from omicsviewer.model.feature import Verdict
from omicsviewer.model.molecule import Ion, Molecule
from omicsviewer.study.annotation import fits, records
from omicsviewer.study.annotation.records import GLYCANS, MoleculeReview, TimeRange
from omicsviewer.study.study import Study

_SAME_PPM = 25.0  # how far a refit may move a mass; well under an isotope up to 20 kDa
_SAME_AVERAGE_PPM = 500.0
_LIGHTEST_GLYCAN = 340.0  # Da: two hexoses
_SAME_SECONDS = 1.0  # the least reach in time; else it is half the peak's span


@dataclass(frozen=True)
class MoleculeRow:
    id: str  # unique in its run; a molecule with a decision keeps it through every refit
    kind: str
    run: str
    molecule: Molecule  # as the analyst accepted or corrected it, else as fitted
    verdict: Verdict
    counts: bool  # accepted; or unreviewed and probable enough, or a glycan with a composition or two ions
    name: str = ""  # the analyst's
    corrected: bool = False
    index: int | None = None  # its place in the present fit; None if only a decision keeps it
    fitted: Molecule | None = None  # what the present fit has there
    scans: TimeRange | None = None  # the scans that were summed, if it is not of the whole run

    @property
    def title(self) -> str:
        molecule = self.molecule
        at = "" if math.isnan(molecule.rt) else f" at {molecule.rt:.0f} s"
        return f"{molecule.mass:.4f} Da{at} in {self.run}"


def rows(study: Study, kind: str, run: str) -> list[MoleculeRow]:
    """By mass and time. They are of the last fit if that is stale; see `fits.state`."""
    with study.store.lock:
        fit = fits.shown(study, kind, run)
        scans = fit.scans if fit else fits.scan_range(study, kind, run)
        reviews = _reviews(study, _prefix(kind, run, scans))
        threshold = study.settings(records.THRESHOLD).min_probability
    molecules = fit.molecules if fit else ()

    def row(key: str, index: int | None, review: MoleculeReview | None) -> MoleculeRow:
        fitted = None if index is None else molecules[index]
        molecule = review.molecule if review and review.holds_molecule else fitted
        assert molecule is not None
        verdict = review.verdict if review else Verdict.UNREVIEWED
        likely = _is_glycan(molecule) if kind == GLYCANS else molecule.probability >= threshold
        counts = verdict is Verdict.ACCEPTED or (verdict is Verdict.UNREVIEWED and likely)
        name, corrected = (review.name, review.is_corrected) if review else ("", False)
        return MoleculeRow(key, kind, run, molecule, verdict, counts, name, corrected, index, fitted, scans)

    places = _places(reviews, molecules)
    found = [row(key, places.get(key), r) for key, r in reviews.items() if key in places or r.holds_molecule]
    taken, reviewed = set(reviews), set(places.values())
    if kind == GLYCANS:
        reviewed |= _parts_of_held(reviews, molecules)
    found += [row(_new_id(m, taken), i, None) for i, m in enumerate(molecules) if i not in reviewed]
    return sorted(found, key=lambda r: (r.molecule.mass, r.molecule.rt, r.id))


def rows_by_run(study: Study, kind: str) -> dict[str, list[MoleculeRow]]:
    """Of the included runs that have been fitted, in run order."""
    return {run: rows(study, kind, run) for run in fits.fitted_runs(study, kind)}


def review_key(row: MoleculeRow) -> str:
    return _prefix(row.kind, row.run, row.scans) + row.id


def _prefix(kind: str, run: str, scans: TimeRange | None) -> str:
    return f"{kind}\n{run}\n{'' if scans is None else f'{scans[0]:.3f}-{scans[1]:.3f}'}\n"


def _reviews(study: Study, prefix: str) -> dict[str, MoleculeReview]:
    keys = (key for key in study.store.keys(records.REVIEW) if key.startswith(prefix))
    return {key.removeprefix(prefix): study.store.require(records.REVIEW, key) for key in keys}


def _is_glycan(molecule: Molecule) -> bool:
    """Ions that agree on a mass are evidence even where the library lacks it, as for G2 of Wang 2017."""
    return bool(molecule.compositions) or (len(molecule.ions) > 1 and molecule.mass >= _LIGHTEST_GLYCAN)


def _parts_of_held(reviews: dict[str, MoleculeReview], molecules: Sequence[Molecule]) -> set[int]:
    """What a later grouping split off a glycan that the analyst holds whole, and which must not count twice."""
    times = np.array([molecule.rt for molecule in molecules])
    return {
        index
        for held in (review.molecule for review in reviews.values() if review.holds_molecule)
        for index in np.flatnonzero((times >= held.rt_start) & (times <= held.rt_end)).tolist()
        if all(any(_is_same_ion(ion, own) for own in held.ions) for ion in molecules[index].ions)
    }


def _is_same_ion(one: Ion, other: Ion) -> bool:
    """By abundance too, since an isomer's ion has the same m/z."""
    same_mz = one.charge == other.charge and math.isclose(one.mz, other.mz, rel_tol=1e-6)
    return same_mz and math.isclose(one.abundance, other.abundance, rel_tol=0.05)


def _new_id(molecule: Molecule, taken: set[str]) -> str:
    key = f"M{molecule.mass:.4f}" + ("" if math.isnan(molecule.rt) else f"T{molecule.rt:.1f}")
    while key in taken:
        key += "+"
    taken.add(key)
    return key


def _places(reviews: dict[str, MoleculeReview], molecules: Sequence[Molecule]) -> dict[str, int]:
    """The molecule that each decision is about, nearest pairs first and each only once.

    A corrected one is sought where it was fitted and, failing that, where the analyst put it.
    """
    masses, times = np.array([(m.mass, m.rt) for m in molecules]).reshape(-1, 2).T
    pairs = []
    for key, review in reviews.items():
        for rank, seen in enumerate((review.fitted, review.molecule)):
            ppm = _SAME_AVERAGE_PPM if seen.is_average else _SAME_PPM
            reach = np.fmax((seen.rt_end - seen.rt_start) / 2, _SAME_SECONDS)
            in_mass = np.abs(masses / seen.mass - 1) * 1e6 / ppm
            in_time = np.nan_to_num(np.abs(times - seen.rt) / reach)
            near = np.flatnonzero((in_mass <= 1) & (in_time <= 1)).tolist()
            pairs += [(rank, in_mass[i] + in_time[i], key, i) for i in near]
    places: dict[str, int] = {}
    used: set[int] = set()
    for _, _, key, index in sorted(pairs):
        if key not in places and index not in used:
            places[key] = index
            used.add(index)
    return places
