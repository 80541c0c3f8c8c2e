import numpy as np
import pytest

from omicsviewer.methods.alignment.eics.integration import integrate_feature
from tests.methods.purification.contaminated_eics import contaminate_eics
from tests.methods.purification.contamination import contaminate


@pytest.fixture(scope="module")
def truth():
    profiles = np.random.default_rng(0).lognormal(size=(20, 8))
    return contaminate(profiles[:, :4], profiles[:, 4:], cases=6, contaminants=3)


def test_clean_eics_integrate_to_the_mixed_profiles(truth):
    eics = contaminate_eics(truth)
    areas = [integrate_feature(eics.evidence(feature)).peaks.area for feature in range(20)]
    assert np.array(areas) == pytest.approx(np.hstack([truth.cases, truth.contaminants]), rel=0.01)


def test_noise_has_the_stated_power(truth):
    clean, noisy = contaminate_eics(truth).intensities, contaminate_eics(truth, snr=10).intensities
    assert np.mean((noisy - clean).var(axis=2) / np.mean(clean**2, axis=2)) == pytest.approx(0.1, rel=0.05)


def test_missed_scans_take_their_share_of_the_signal(truth):
    eics = contaminate_eics(truth, missing=0.1)
    assert np.mean(eics.intensities.sum(axis=2) / eics.areas) == pytest.approx(0.9, abs=0.02)
