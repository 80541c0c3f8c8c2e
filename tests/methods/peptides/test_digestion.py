import numpy as np
import pyopenms as oms
import pytest

from omicsviewer.methods.peptides.digestion import DigestParameters, digest


@pytest.mark.parametrize("missed", [0, 2])
def test_peptides_and_masses_are_those_of_openms(missed):
    rng = np.random.default_rng(missed)
    proteins = ["".join(rng.choice(list("ACDEFGHIKLMNPQRSTVWYKRP"), size)) for size in (1, 7, 300, 40, 500)]
    enzyme, expected = oms.ProteaseDigestion(), []
    enzyme.setMissedCleavages(missed)
    for number, protein in enumerate(proteins):
        peptides = []
        enzyme.digest(oms.AASequence.fromString(protein), peptides, 5, 0)
        expected += [(number, peptide.toString(), peptide.getMonoWeight()) for peptide in peptides]
    found = digest(proteins, DigestParameters(missed, carbamidomethyl=False))
    ours = sorted((found.protein[k], found.sequence(k), found.mass[k]) for k in range(len(found.mass)))
    assert [row[:2] for row in ours] == [row[:2] for row in sorted(expected)]
    assert [row[2] for row in ours] == pytest.approx([row[2] for row in sorted(expected)], abs=1e-4)


def test_modifications_and_unknown_residues():
    found = digest(["AMCDEKGGXGGR"], DigestParameters(0, oxidation=True))
    modified = ("AMC(Carbamidomethyl)DEK", "AM(Oxidation)C(Carbamidomethyl)DEK")
    assert found.mass == pytest.approx(
        [oms.AASequence.fromString(s).getMonoWeight() for s in modified], abs=1e-4
    )
