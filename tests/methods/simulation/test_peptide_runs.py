import numpy as np
import pytest

from omicsviewer.methods.peaks.centroid import centroid_run
from omicsviewer.methods.simulation.peptide_runs import simulate_peptide_run
from omicsviewer.model.molecule import PROTON


def test_the_run_holds_what_the_truth_says():
    scans, truth = simulate_peptide_run(5e4, peptides=4, scans=60)
    run = centroid_run(scans)
    assert len(truth) == 4
    for peptide in truth:
        ion = peptide.ions[0]
        assert (ion.mz - PROTON) * ion.charge == pytest.approx(peptide.mass)
        isotopes = ion.mz + 1.003 * np.arange(8) / ion.charge
        eic = sum(run.eic(mz - 0.02, mz + 0.02) for mz in isotopes)
        assert np.trapezoid(eic, run.times) == pytest.approx(ion.abundance, rel=0.06)
        assert run.times[eic.argmax()] == pytest.approx(peptide.rt, abs=4)


def test_the_seed_decides_the_run():
    first, same, other = (simulate_peptide_run(peptides=3, scans=10, seed=seed)[0] for seed in (1, 1, 2))
    assert np.array_equal(first.mz, same.mz)
    assert not np.array_equal(first.mz, other.mz)
