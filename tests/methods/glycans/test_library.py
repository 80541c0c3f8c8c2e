import numpy as np
import pytest

from omicsviewer.methods.glycans.compositions import glycan_masses
from omicsviewer.methods.glycans.library import GlycanLibrary, n_glycans
from omicsviewer.model.errors import InputError
from omicsviewer.model.glycan import parse_composition

AGP = {
    "HexNAc4Hex5NeuAc2": 2222.7830,
    "HexNAc5Hex6NeuAc3": 2879.0106,
    "HexNAc5Hex6Fuc1NeuAc3": 3025.0685,
    "HexNAc6Hex7NeuAc3": 3244.1428,
    "HexNAc6Hex7NeuAc4": 3535.2382,
    "HexNAc6Hex7Fuc1NeuAc4": 3681.2961,
}
# Wang 2017, sections 3.4.1 and 3.4.2: observed, reduced and permethylated.
SERUM = {
    "HexNAc4Hex5Fuc1": 2237.167,
    "HexNAc4Hex4NeuAc1": 2220.140,
    "HexNAc3Hex4Fuc1": 1787.942,
    "HexNAc3Hex3NeuAc1": 1770.926,
}


def test_glycans_of_agp_come_first_even_8_ppm_low():
    library = GlycanLibrary()
    for name, mass in AGP.items():
        best = library.matches(mass * (1 - 8e-6), 15)[0]
        assert (best.name, best.mass) == (name, pytest.approx(mass, abs=1e-4))
        assert best.error_ppm == pytest.approx(-8, abs=0.05)


def test_masses_of_the_paper():
    for name, mass in SERUM.items():
        assert glycan_masses(parse_composition(name), "permethylated", True) == pytest.approx(mass, rel=6e-6)
    assert GlycanLibrary(None, "permethylated", True).matches(2237.167, 10)[0].name == "HexNAc4Hex5Fuc1"


@pytest.mark.parametrize(
    ("name", "derivative", "reduced", "formula"),
    [
        ("Hex1", "native", False, "C6H12O6"),
        ("Hex1", "native", True, "C6H14O6"),
        ("Hex1", "permethylated", False, "C11H22O6"),
        ("Hex1", "permethylated", True, "C12H26O6"),
        ("Fuc1", "permethylated", False, "C10H20O5"),
        ("NeuGc1", "native", False, "C11H19NO10"),
        ("NeuGc1", "permethylated", False, "C19H35NO10"),
        ("H5N4S2", "native", False, "C84H138N6O62"),
        ("H5N2", "permethylated", False, "C69H124N2O36"),
    ],
)
def test_masses_agree_with_pyopenms(name, derivative, reduced, formula):
    from pyopenms import EmpiricalFormula

    mass = glycan_masses(parse_composition(name), derivative, reduced)
    assert mass == pytest.approx(EmpiricalFormula(formula).getMonoWeight(), rel=3e-8)


def test_matches_are_all_within_the_tolerance_and_no_others():
    library = GlycanLibrary(n_glycans("mammal"))
    for mass in np.random.default_rng(0).choice(library.masses, 30) + 0.02:
        near = np.flatnonzero(abs(mass / library.masses - 1) <= 30e-6)
        assert {match.name for match in library.matches(mass, 30)} == {
            str(library.compositions[i]) for i in near
        }


def test_isomers_are_both_listed_the_usual_one_first():
    names = [match.name for match in GlycanLibrary(n_glycans("mammal")).matches(1931.6876, 5)]
    assert names == ["HexNAc4Hex5NeuAc1", "HexNAc4Hex4Fuc1NeuGc1"]


def test_rules_of_the_pathway():
    human = set(n_glycans())
    assert all(parse_composition(name) in human for name in ("H9N2", "H3N2F1", "H3N5F1", "H6N3S1", "H8N7S4"))
    assert not any(
        parse_composition(name) in human for name in ("H3N4S2", "H5N2S1", "H5N4G1", "H9N4", "H5N1")
    )


def test_empty_library_and_unknown_choices():
    assert GlycanLibrary([]).matches(2000, 10) == []
    with pytest.raises(InputError, match="derivative"):
        GlycanLibrary(None, "labelled")
    with pytest.raises(InputError, match="organism"):
        n_glycans("yeast")
