from itertools import product

import numpy as np
import pytest

from omicsviewer.methods.chemistry import adducts
from omicsviewer.methods.chemistry.adducts import explain
from omicsviewer.methods.chemistry.ion_forms import adduct_cost, adduct_shift, adducts_of, ion_label, ion_mz
from omicsviewer.methods.glycans.library import GlycanLibrary
from omicsviewer.model.errors import InputError
from omicsviewer.model.molecule import PROTON

# Wang 2017, tables 3.2 and 3.3: mass as if protonated, intensity, the glycan's mass, and the label at each
# charge. The paper calls the ions at 2276.171 and 2188.120 H+K, which is 1.05 Da lighter.
BLOCK = [
    (2237.167, 181, 2237.167, {2: "2H", 3: "3H"}),
    (2771.411, 137, 2771.411, {3: "3H", 2: "2H"}),
    (2254.194, 116, 2237.167, {2: "H+NH4", 3: "2H+NH4"}),
    (2019.053, 112, 2019.053, {2: "2H"}),
    (2788.440, 77, 2771.411, {3: "2H+NH4", 2: "H+NH4"}),
    (2271.220, 53, 2237.167, {2: "2NH4", 3: "H+2NH4"}),
    (2149.113, 43, 2149.113, {2: "2H", 3: "3H"}),
    (2805.465, 38, 2771.411, {3: "H+2NH4", 2: "2NH4"}),
    (2166.142, 26, 2149.113, {2: "H+NH4"}),
    (1870.975, 20, 1870.975, {2: "2H"}),
    (2276.171, 17, 2237.167, {2: "NH4+Na"}),
    (2793.393, 14, 2771.411, {3: "2H+Na"}),
    (2183.167, 14, 2149.113, {2: "2NH4"}),
    (2259.152, 13, 2237.167, {2: "H+Na"}),
    (2809.397, 13, 2771.411, {3: "2H+K"}),
    (2822.491, 7, 2771.411, {3: "3NH4"}),
    (2188.120, 6, 2149.113, {2: "NH4+Na"}),
]
SERUM = GlycanLibrary(None, "permethylated", True).masses


def doubly_charged(masses, **options):
    return explain(np.array(masses) / 2 + PROTON, [2] * len(masses), np.arange(len(masses), 0, -1), **options)


@pytest.mark.parametrize("library", [None, SERUM])
def test_block_of_the_paper_by_mass_alone(library):
    rows = [
        (mass / z + PROTON, z, height, glycan, f"[M+{label}]{z}+")
        for mass, height, glycan, labels in BLOCK
        for z, label in labels.items()
    ]
    mz, charge, abundance, glycan, labels = zip(*rows, strict=True)
    found = explain(mz, charge, abundance, 12, library)  # the paper's potassium ion is 10.7 ppm off
    assert len(found) == 5
    for molecule in found:
        assert molecule.labels == tuple(labels[ion] for ion in molecule.ions)
        assert [glycan[ion] for ion in molecule.ions] == pytest.approx(
            [molecule.mass] * len(molecule.ions), abs=0.005
        )


@pytest.mark.parametrize("library", [None, SERUM])
def test_ambiguous_case_once_shapes_have_parted_it(library):
    (a,) = doubly_charged([1787.942, 1804.964], library_masses=library)
    (b,) = doubly_charged([1770.926, 1787.952, 1792.913], library_masses=library)
    assert a.labels == ("[M+2H]2+", "[M+H+NH4]2+")
    assert b.labels == ("[M+2H]2+", "[M+H+NH4]2+", "[M+H+Na]2+")
    assert (a.mass, b.mass) == pytest.approx((1787.942, 1770.926), abs=0.003)


def test_two_ions_are_never_the_same_form_of_one_molecule():
    found = doubly_charged([1787.942, 1770.926, 1804.964, 1787.952, 1792.913])
    assert sorted(sorted(molecule.ions) for molecule in found) == [[0, 2], [1, 3, 4]]


def test_lone_ion_keeps_its_other_reading():
    (molecule,) = doubly_charged([2237.170], library_masses=SERUM)
    assert molecule.labels == ("[M+2H]2+",)
    assert any(other.labels == ("[M+H+NH4]2+",) and other.in_library for other in molecule.alternatives)


