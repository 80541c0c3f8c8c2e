from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from omicsviewer.formats.runs.reader import read_scans
from omicsviewer.methods.chemistry.isotopes import AVERAGINE, envelope, isotope_offsets
from omicsviewer.methods.peaks.centroid import centroid_run
from omicsviewer.methods.peptides.parameters import PeptideParameters
from omicsviewer.methods.peptides.run import (
    bpda2d,
    design,
    detection,
    eluting,
    elution,
    elution_profile,
    isotope_peaks,
)
from omicsviewer.methods.simulation.peptide_runs import example_peptide_run, simulate_peptide_run
from omicsviewer.model.errors import Cancelled, InputError
from omicsviewer.model.molecule import PROTON
from omicsviewer.model.progress import Progress
from omicsviewer.model.run import Run
from tests.methods.peptides.run_scoring import hits, identified, is_near, likely


@pytest.fixture(scope="module")
def example():
    scans, truth = example_peptide_run()
    run = centroid_run(scans)
    return run, truth, bpda2d(run)


def planted(*peptides, polarity=1):
    """A clean run of (mass, charge, apex, height); peaks at the same m/z add up."""
    times, lines = np.arange(120.0), {}
    for mass, charge, apex, height in peptides:
        mz = (mass + isotope_offsets(mass, AVERAGINE, 7)) / charge + polarity * PROTON
        for position, share in zip(mz, envelope(mass, AVERAGINE, 7), strict=True):
            position = next((known for known in lines if abs(known - position) < 0.003), position)
            lines[position] = lines.get(position, 0) + height * share * np.exp(-(((times - apex) / 5) ** 2))
    heights = np.array(list(lines.values()))
    line, scan = np.nonzero(heights > 100)
    return Run.from_points(times, np.array(list(lines))[line], heights[line, scan], scan)


def test_the_example_is_recovered_with_its_charges_and_abundances(example):
    _, truth, fit = example
    assert hits(likely(fit), truth).sum() >= len(truth) - 1
    assert (~hits(likely(fit), truth)).sum() <= 1
    pairs = [(m, true) for m in likely(fit) for true in truth if is_near(m, true.mass, true.rt, 12)]
    assert all(set(m.charges) <= set(true.charges) for m, true in pairs)
    assert np.median([abs(m.abundance / true.abundance - 1) for m, true in pairs]) < 0.15
    assert np.median([abs(m.rt - true.rt) for m, true in pairs]) < 1


def test_most_peptides_are_found_where_noise_outnumbers_them():
    scans, truth = simulate_peptide_run(100.0, seed=50)
    is_true = hits(likely(bpda2d(centroid_run(scans))), truth)
    assert is_true.sum() >= 70
    assert (~is_true).sum() <= 4


def test_noise_alone_gives_no_peptide():
    assert not likely(bpda2d(centroid_run(simulate_peptide_run(peptides=0, scans=40)[0])))


@pytest.mark.parametrize(
    "peptides",
    [
        [(1500.7, 2, 60, 1e6), (1502.706, 2, 62, 1e6)],  # on the other's third isotope
        [(1500.7, 2, 60, 1e6), (1500.2, 2, 60, 3e5)],  # interleaved
        [(1500.7, 2, 40, 1e6), (1500.7, 2, 75, 3e5)],  # isomers
        [(1500.7, 2, 4, 1e6), (4200.1, 5, 119, 1e6)],  # cut by the ends of the run
    ],
)
def test_neighbours_are_told_apart(peptides):
    found = likely(bpda2d(planted(*peptides)))
    assert len(found) == len(peptides)
    for mass, charge, apex, _ in peptides:
        assert [m.charges for m in found if is_near(m, mass, apex, 3)] == [[charge]]


def test_charges_make_one_molecule_in_negative_mode():
    run = planted((1800.9, 2, 60, 1e6), (1800.9, 3, 60, 4e5), polarity=-1)
    (found,) = likely(bpda2d(run, polarity=-1))
    assert found.mass == pytest.approx(1800.9, abs=1e-3)
    assert [(ion.charge, ion.label) for ion in found.ions] == [(-2, "[M-2H]2-"), (-3, "[M-3H]3-")]


