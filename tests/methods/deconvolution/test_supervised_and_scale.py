import numpy as np
import pandas as pd
import pytest

from omicsviewer.methods.deconvolution.scale import looks_logged, to_linear
from omicsviewer.methods.deconvolution.supervised import from_markers, from_profiles, from_proportions
from omicsviewer.methods.simulation.mixtures import simulate_mixture
from omicsviewer.model.errors import InputError
from tests.methods.deconvolution.mixtures import KINDS

MIXTURE = simulate_mixture(400, 20, 3)


def test_known_markers_with_a_wrong_one():
    markers = [list(np.flatnonzero(MIXTURE.marker_of == source)) for source in range(3)]
    markers[0].append(markers[1][0])
    assert np.abs(from_markers(MIXTURE.values, markers).proportions - MIXTURE.proportions).max() < 0.06


@pytest.mark.parametrize("samples", [1, 20])
def test_known_profiles_of_some_features(samples):
    profiles = np.where(np.arange(400)[:, None] < 100, np.nan, MIXTURE.profiles)
    result = from_profiles(MIXTURE.values[:, :samples], profiles)
    assert np.abs(result.proportions - MIXTURE.proportions[:samples]).max() < 0.05


def test_known_percentages_of_some_samples():
    result = from_proportions(
        MIXTURE.values, np.where(np.arange(20)[:, None] < 4, np.nan, 100 * MIXTURE.proportions)
    )
    assert np.abs(result.proportions - MIXTURE.proportions).max() < 0.05
    assert np.median(np.abs(result.profiles / MIXTURE.profiles - 1)) < 0.12


def test_knowledge_that_cannot_be_used():
    with pytest.raises(InputError, match="no marker"):
        from_markers(MIXTURE.values, [[1], []])
    with pytest.raises(InputError, match="cannot tell the sources apart"):
        from_profiles(MIXTURE.values, MIXTURE.profiles[:, [0, 0]])
    with pytest.raises(InputError, match="a row for each sample"):
        from_proportions(MIXTURE.values, MIXTURE.proportions[1:])


@pytest.mark.parametrize(
    "name", ["mix-rat-tissues", "mix-urine", "mix-cell-lines", "mix-tumour-beer", "cohort-mtbls92"]
)
def test_logged_real_tables_are_noticed(data, name):
    values = pd.read_csv(data / name / "table.csv", index_col=0).to_numpy()
    positive = np.where(values > 0, values, np.nan)
    assert not looks_logged(values) and not looks_logged(30 * values / np.nanmax(values))
    assert all(map(looks_logged, (np.log2(positive), np.log10(positive), np.log2(values + 1))))


@pytest.mark.parametrize("kind", KINDS)
def test_small_linear_values_are_not_taken_for_logged(kind):
    for sources in (2, 3, 6):
        values = KINDS[kind](sources, 0)[0]
        assert not looks_logged(10 * values / values.max())


def test_to_linear():
    for scale, log in (("log2", np.log2), ("log10", np.log10), ("ln", np.log), ("linear", np.array)):
        assert np.allclose(to_linear(log(MIXTURE.values), scale), MIXTURE.values)
    with pytest.raises(InputError, match="Choose linear"):
        to_linear(MIXTURE.values, "log2")
