import numpy as np
import pytest
from pyopenms import CoarseIsotopePatternGenerator, EmpiricalFormula, FineIsotopePatternGenerator

from omicsviewer.methods.chemistry import isotopes
from omicsviewer.methods.chemistry.isotopes import AVERAGINE, envelope, isotope_offsets, monoisotopic_mass

FORMULAS = [
    {"C": 6, "H": 12, "O": 6},
    {"C": 84, "H": 138, "N": 6, "O": 62},
    {"C": 254, "H": 377, "N": 65, "O": 75, "S": 6},
]


def oracle(formula):
    return EmpiricalFormula("".join(f"{element}{atoms}" for element, atoms in formula.items()))


@pytest.mark.parametrize("formula", FORMULAS)
def test_real_formulas_agree_with_pyopenms(formula):
    mass, peer = monoisotopic_mass(formula), oracle(formula)
    assert mass == pytest.approx(peer.getMonoWeight(), rel=2e-8)
    assert isotopes.to_average(mass, formula) == pytest.approx(peer.getAverageWeight(), rel=5e-6)
    peaks = peer.getIsotopeDistribution(CoarseIsotopePatternGenerator(8)).getContainer()
    assert envelope([mass], formula, 8)[0] == pytest.approx([peak.getIntensity() for peak in peaks], abs=1e-3)


@pytest.mark.parametrize("formula", FORMULAS)
def test_offsets_are_the_centres_of_the_fine_structure(formula):
    mass = monoisotopic_mass(formula)
    peaks = oracle(formula).getIsotopeDistribution(FineIsotopePatternGenerator(1e-6)).getContainer()
    offset, share = np.array([(peak.getMZ() - mass, peak.getIntensity()) for peak in peaks]).T
    centres = [np.average(offset, weights=share * (offset.round() == peak)) for peak in range(4)]
    assert isotope_offsets([mass], formula, 4)[0] == pytest.approx(centres, abs=1e-4)


def test_averagine_agrees_with_pyopenms():
    masses = np.array([800.0, 1500, 3000, 6000])
    for mass, shares in zip(
        isotopes.to_average(masses, AVERAGINE), envelope(masses, AVERAGINE, 8), strict=True
    ):
        peaks = CoarseIsotopePatternGenerator(8).estimateFromPeptideWeight(mass).getContainer()
        assert shares == pytest.approx([peak.getIntensity() for peak in peaks], abs=0.015)


@pytest.mark.parametrize("count", [1, 5, 60])
def test_rows_are_shares_at_any_mass(count):
    masses = np.append(np.geomspace(1, 2e5, 50), 0)
    shares = envelope(masses, AVERAGINE, count)
    assert shares.min() >= 0
    assert shares.sum(axis=1) == pytest.approx(1)
    assert (np.diff(isotope_offsets(masses, AVERAGINE, count)) > 0.98).all()
    assert envelope([], AVERAGINE, count).shape == (0, count)
