import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom

from omicsviewer.methods.glycans.gpa import find_ions
from omicsviewer.methods.glycans.parameters import GlycanParameters
from omicsviewer.methods.glycans.tracing import Tracer
from omicsviewer.model.molecule import PROTON
from omicsviewer.model.run import Run

TIMES = np.arange(120.0)


def native_run(ions):
    """Each ion is a mass, a charge and a height. Isotopes are counted here from carbon and oxygen alone."""
    random = np.random.default_rng(0)
    points = []
    for mass, charge, height in ions:
        oxygen = np.zeros(10)
        oxygen[::2] = binom.pmf(np.arange(5), round(mass / 36), 0.002)
        shares = np.convolve(binom.pmf(np.arange(10), round(mass / 26), 0.0107), oxygen)[:10]
        heights = height * np.outer(shares, np.exp(-0.5 * ((TIMES - 60) / 6) ** 2))
        isotope, scan = np.nonzero(heights > 100)
        mz = (mass + 1.003 * isotope) / charge - PROTON
        points.append((mz * random.normal(1, 1e-6, len(mz)), heights[isotope, scan], scan))
    return Run.from_points(TIMES, *map(np.concatenate, zip(*points, strict=True)))


@settings(max_examples=15)
@given(st.floats(700, 6000), st.integers(1, 5))
def test_charge_and_first_isotope_are_found(mass, charge):
    ions = find_ions(native_run([(mass, charge, 1e6)]), GlycanParameters(), polarity=-1)
    assert ions.charge.tolist() == [-charge]
    assert ions.mass[0] == pytest.approx(mass, rel=2e-6)


def test_two_fucoses_are_told_from_a_sialic_acid():
    masses = [3244.1428, 3245.1632]
    ions = find_ions(native_run([(masses[0], 3, 1e6), (masses[1], 3, 3e5)]), GlycanParameters(), polarity=-1)
    assert ions.mass == pytest.approx(masses, rel=3e-6)


def test_tracing_agrees_with_brute_force():
    random = np.random.default_rng(1)
    run = Run.from_points(TIMES[:9], random.uniform(500, 505, 300), np.ones(300), random.integers(0, 8, 300))
    masses = np.linspace(499, 506, 40)
    points = Tracer(run).trace(masses, 0.05, np.arange(9))
    for (row, scan), point in np.ndenumerate(points):
        gaps = np.where(run.scans == scan, abs(run.mz - masses[row]), np.inf)
        assert point == (gaps.argmin() if gaps.min() <= 0.05 else -1)
