from dataclasses import replace

import numpy as np
import pytest

from omicsviewer.formats.runs.reader import read_scans
from omicsviewer.methods.glycans.gpa import find_ions, gpa, group_glycans
from omicsviewer.methods.glycans.library import GlycanLibrary
from omicsviewer.methods.glycans.parameters import GlycanParameters
from omicsviewer.methods.peaks.centroid import centroid_run
from omicsviewer.methods.simulation.glycan_runs import Elution, ambiguous_block, example_masses, serum_block
from omicsviewer.model.errors import Cancelled
from omicsviewer.model.progress import Progress
from omicsviewer.model.run import Run
from tests.methods.glycans import known
from tests.methods.glycans.known import PERMETHYLATED, fit_planted, planted_glycan, planted_run

FORMS = ((2, ()), (3, ()), (2, ("NH4",)))
G1 = 2237.166


@pytest.fixture(scope="module")
def agp(data):
    return gpa(known.read_agp(data), GlycanParameters(), polarity=-1)


@pytest.fixture(scope="module")
def example():
    return find_ions(planted_run(example_masses()), PERMETHYLATED, polarity=1)


@pytest.mark.parametrize("seed", range(2))
def test_the_serum_block_has_the_papers_annotations(seed):
    fit = fit_planted(serum_block(), seed)
    assert known.is_as_planted(fit, serum_block())
    assert fit.molecules[0].compositions == ("HexNAc4Hex5Fuc1",)
    assert fit.molecules[0].abundance == pytest.approx(3.804e9, rel=0.05)


@pytest.mark.parametrize("seed", range(2))
def test_the_ambiguous_case_is_parted_by_shape(seed):
    _, fit = gpa(planted_run(ambiguous_block(), seed), PERMETHYLATED, polarity=1)
    assert known.is_as_planted(fit, ambiguous_block())
    assert [one.compositions[0] for one in fit.molecules] == ["HexNAc3Hex4Fuc1", "HexNAc3Hex3NeuAc1"]
    assert fit.clusters[0] != fit.clusters[1]


@pytest.mark.parametrize("name", known.AGP)
def test_each_known_glycan_of_agp_is_found_once(agp, name):
    assert known.is_found_once(agp[1], name)


def test_the_mass_error_of_agp_is_measured(agp):
    assert -8 < agp[1].offset_ppm < -2
    assert agp[1].warnings == ()


def test_a_formate_that_a_cut_took_returns_to_its_glycan(agp):
    (glycan,) = (one for one in agp[1].molecules if "HexNAc5Hex6Fuc1NeuAc2" in one.compositions)
    assert "[M+HCOOH-3H]3-" in {ion.label for ion in glycan.ions}


@pytest.mark.parametrize("shift", [-7.3, 3.4, 11.2])
def test_a_decoy_library_names_little(agp, shift):
    fit = group_glycans(agp[0], GlycanParameters(), known.decoy_library(shift))
    assert sum(bool(one.compositions) for one in fit.molecules) <= 4


@pytest.mark.parametrize("threshold", [0.5, 0.9, 0.99, 1.0])
def test_every_ion_is_in_one_molecule_at_any_threshold(example, threshold):
    fit = group_glycans(example, replace(PERMETHYLATED, correlation=threshold))
    assert sorted(ion for own in fit.members for ion in own) == list(range(len(example)))
    for molecule, own in zip(fit.molecules, fit.members, strict=True):
        assert [ion.mz for ion in molecule.ions] == example.mz[list(own)].tolist()
    assert np.isin(fit.edges, fit.representatives).all()
    assert fit.correlations.min() < 0.9


def test_the_highest_threshold_parts_adducts_but_not_charges(example):
    fit = group_glycans(example, replace(PERMETHYLATED, correlation=1.0))
    assert len(fit.molecules) == len(example_masses())


def test_an_eic_holds_its_ions_abundance(example):
    for ion in range(len(example)):
        times, values = example.eic(ion)
        assert times[0] < example.rt_start[ion] < example.rt[ion] < example.rt_end[ion] < times[-1]
        assert np.trapezoid(values, times) == pytest.approx(example.abundance[ion], rel=0.1)


def test_resolved_isomers_are_two_glycans_with_their_own_ions():
    planted = planted_glycan("a", G1, FORMS, 1e9, Elution(500)) + planted_glycan(
        "b", G1, FORMS, 4e8, Elution(524)
    )
    fit = fit_planted(planted)
    assert [one.rt for one in fit.molecules] == pytest.approx([500, 524], abs=1.5)
    assert [len(one.ions) for one in fit.molecules] == [3, 3]


@pytest.mark.parametrize("seed", range(2))
def test_noise_does_not_split_a_broad_weak_peak(seed):
    planted = planted_glycan("a", G1, FORMS, 1e7, Elution(500, 40))
    assert known.is_as_planted(fit_planted(planted, seed, flicker=0.3), planted)


@pytest.mark.parametrize(
    ("forms", "ppm"),
    [(FORMS, 15), (((2, ("Na", "Na")),), -8), (((2, ("NH4",)),), 12)],
    ids=["mixed", "sodium only", "ammonium only"],
)
def test_a_glycome_is_named_despite_a_mass_error(forms, ppm):
    planted = known.random_glycome(25, 7, forms, minutes=4)
    fit = fit_planted(planted, ppm=ppm)
    once, whole, false = known.score_glycome(fit, planted)
    assert fit.offset_ppm == pytest.approx(ppm, abs=1)
    assert once >= 24 and whole >= 23 and false <= 1


def test_the_wrong_derivative_is_pointed_out(example):
    assert "Check the derivative" in " ".join(group_glycans(example, GlycanParameters()).warnings)


def test_an_empty_library_leaves_the_groups(example):
    fit = group_glycans(example, PERMETHYLATED, GlycanLibrary([]))
    assert known.is_as_planted(fit, example_masses())
    assert not any(one.compositions for one in fit.molecules)


def test_a_run_of_metabolites_has_no_compositions(data):
    run = centroid_run(read_scans(data / "runs-plasma-qc" / "NZ_20200227_009.mzML"))
    _, fit = gpa(run, GlycanParameters(), polarity=1)
    assert len(fit.molecules) > 20
    assert not any(one.compositions for one in fit.molecules)


@pytest.mark.parametrize("scans", [0, 1, 50])
def test_an_empty_run_says_so(scans):
    run = Run.from_points(np.arange(scans, dtype=float), np.empty(0), np.empty(0), np.empty(0, int))
    ions, fit = gpa(run, GlycanParameters(), polarity=1)
    assert len(ions) == 0 and fit.molecules == ()
    assert "no chromatographic peaks" in fit.warnings[0]


def test_cancel_stops_the_search():
    class StopsAtIsotopes(Progress):
        def on_report(self, stage, done, total):
            if total:
                self.cancel()

    with pytest.raises(Cancelled):
        find_ions(planted_run(serum_block()), PERMETHYLATED, polarity=1, progress=StopsAtIsotopes())


@pytest.mark.parametrize("wrong", [{"reduced": True}, {"derivative": "permethylated"}])
def test_wrong_settings_are_answered_with_the_right_ones(agp, wrong):
    assert "native and not reduced" in group_glycans(agp[0], GlycanParameters(**wrong)).warnings[0]