def test_hexose_with_sodium_against_fucose_with_potassium():
    with_fucose, with_hexose = 1624.5973, 1640.5922
    library = np.array([with_fucose, with_hexose])
    sodiated = with_hexose + adduct_shift(("Na",))
    (lone,) = doubly_charged([sodiated], tolerance_ppm=20, library_masses=library)
    assert [lone.labels, lone.alternatives[0].labels] == [("[M+H+Na]2+",), ("[M+H+K]2+",)]
    (pair,) = doubly_charged(
        [with_fucose, with_fucose + adduct_shift(("K",))], tolerance_ppm=20, library_masses=library
    )
    assert pair.labels == ("[M+2H]2+", "[M+H+K]2+")


def test_library_parts_neugc_from_neuac_which_look_like_two_adducts():
    masses = np.array([2222.7830, 2238.7779])
    assert len(doubly_charged(masses, tolerance_ppm=15)) == 1
    assert [one.labels for one in doubly_charged(masses, tolerance_ppm=15, library_masses=masses)] == [
        ("[M+2H]2+",)
    ] * 2


def test_formate_of_agp():
    (molecule,) = explain([1110.3810, 755.2501, 739.917], [-2, -3, -3], [175905, 2573, 900])
    assert molecule.labels == ("[M-2H]2-", "[M+HCOOH-3H]3-", "[M-3H]3-")
    assert molecule.mass == pytest.approx(2222.783, abs=0.01)
    assert ion_mz(2222.7830, -3, ("HCOOH",)) == pytest.approx(755.2556, abs=1e-4)


def test_labels_of_single_charges():
    assert [ion_label(z, adduct) for z in (1, -1) for adduct in adducts_of(z)] == [
        "[M+H]+",
        "[M+NH4]+",
        "[M+Na]+",
        "[M+K]+",
        "[M-H]-",
        "[M+HCOOH-H]-",
    ]


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [[items[0]], *rest]
        for place in range(len(rest)):
            yield [*rest[:place], [items[0], *rest[place]], *rest[place + 1 :]]


def cheapest_molecule(plain, library):
    """Every adduct for every ion, and every ion as the one that gives the mass."""
    costs = [np.inf]
    for forms in product(adducts_of(1), repeat=len(plain)):
        masses = [mass - adduct_shift(form) for mass, form in zip(plain, forms, strict=True)]
        for anchor, form in enumerate(forms):
            width = plain[anchor] * 1e-5
            errors = [abs(mass - masses[anchor]) / width for mass in masses]
            if max(errors) <= 1 and len(set(forms)) == len(forms):
                miss = abs(library - masses[anchor]).min() / width
                costs.append(
                    adducts.MOLECULE_COST
                    + adducts.NO_PLAIN_ION_COST * bool(form)
                    + sum(map(adduct_cost, forms))
                    + adducts.ERROR_COST * sum(error**2 for error in errors)
                    - (miss <= 1) * (adducts.LIBRARY_GAIN - adducts.LIBRARY_ERROR_COST * miss**2)
                )
    return min(costs)


@pytest.mark.parametrize("seed", range(15))
def test_cost_is_that_of_brute_force(seed):
    rng = np.random.default_rng(seed)
    shifts = np.array([adduct_shift(form) for form in adducts_of(1)])
    molecules = 1000 + shifts  # each is where an adduct of the first would be
    plain = rng.choice(molecules, 5) + rng.choice(shifts, 5) + rng.normal(0, 0.003, 5)
    library = np.sort(rng.choice(molecules, 2))
    costs = {}
    for group in {tuple(group) for way in partitions(list(range(5))) for group in way}:
        costs[group] = cheapest_molecule(plain[list(group)].tolist(), library) if len(group) < 5 else np.inf
    best = min(sum(costs[tuple(group)] for group in way) for way in partitions(list(range(5))))
    found = explain(plain + PROTON, [1] * 5, rng.random(5), 10, library)
    assert sum(molecule.cost for molecule in found) == pytest.approx(best)


def test_molecule_with_more_ions_than_the_exact_search_takes():
    forms = adducts_of(3)
    (molecule,) = explain(
        [ion_mz(3000, 3, form) for form in forms], [3] * len(forms), range(len(forms), 0, -1)
    )
    assert molecule.adducts == forms
    assert molecule.errors_ppm == pytest.approx([0] * len(forms), abs=1e-6)


def test_no_ions_and_bad_ions():
    assert explain([], [], []) == []
    for mz, charge in ((500, 0), (np.nan, 1), (-3, 1)):
        with pytest.raises(InputError):
            explain([mz], [charge], [1])
