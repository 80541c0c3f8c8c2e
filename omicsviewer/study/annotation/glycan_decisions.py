"""The analyst's corrections of a glycan. Each call is one edit. An ion is named by its place in the row."""

from dataclasses import replace

import numpy as np

from omicsviewer.methods.chemistry.ion_forms import Adduct, adduct_shift, adducts_of, ion_label, ion_mz
from omicsviewer.methods.glycans.compositions import glycan_masses
from omicsviewer.methods.glycans.parameters import GlycanParameters
from omicsviewer.model.errors import InputError
from omicsviewer.model.glycan import parse_composition
from omicsviewer.model.molecule import PROTON, Ion, Molecule
from omicsviewer.study.annotation import fits, records
from omicsviewer.study.annotation.decisions import review_of, write_review
from omicsviewer.study.annotation.library import glycan_library
from omicsviewer.study.annotation.molecules import MoleculeRow
from omicsviewer.study.storage.log import Edit
from omicsviewer.study.study import Study

_USUAL_PPM = 10.0  # where no fit says better


def set_composition(study: Study, row: MoleculeRow, text: str) -> None:
    """One of those listed, or any other as typed. The ions' errors then show how well it fits."""
    name, review = str(parse_composition(text)), review_of(study, row)
    molecule = review.molecule
    others = review.fitted.compositions if molecule.mass == review.fitted.mass else molecule.compositions
    chosen = _with_errors(study, row, replace(molecule, compositions=tuple(dict.fromkeys([name, *others]))))
    edit = Edit("Composition", row.title, "".join(molecule.compositions[:1]), name)
    write_review(study, row, replace(review, molecule=chosen, composition_chosen=True), edit)


def adduct_choices(ion: Ion) -> list[str]:
    """The labels that an ion of this charge can have, the plain one first."""
    return list(_adducts(ion.charge))


def set_adduct(study: Study, row: MoleculeRow, ion: int, label: str) -> None:
    """The glycan's mass follows its strongest ion; if it moves, compositions are matched anew."""
    ions = list(review_of(study, row).molecule.ions)
    old = ions[ion]
    if label not in _adducts(old.charge):
        raise InputError(f"This ion cannot be {label}. Choose one of {', '.join(adduct_choices(old))}.")
    if label != old.label:
        ions[ion] = replace(old, label=label)
        _set_ions(study, row, ions, Edit(f"Ion {old.mz:.4f}", row.title, old.label, label))


def remove_ion(study: Study, row: MoleculeRow, ion: int) -> None:
    """Its abundance no longer counts for the glycan."""
    ions = list(review_of(study, row).molecule.ions)
    if len(ions) == 1:
        raise InputError("This is the glycan's only ion. Reject the glycan instead.")
    old = ions.pop(ion)
    _set_ions(study, row, ions, Edit(f"Ion {old.mz:.4f}", row.title, old.label, "removed"))


def _adducts(charge: int) -> dict[str, Adduct]:
    return {ion_label(charge, adduct): adduct for adduct in adducts_of(charge)}


def _adduct(ion: Ion) -> Adduct:
    return _adducts(ion.charge).get(ion.label, ())


def _used(study: Study, row: MoleculeRow) -> tuple[GlycanParameters, float]:
    """The parameters of the run's fit, and its systematic error in ppm."""
    fit = study.store.get(records.GLYCAN_FIT, fits.shown_key(study, row.kind, row.run))
    return (fit.used, fit.offset_ppm) if fit else (study.settings(records.GLYCAN_PARAMETERS), 0.0)


def _set_ions(study: Study, row: MoleculeRow, ions: list[Ion], edit: Edit) -> None:
    review, (parameters, offset) = review_of(study, row), _used(study, row)
    tolerance = parameters.mass_tolerance or _USUAL_PPM
    masses = np.array([i.mz * abs(i.charge) - i.charge * PROTON - adduct_shift(_adduct(i)) for i in ions])
    if masses[0] <= 0:
        raise InputError(f"An ion of m/z {ions[0].mz:.4f} is too light to be {ions[0].label}.")
    abundances = np.array([ion.abundance for ion in ions])
    agreeing = np.abs(masses / masses[0] - 1) <= 2e-6 * tolerance
    mass = float(np.average(masses[agreeing], weights=abundances[agreeing]))
    molecule = replace(review.molecule, ions=tuple(ions), mass=mass, abundance=float(abundances.sum()))
    moved = abs(mass / review.molecule.mass - 1) > 2e-6 * tolerance
    if moved and not review.composition_chosen:
        matches = glycan_library(study, parameters).matches(mass / (1 + 1e-6 * offset), tolerance)
        molecule = replace(molecule, compositions=tuple(match.name for match in matches))
    write_review(study, row, replace(review, molecule=_with_errors(study, row, molecule)), edit)


def _with_errors(study: Study, row: MoleculeRow, molecule: Molecule) -> Molecule:
    mass = molecule.mass
    if molecule.compositions:
        used, _ = _used(study, row)
        mass = float(
            glycan_masses(parse_composition(molecule.compositions[0]), used.derivative, used.reduced)
        )
    ions = (
        replace(i, error_ppm=(i.mz / ion_mz(mass, i.charge, _adduct(i)) - 1) * 1e6) for i in molecule.ions
    )
    return replace(molecule, ions=tuple(ions))
