from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from omicsviewer.methods.deconvolution import cam as stages
from omicsviewer.methods.deconvolution.bootstrap import match_sources
from omicsviewer.methods.deconvolution.cam import Cam, cam
from omicsviewer.methods.deconvolution.parameters import CamParameters
from omicsviewer.methods.deconvolution.result import CamResult
from omicsviewer.methods.simulation.mixtures import simulate_mixture
from omicsviewer.model.errors import Cancelled, InputError
from omicsviewer.model.progress import Progress
from omicsviewer.study.storage.codec import decode, encode
from tests.methods.deconvolution.mixtures import KINDS, agreement, read_mixture

MIXTURE = simulate_mixture(400, 20, 3)
DEFAULTS = CamParameters()


def test_rat_tissues(data):
    values, truth = read_mixture(data / "mix-rat-tissues")
    solver = Cam(values)
    result = solver.solve(DEFAULTS)
    least_r, rmse = agreement(result.proportions, truth)
    assert (result.sources, result.warnings) == (3, ())
    assert least_r >= 0.975
    # These arrays were normalised, which hides the sources' scales; see docs/methods/cam.md.
    assert rmse <= 0.11
    least_r, rmse = agreement(solver.solve(CamParameters(normalization="peak")).proportions, truth)
    assert least_r >= 0.975 and rmse <= 0.069


@pytest.mark.parametrize("with_qcs", [True, False])
def test_urine(data, with_qcs):
    values, truth = read_mixture(data / "mix-urine")
    kept = with_qcs | np.isfinite(truth[:, 0])
    result = cam(values[:, kept])
    assert (result.sources, result.warnings) == (3, ())
    assert agreement(result.proportions, truth[kept])[0] >= 0.98


def test_cell_lines(data):
    values, truth = read_mixture(data / "mix-cell-lines")
    least_r, rmse = agreement(cam(values).proportions, truth)
    assert least_r >= 0.99 and rmse <= 0.03


def test_number_of_sources_in_simulations():
    kinds = list(KINDS.values())
    cases = [(kinds[(sources + turn) % len(kinds)], sources) for sources in range(2, 11) for turn in (0, 3)]
    right = [cam(kind(sources, seed)[0]).sources == sources for seed, (kind, sources) in enumerate(cases)]
    assert np.mean(right) >= 0.9


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"clustering": "kmeans"},
        {"search": "unexplained"},
        {"mdl": "markers"},
        {"refine": False, "sources": 3},
    ]
    + [{"normalization": name} for name in ("none", "total", "median", "peak")],
    ids=str,
)
def test_every_variant_finds_the_planted_proportions(change):
    result = cam(MIXTURE.values, **change)
    assert agreement(result.proportions, MIXTURE.proportions)[0] > 0.97
    assert result.extreme[result.vertex_clusters].all()


def test_result_is_consistent_and_can_be_stored():
    result = cam(MIXTURE.values)
    fitted = result.profiles @ result.proportions.T * result.sample_scales
    assert np.median(np.abs(fitted / MIXTURE.values - 1)) < 0.1
    assert (np.diff(result.proportions.mean(axis=0)) <= 0).all()
    assert (result.feature_clusters[result.cluster_features] == np.arange(len(result.extreme))).all()
    assert np.allclose(result.cluster_centres[result.vertex_clusters].T, result.directions, atol=0.02)
    assert encode(decode(CamResult, *encode(result))) == encode(result)


def test_published_mdl_follows_the_equations():
    result = cam(MIXTURE.values, refine=False, sources=3)
    n, m, k = result.used_features.sum(), 20, result.source_counts
    expected = (
        n * m / 2 * np.log(result.errors / (n * m)) + (k - 1) * m / 2 * np.log(n) + k * n / 2 * np.log(m)
    )
    assert np.allclose(result.mdl_all, expected)
    markers = result.cluster_sizes[result.vertex_clusters].sum()
    assert result.mdl_all[1] - result.mdl_markers[1] == pytest.approx(m * np.log(n / markers))


def test_earlier_and_overlapping_calls_change_nothing():
    changes = [
        {"radius": 3.0},
        {"sources": 12},
        {"drop_low": 0.2},
        {},
        {"search": "unexplained"},
        {"radius": 3.0},
    ]
    asked, solver = [CamParameters(**change) for change in changes], Cam(MIXTURE.values)
    stopped = Progress()
    stopped.cancel()
    with pytest.raises(Cancelled):
        solver.solve(DEFAULTS, progress=stopped)
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(solver.solve, asked))
    assert [encode(result) for result in results] == [encode(Cam(MIXTURE.values).solve(p)) for p in asked]


