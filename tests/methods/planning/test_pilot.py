from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from omicsviewer.formats.tables.reading import read_table
from omicsviewer.methods.planning.parameters import PipelineParameters
from omicsviewer.methods.planning.pilot import Pilot, from_pilot
from omicsviewer.methods.planning.pilot_summary import summarize, typical_cv
from omicsviewer.methods.planning.pipeline import simulate
from omicsviewer.methods.planning.proteome import synthetic_proteome
from omicsviewer.model.errors import Cancelled, InputError
from omicsviewer.model.progress import Progress
from omicsviewer.study.storage.codec import decode, encode
from tests.methods.planning.known_answers import simulated_pilot

START = PipelineParameters(background=200)


@pytest.fixture(scope="module")
def proteome():
    return synthetic_proteome(proteins=220)


def plain_table(features=200, samples=12, cv=0.2):
    random = np.random.default_rng(0)
    values = random.lognormal(8, 1, (features, 1)) * random.normal(1, cv, (features, samples))
    return values, np.arange(samples) % 2, np.zeros(samples, bool)


def test_recovers_planted_settings(proteome):
    planted = replace(START, samples=8, protein_cv=0.38, abundance_shape=5.0, abundance_scale=360.0)
    values, groups, is_qc = simulated_pilot(proteome, planted, seed=7, qcs=8)
    pilot = from_pilot(values * 1e4, groups, is_qc, START, proteome=proteome)
    found = pilot.parameters
    assert found.protein_cv == pytest.approx(0.38, abs=0.05)
    assert 3 < found.abundance_shape < 8  # 220 proteins tell it only roughly
    missing = np.mean(
        [simulate(proteome, replace(found, samples=8), s, classify=False).protein_missing for s in (1, 2, 3)]
    )
    assert missing == pytest.approx(np.isnan(values[:, ~is_qc]).mean(), abs=0.05)
    assert replace(START, **{row.name: row.value for row in pilot.estimates}) == found
    assert "fold_change_low" not in [row.name for row in pilot.estimates]
    assert decode(Pilot, *encode(pilot)) == pilot


def test_noise_is_not_counted_twice(proteome):
    values, groups, _ = plain_table(samples=18, cv=0.25)
    values[:, 10:] = plain_table(samples=8, cv=0.15)[0]
    pilot = from_pilot(values, groups, np.arange(18) >= 10, START, proteome=proteome)
    assert pilot.parameters.protein_cv == pytest.approx(0.2, abs=0.025)
    simulated = {match.label: match.simulated for match in pilot.matches}
    assert simulated["CV within groups"] == pytest.approx(0.25, abs=0.02)
    assert simulated["Technical CV"] == pytest.approx(0.15, abs=0.02)
    large = simulate(proteome, replace(pilot.parameters, samples=100), 1, classify=False)
    assert large.protein_missing < 0.05


def test_a_real_table(data):
    values = read_table(data / "cohort-mtbls92" / "table.csv").table.values[:, :10]
    pilot = from_pilot(
        values, np.full(10, -1), np.zeros(10, bool), START, proteome=synthetic_proteome(proteins=100)
    )
    assert 0.25 < pilot.parameters.protein_cv < 0.5
    assert all(match.simulated == pytest.approx(match.pilot, rel=0.1, abs=0.03) for match in pilot.matches)
    assert "one group" in pilot.warnings[0]


@pytest.mark.parametrize("samples", [4, 6, 40])
def test_the_cv_is_unbiased_and_ignores_group_differences(samples):
    values, groups, _ = plain_table(3000, samples)
    assert typical_cv(values * (1 + 4 * groups), groups) == pytest.approx(0.2, rel=0.04)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.floats(1e-9, 1e12), st.permutations(range(12)))
def test_the_unit_and_order_do_not_matter(unit, order):
    values, groups, is_qc = plain_table()
    one, other = summarize(values, groups, is_qc), summarize(values[:, order] * unit, groups[order], is_qc)
    assert (one.span, one.cv) == pytest.approx((other.span, other.cv))


def test_zeros_are_missing_and_failed_injections_are_left_out():
    values, groups, is_qc = plain_table()
    values[:20], values[30:, 0], is_qc[1] = 0, np.nan, True
    summary = summarize(values, groups, is_qc)
    assert (summary.missing, summary.technical_cv) == (pytest.approx(0.1), None)
    assert "left out: 1" in summary.warnings[0]
    assert "QCs were not used" in summary.warnings[1]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (plain_table(features=5)[0], "20 features"),
        (np.empty((0, 6)), "20 features"),
        (plain_table(samples=2)[0], "3 samples"),
        (np.empty((50, 0)), "3 samples"),
        (np.full((50, 6), np.nan), "3 samples"),
        (np.ones((50, 6)), "copies"),
        (np.log(plain_table()[0]) - 8, "negative"),
    ],
)
def test_an_unusable_table_is_refused(values, message):
    count = values.shape[1]
    with pytest.raises(InputError, match=message):
        from_pilot(values, np.arange(count) % 2, np.zeros(count, bool), START)


def test_too_small_a_proteome_is_refused():
    with pytest.raises(InputError, match="larger FASTA"):
        from_pilot(*plain_table(), START, proteome=synthetic_proteome(proteins=10))


def test_cancel(proteome):
    progress = Progress()
    progress.on_report = lambda stage, *_: stage.startswith("Matching") and progress.cancel()
    with pytest.raises(Cancelled):
        from_pilot(*plain_table(), START, proteome=proteome, progress=progress)
