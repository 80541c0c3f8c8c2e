"""Molecules across runs: as the rows of a table, and as targets for Align."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.alignment.features.molecules import link_molecules
from omicsviewer.model.errors import InputError
from omicsviewer.model.feature import Verdict
from omicsviewer.model.molecule import Ion, Molecule
from omicsviewer.model.peak_list import PeakList
from omicsviewer.model.peaks import Peaks
from omicsviewer.model.progress import Progress
from omicsviewer.model.samples import Design
from omicsviewer.model.table import Table
from omicsviewer.study import run_edits, tables
from omicsviewer.study.annotation import fits, matching, molecules, records
from omicsviewer.study.annotation.molecules import MoleculeRow
from omicsviewer.study.storage.log import Edit
from omicsviewer.study.storage.store import digest_of
from omicsviewer.study.study import Study

STEP = "annotate"
_SAME_PPM, _SAME_AVERAGE_PPM = 20.0, 1000.0  # between runs


@dataclass(frozen=True)
class _Across:
    runs: tuple[str, ...]
    members: list[dict[int, MoleculeRow]]  # for each molecule, by the index of the run
    mass: list[float]
    rt: list[float]  # corrected; NaN for lone spectra


def version(study: Study, kind: str) -> str:
    """Changes whenever the table of these molecules may have."""
    store = study.store
    with store.lock:
        found = [
            store.digest(records.FIT, fits.shown_key(study, kind, run))
            for run in fits.fitted_runs(study, kind)
        ]
        decided = [
            store.digest(records.REVIEW, key) for key in store.keys(records.REVIEW) if key.startswith(kind)
        ]
        return digest_of(
            [found, decided, study.settings(records.THRESHOLD) if kind == records.PEPTIDES else None]
        )


def why_no_table(study: Study, kind: str) -> str:
    return "" if fits.fitted_runs(study, kind) else f"Find the {kind} in some runs first."


def why_not_align(study: Study, kind: str) -> str:
    runs = fits.fitted_runs(study, kind)
    found = (
        molecule for run in runs if (fit := fits.shown(study, kind, run)) for molecule in fit.molecules[:1]
    )
    if runs and not all(np.isfinite(molecule.rt) for molecule in found):
        return "Single spectra have no retention times to align."
    return why_no_table(study, kind)


def make_table(study: Study, kind: str, progress: Progress) -> str:
    """Add a table with a row a molecule and a column a run, in one edit. Returns its name."""
    made_from, across = version(study, kind), _across(study, kind, progress)
    values = np.full((len(across.members), len(across.runs)), np.nan)
    for row, members in enumerate(across.members):
        values[row, list(members)] = [member.molecule.abundance for member in members.values()]
    names = _names(study, kind, across)
    annotations = {
        "name": names,
        "mass": tuple(f"{mass:.5f}" for mass in across.mass),
        "mz": tuple(f"{_main_ion(members).mz:.5f}" for members in across.members),
    }
    if np.isfinite(across.rt).all():
        annotations["rt"] = tuple(f"{rt:.3f}" for rt in across.rt)
    method = "BPDA (Sun 2012)" if kind == records.PEPTIDES else "GPA (Wang 2017)"
    description = (
        f"{kind.capitalize()} were found in each run by {method}, and linked across runs by mass and corrected time.",
        "A value is the abundance of all of a molecule's ions.",
    )
    name, writes = tables.table_writes(
        study,
        kind.capitalize(),
        Table(_identifiers(across), across.runs, values, annotations),
        STEP,
        parent=tables.MOLECULES[kind],
        parent_version=made_from,
        description=description,
        parameters=study.settings(records.PARAMETERS[kind]).labelled(),
        scale="linear",
    )
    study.store.write(writes, Edit("Make table", kind, "", name))
    return name


def set_as_targets(study: Study, kind: str, progress: Progress) -> int:
    """Have the next alignment take each molecule's main ion as a feature. Returns how many there are."""
    if reason := why_not_align(study, kind):
        raise InputError(reason)
    across = _across(study, kind, progress)
    mz, unknown = (
        np.array([_main_ion(members).mz for members in across.members]),
        np.full(len(across.rt), np.nan),
    )
    targets = Peaks(mz, np.array(across.rt), *[unknown] * 6)
    run_edits.set_peak_list(study, PeakList(f"the {kind}", targets, (), _names(study, kind, across), True))
    return len(mz)


def _across(study: Study, kind: str, progress: Progress) -> _Across:
    if reason := why_no_table(study, kind):
        raise InputError(reason)
    by_run = molecules.rows_by_run(study, kind)
    rows = [[row for row in each if row.verdict != Verdict.REJECTED] for each in by_run.values()]
    is_average = any(row.molecule.is_average for each in rows for row in each)
    linked = link_molecules(
        [[row.molecule for row in each] for each in rows],
        [[row.counts for row in each] for each in rows],
        Design.of([study.sample(run) for run in by_run]),
        _SAME_AVERAGE_PPM if is_average else _SAME_PPM,
        progress,
    )
    if not len(linked.mass):
        raise InputError(f"No run has {kind} that count. Accept some, or change the settings.")
    members = [{run: rows[run][k] for run, k in enumerate(row) if k >= 0} for row in linked.members.tolist()]
    return _Across(tuple(by_run), members, linked.mass.tolist(), linked.rt.tolist())


def _strongest(members: dict[int, MoleculeRow]) -> Molecule:
    return max((row.molecule for row in members.values()), key=lambda molecule: molecule.abundance)


def _main_ion(members: dict[int, MoleculeRow]) -> Ion:
    return _strongest(members).ions[0]


def _identifiers(across: _Across) -> tuple[str, ...]:
    taken: dict[str, None] = {}
    for mass, rt in zip(across.mass, across.rt, strict=True):
        taken[tables.free_name(f"M{mass:.3f}" + (f"T{rt:.0f}" if np.isfinite(rt) else ""), taken)] = None
    return tuple(taken)


def _names(study: Study, kind: str, across: _Across) -> tuple[str, ...]:
    """The analyst's name or correction, else the composition that most runs gave, else the nearest match."""
    strongest = [_strongest(members) for members in across.members]
    matches = matching.matches(study, strongest) if kind == records.PEPTIDES else [()] * len(strongest)
    names = []
    for members, found in zip(across.members, matches, strict=True):
        rows = list(members.values())
        rows = [row for row in rows if row.corrected or row.name] or rows
        votes = Counter(filter(None, (row.name or next(iter(row.molecule.compositions), "") for row in rows)))
        names.append(votes.most_common(1)[0][0] if votes else found[0].name if found else "")
    return tuple(names)
