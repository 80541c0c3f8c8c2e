"""The analyst's verdicts on molecules, and corrections of peptides. Each call is one edit."""

from collections.abc import Sequence
from dataclasses import replace

from omicsviewer.methods.chemistry.ion_forms import ion_label
from omicsviewer.model.errors import InputError
from omicsviewer.model.feature import Verdict
from omicsviewer.model.molecule import PROTON, Ion, Molecule
from omicsviewer.study.annotation import records
from omicsviewer.study.annotation.molecules import MoleculeRow, review_key
from omicsviewer.study.annotation.records import MoleculeReview
from omicsviewer.study.feature_edits import listed
from omicsviewer.study.storage.log import Edit
from omicsviewer.study.study import Study

ISOTOPE = 1.00286  # Da between a peptide's first isotopes
MAX_MASS = 1e6
MAX_NAME = 500
_NO_CHANGE = 1e-7  # Da


def set_verdict(study: Study, rows: Sequence[MoleculeRow], verdict: Verdict) -> None:
    """Accept, reject, or go back to unreviewed. Corrections stay."""
    with study.store.lock:
        reviews = [review_of(study, row) for row in rows]
        writes = {
            (records.REVIEW, review_key(row)): _or_nothing(replace(review, verdict=verdict))
            for row, review in zip(rows, reviews, strict=True)
        }
        old = ", ".join(sorted({review.verdict.value for review in reviews}))
        subject = listed([row.title for row in rows], "molecules")
        study.store.write(writes, Edit("Verdict", subject, old, verdict.value))


def set_mass(study: Study, row: MoleculeRow, mass: float) -> None:
    """Its ions keep their charges and move with it. See also `shift_isotope` and `set_charge`."""
    molecule = review_of(study, row).molecule
    ions = tuple(replace(ion, mz=ion.mz + (mass - molecule.mass) / abs(ion.charge)) for ion in molecule.ions)
    _set_mass(study, row, replace(molecule, mass=mass, ions=ions))


def shift_isotope(study: Study, row: MoleculeRow, steps: int) -> None:
    """The monoisotopic peak is `steps` isotopes higher, or lower if that is negative."""
    set_mass(study, row, review_of(study, row).molecule.mass + steps * ISOTOPE)


def set_charge(study: Study, row: MoleculeRow, charge: int) -> None:
    """The strongest ion has this many charges. The other ions fit only the old mass, and are dropped."""
    molecule = review_of(study, row).molecule
    if charge < 1:
        raise InputError(f"The charge must be 1 or more, not {charge}.")
    old = molecule.ions[0]
    if charge != abs(old.charge):
        signed = charge if old.charge > 0 else -charge
        ion = Ion(old.mz, signed, ion_label(signed), old.abundance)
        mass = old.mz * charge - signed * PROTON
        _set_mass(study, row, replace(molecule, mass=mass, ions=(ion,), abundance=ion.abundance))


def _set_mass(study: Study, row: MoleculeRow, molecule: Molecule) -> None:
    if not 0 < molecule.mass <= MAX_MASS:
        raise InputError(f"The mass must be above 0 and at most {MAX_MASS:,.0f} Da, not {molecule.mass:g}.")
    review = review_of(study, row)
    if abs(molecule.mass - review.fitted.mass) < _NO_CHANGE and molecule.charges == review.fitted.charges:
        molecule = review.fitted  # an isotope up and down again is no correction
    edit = Edit("Mass", row.title, f"{review.molecule.mass:.4f} Da", f"{molecule.mass:.4f} Da")
    write_review(study, row, replace(review, molecule=molecule), edit)


def set_name(study: Study, row: MoleculeRow, name: str) -> None:
    """A sequence or any other name. An empty one removes it."""
    name = " ".join(name.split())
    if len(name) > MAX_NAME:
        raise InputError(f"The name has {len(name):,} characters. Shorten it to {MAX_NAME}.")
    with study.store.lock:
        review = review_of(study, row)
        write_review(study, row, replace(review, name=name), Edit("Name", row.title, review.name, name))


def clear_correction(study: Study, row: MoleculeRow) -> None:
    """Back to the molecule as it was fitted, without a name. The verdict stays."""
    with study.store.lock:
        review = review_of(study, row)
        cleared = MoleculeReview(review.fitted, review.fitted, review.verdict)
        write_review(study, row, cleared, Edit("Correction", row.title, "corrected", "as fitted"))


def write_review(study: Study, row: MoleculeRow, review: MoleculeReview, edit: Edit) -> None:
    study.store.write({(records.REVIEW, review_key(row)): _or_nothing(review)}, edit)


def _or_nothing(review: MoleculeReview) -> MoleculeReview | None:
    return None if review.verdict is Verdict.UNREVIEWED and not review.is_corrected else review


def review_of(study: Study, row: MoleculeRow) -> MoleculeReview:
    """What the study holds now, so that a row from before an earlier edit does not take that edit back."""
    review = study.store.get(records.REVIEW, review_key(row))
    if review and review.holds_molecule:
        return review
    molecule = row.fitted or row.molecule
    return MoleculeReview(molecule, molecule, review.verdict if review else Verdict.UNREVIEWED)