def test_the_fitted_signal_redraws_the_run():
    run = planted((1800.9, 2, 60, 1e6))
    fit = bpda2d(run)
    k = fit.molecules.index(likely(fit)[0])
    mz, heights = isotope_peaks(fit, k, 61.2)
    assert mz[:4] == pytest.approx(run.spectrum(61)[0][:4], abs=1e-3)
    assert heights[:4] == pytest.approx(run.spectrum(61)[1][:4], rel=0.15)
    assert isotope_peaks(fit, k, 0, 200)[1].sum() == pytest.approx(run.intensities.sum(), rel=0.1)
    times, curve = elution_profile(fit, k)
    assert np.trapezoid(curve, times) == pytest.approx(fit.molecules[k].abundance, rel=0.01)
    assert k in eluting(fit, 60)
    assert not len(eluting(fit, 0, 10))
    assert not isotope_peaks(fit, k, 0, 10)[1].any()


def test_workers_slabs_and_units_do_not_change_the_result(example, monkeypatch):
    run, _, fit = example
    assert bpda2d(run, workers=1).molecules == bpda2d(run, workers=3).molecules == fit.molecules
    monkeypatch.setattr(elution, "SLAB", 3000)
    other = bpda2d(replace(run, intensities=run.intensities * np.float32(1024)))
    assert [m.mass for m in likely(other)] == pytest.approx([m.mass for m in likely(fit)], abs=0.005)


def test_the_limits_of_mass_and_charge_hold(example):
    found = bpda2d(example[0], PeptideParameters(max_charge=2, min_mass=900, max_mass=1400)).molecules
    assert found
    assert all(899 < m.mass < 1401 and max(m.charges) <= 2 for m in found)


def test_a_long_chain_of_overlaps_is_cut_at_its_faintest_links():
    links = np.where(np.arange(999) % 100 == 99, 0.01, 0.4)
    cut = design.in_clusters(
        sparse.diags_array([links, np.ones(1000), links], offsets=[-1, 0, 1]), Progress()
    )
    assert np.array_equal(cut.diagonal(1), np.where(links > 0.1, links, 0))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 8), st.integers(0, 150), st.integers(0, 99))
def test_any_small_run_gives_a_sane_result(scans, points, seed):
    rng, points = np.random.default_rng(seed), points if scans else 0
    mz = 500 + 0.5014 * rng.integers(0, 6, points)
    heights, scan = rng.lognormal(5, 2, points), rng.integers(0, max(scans, 1), points)
    fit = bpda2d(Run.from_points(np.arange(float(scans)), mz, heights, scan))
    assert fit.molecules or fit.warnings
    assert all(0 < m.probability <= 1 and m.abundance > 0 for m in fit.molecules)
    assert all(m.rt_start <= m.rt <= m.rt_end for m in fit.molecules)
    assert np.isfinite(fit.peak_heights).all()


def test_cancel_and_the_limit_of_size(example, monkeypatch):
    class Impatient(Progress):
        def on_report(self, stage, done, total):
            if stage == "Proposing peptides":
                self.cancel()

    with pytest.raises(Cancelled):
        bpda2d(example[0], progress=Impatient())
    monkeypatch.setattr(detection, "MAX_POINTS", 1000)
    with pytest.raises(InputError, match="at most 1,000"):
        bpda2d(example[0])


@pytest.mark.parametrize(("name", "least", "most"), [("BSA1", 15, 2 * 718), ("BSA2", 21, 2 * 519)])
def test_identified_peptides_of_bsa(data, name, least, most):
    found = likely(bpda2d(centroid_run(read_scans(data / "peptides-bsa" / f"{name}.mzML.gz"))))
    known = data / "peptides-bsa" / f"{name}_identified.csv"
    assert identified(found, known)[0] >= least
    assert identified(found, known, shift=11.0055)[0] <= 1
    assert len(found) <= most


@pytest.mark.parametrize(
    ("number", "charge", "ions"), [(1, 2, (470.303, 472.282, 474.325, 476.305)), (5, 3, (388.916, 392.937))]
)
def test_labelled_pairs_in_profile_excerpts(data, number, charge, ions):
    path = data / "peptides-profile" / f"FeatureFinderMultiplex_{number}_input.mzML"
    found = likely(bpda2d(centroid_run(read_scans(path))))
    for mz in ions:
        assert [m.charges for m in found if abs(m.ions[0].mz - mz) < 0.003] == [[charge]]