def test_only_later_stages_are_recomputed(monkeypatch):
    solver = Cam(MIXTURE.values)
    solver.solve(DEFAULTS)
    monkeypatch.delattr(stages, "decompose")
    solver.solve(CamParameters(radius=4.0))
    monkeypatch.delattr(stages, "find_simplices")
    assert solver.solve(CamParameters(radius=4.0, sources=4)).sources == 4


@pytest.mark.parametrize("radius", [None, 4.0])
def test_pins_and_bans_follow_their_features(radius):
    solver = Cam(MIXTURE.values)
    first = solver.solve(DEFAULTS)
    corner, inner = first.cluster_features[[first.vertex_clusters[0], 0]]
    result = solver.solve(CamParameters(sources=3, radius=radius), pinned=[inner], banned=[corner])
    assert result.feature_clusters[inner] in result.vertex_clusters
    assert result.feature_clusters[corner] not in result.vertex_clusters


def test_bootstrap():
    class Listener(Progress):
        def on_partial(self, result):
            heard.append(result.repeats)

    heard, solver = [], Cam(MIXTURE.values)
    found, estimate = (
        solver.bootstrap(DEFAULTS, repeats=10, progress=Listener()),
        solver.solve(DEFAULTS).proportions,
    )
    truth = match_sources(MIXTURE.proportions, estimate)
    assert heard == list(range(1, 11))
    assert found.source_counts[found.source_shares.argmax()] == 3
    assert 0 < np.median(found.high - found.low) < 0.06
    assert ((found.low - 0.01 <= truth) & (truth <= found.high + 0.01)).mean() > 0.8


def test_missing_values_and_constant_rows():
    values = np.where(np.random.default_rng(0).random((400, 20)) < 0.1, np.nan, MIXTURE.values)
    values[:3] = np.array([[5.0], [0.0], [np.nan]])
    result = cam(values)
    assert agreement(result.proportions, MIXTURE.proportions)[0] > 0.98
    assert "3 set aside" in result.warnings[0] and "NIPALS" in result.warnings[1]
    assert not result.used_features[:3].any() and np.isfinite(result.profiles).all()


@pytest.mark.parametrize(
    "values",
    [
        np.random.default_rng(0).uniform(size=(500, 30)),
        np.random.default_rng(0).lognormal(size=(100, 100)),
        simulate_mixture(500, sources=1).values,
        simulate_mixture(500, sources=1, dilution=0.5, background=0.2).values,
        simulate_mixture(500, concentration=300).values,
        simulate_mixture(500, concentration=1000, noise=0.01, background=0).values,
    ],
)
def test_no_simplex_is_said(values):
    assert "simplex" in cam(values).warnings[0]


def test_a_blood_cohort_shows_no_simplex(data):
    values = pd.read_csv(data / "cohort-mtbls92" / "table.csv", index_col=0).to_numpy()
    assert "no clear simplex" in cam(values).warnings[0]


@pytest.mark.parametrize(
    ("values", "sources", "message"),
    [
        (MIXTURE.values - 50, None, "negative values"),
        (MIXTURE.values[:, :2], None, "Too few samples"),
        (MIXTURE.values[:, :4], 5, "more sources"),
        (np.ones((50, 8)), None, "constant"),
        (MIXTURE.values * (np.arange(20) != 6), None, "no signal in sample 7"),
    ],
)
def test_bad_input(values, sources, message):
    with pytest.raises(InputError, match=message):
        cam(values, sources=sources)


@settings(max_examples=60)
@given(st.integers(3, 40), st.integers(3, 12), st.integers(0, 99), st.floats(0, 0.6), st.booleans())
def test_any_table_gives_proportions_or_a_message(features, samples, seed, zeros, refine):
    rng = np.random.default_rng(seed)
    values = rng.poisson(5, (features, samples)) * (rng.random((features, samples)) >= zeros)
    try:
        result = Cam(values).solve(replace(DEFAULTS, refine=refine, sources=[None, 2, 3][seed % 3]))
    except InputError:
        return
    assert (result.proportions >= 0).all() and np.allclose(result.proportions.sum(axis=1), 1)
    assert np.isfinite(result.profiles).all() and np.isfinite(result.mdl).all()
    assert np.isfinite(result.cluster_centres).all()
