import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import omicsviewer
from omicsviewer import InputError
from omicsviewer.formats.runs.reader import read_scans
from omicsviewer.methods.peptides.result import envelope_of
from omicsviewer.methods.peptides.spectrum.bpda import bpda
from omicsviewer.model.molecule import PROTON
from omicsviewer.model.progress import Progress
from omicsviewer.study.annotation.scan_sums import summed_profiles
from tests.methods.peptides.peptide_spectra import TABLE_ONE, Planted, peptide_spectrum


def likely(fit):
    return [molecule for molecule in fit.molecules if molecule.probability >= 0.5]


def closest(fit, mass):
    return min(likely(fit), key=lambda molecule: abs(molecule.mass - mass))


def fitted(fit, mz):
    return sum(
        molecule.probability * envelope_of(fit, index, mz) for index, molecule in enumerate(fit.molecules)
    )


def centroids_of(sequence, charges, sign=1):
    """From the true formula, by another library."""
    import pyopenms

    formula = pyopenms.AASequence.fromString(sequence).getFormula()
    peaks = formula.getIsotopeDistribution(pyopenms.CoarseIsotopePatternGenerator(8)).getContainer()
    masses, shares = np.array([(peak.getMZ(), peak.getIntensity()) for peak in peaks]).T
    mz = np.concatenate([masses[shares > 0.005] / charge + sign * PROTON for charge in charges])
    return formula.getMonoWeight(), mz, 1e6 * np.tile(shares[shares > 0.005], len(charges))


@pytest.mark.parametrize("seed", range(3))
def test_table_one(seed):
    mz, intensities = peptide_spectrum(seed=seed)
    fit = omicsviewer.bpda(mz, intensities)
    for planted in TABLE_ONE:
        found = closest(fit, planted.mass)
        assert found.mass == pytest.approx(planted.mass, abs=0.015)
        assert found.abundance == pytest.approx(200_000 * planted.share, rel=0.25)
        assert found.charges == list(range(1, planted.max_charge + 1))
    assert len(likely(fit)) <= 11
    assert fit.profile and fit.resolved and not fit.warnings
    assert fit.used.resolution == pytest.approx(10_000, rel=0.05)
    signal = intensities - fit.baseline
    assert np.linalg.norm(signal - fitted(fit, mz)) < 0.15 * np.linalg.norm(signal)


def test_order_units_bad_points_and_threads_change_nothing():
    mz, intensities = peptide_spectrum(mz_range=(600, 720))
    clean = bpda(mz, intensities, workers=1)
    order = np.random.default_rng(0).permutation(len(mz))
    odd = bpda([*mz[order], np.nan, 650.0, mz[9]], [*intensities[order] / 2**30, 1.0, np.inf, 0.0], workers=3)
    assert [m.mass for m in likely(odd)] == pytest.approx([m.mass for m in likely(clean)], abs=1e-4)
    assert odd.baseline[:-3] * 2**30 == pytest.approx(clean.baseline[order])


def test_a_peptide_under_one_of_twice_its_mass():
    fit = bpda(*peptide_spectrum([Planted(900.45, 0.1, 1), Planted(1800.9, 0.2, 2)], mz_range=(850, 950)))
    assert [(round(m.mass, 2), m.charges) for m in likely(fit)] == [(900.45, [1]), (1800.9, [2])]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("sequence", ["LVNELTEFAK", "CCTESLVNRRPCFSALMPDETYVPK", "YICDNQDTISSK"])
def test_centroids_of_real_formulas_give_one_peptide(sequence, sign):
    mass, mz, heights = centroids_of(sequence, [2, 3], sign)
    fit = bpda(mz, heights, polarity=sign)
    (found,) = likely(fit)
    assert not fit.profile and found.mass == pytest.approx(mass, rel=3e-6)
    assert sorted(ion.label for ion in found.ions) == (
        ["[M+2H]2+", "[M+3H]3+"] if sign > 0 else ["[M-2H]2-", "[M-3H]3-"]
    )
    assert np.abs(fitted(fit, mz) - heights).max() < 0.2 * heights.max()


def test_the_limits_of_mass_and_charge_hold():
    fit = bpda(*peptide_spectrum(mz_range=(400, 720)), min_mass=1300, max_mass=1350, max_charge=2)
    assert [round(m.mass) for m in likely(fit)] == [1312, 1313, 1327, 1329]
    assert {tuple(m.charges) for m in fit.molecules} == {(2,)}


GRID, RANDOM = np.linspace(400, 900, 20_000), np.random.default_rng(0)
NOTHING = {
    "empty": ([], []),
    "one point": ([500.0], [3.0]),
    "not finite": ([np.nan, 500], [1, np.nan]),
    "zeros": (GRID, 0 * GRID),
    "flat": (GRID, 0 * GRID + 7),
    "slope": (GRID, GRID),
    "white noise": (GRID, RANDOM.normal(100, 5, len(GRID))),
    "counts": (GRID, RANDOM.poisson(0.5, len(GRID))),
    "smooth noise": (GRID, np.convolve(RANDOM.normal(0, 5, len(GRID)), np.hanning(25), "same")),
    "random centroids": (RANDOM.uniform(300, 1500, 2000), RANDOM.lognormal(8, 1, 2000)),
}


@pytest.mark.parametrize("case", NOTHING)
def test_nothing_is_found_in_nothing(case):
    fit = bpda(*NOTHING[case])
    assert not likely(fit)
    assert any("no peptide" in warning.lower() for warning in fit.warnings)
    assert len(fit.baseline) == len(NOTHING[case][0])


@settings(max_examples=30, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(st.integers(0, 60), st.floats(-10, 1e9)), max_size=40),
    st.sampled_from([0.01, 0.2507, 0.5014, 30.0]),
    st.sampled_from([None, True, False]),
)
def test_any_points_give_a_sound_fit(points, step, profile):
    mz = np.array([500 + step * place for place, _ in points])
    fit = bpda(mz, [height for _, height in points], profile=profile, rounds=20)
    assert np.isfinite(fit.baseline).all() and np.isfinite(fitted(fit, mz)).all()
    assert all(0 < m.probability <= 1 and m.abundance > 0 and m.mass > 0 for m in fit.molecules)


@pytest.mark.parametrize(
    ("arguments", "keywords", "message"),
    [
        (([1, 2], [1]), {}, "one intensity for each"),
        ((["a"], [1]), {}, "must be numbers"),
        (([1], [1]), {"charge": 2}, "no setting 'charge'"),
        (([1], [1]), {"polarity": 2}, "polarity"),
        (([1], [1]), {"min_mass": 900, "max_mass": 800}, "below the highest"),
    ],
)
def test_bad_input_is_named(arguments, keywords, message):
    with pytest.raises(InputError, match=message):
        bpda(*arguments, **keywords)


@pytest.mark.parametrize("name", ["01_LC77_a", "02_LC77_b", "05_LT178_a", "09_HC49_a"])
def test_maldi_gives_average_masses(data, name):
    fit = bpda(*np.loadtxt(data / f"peptides-maldi/spectrum{name}.csv.gz", delimiter=",", skiprows=1).T)
    assert not fit.resolved and "unresolved" in fit.warnings[0]
    for mz in (1206.7, 1466, 1617, 3262, 5904):
        found = closest(fit, mz - PROTON)
        assert found.is_average and found.mass + PROTON == pytest.approx(mz, rel=5e-4)


@pytest.mark.parametrize(
    ("number", "charge", "ions"), [(1, 2, (472.282, 476.305, 470.303, 474.325)), (5, 3, (388.916, 392.937))]
)
def test_sums_of_profile_scans(data, number, charge, ions):
    scans = read_scans(data / f"peptides-profile/FeatureFinderMultiplex_{number}_input.mzML")
    fit = bpda(*summed_profiles([scans.spectrum(scan) for scan in range(len(scans.times))], Progress()))
    assert fit.profile
    for mz in ions:
        found = closest(fit, (mz - PROTON) * charge)
        assert found.charges == [charge] and found.ions[0].mz == pytest.approx(mz, abs=0.003)
