import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from omicsviewer.methods.alignment.cost_curve import CostCurve, trace_cost
from omicsviewer.methods.alignment.realign import RealignParameters
from omicsviewer.methods.alignment.solver.pairwise import PairwiseProblem
from omicsviewer.model.progress import Progress
from omicsviewer.study.steps.cost_curve import cost_curve, curve_key


@given(st.lists(st.tuples(st.integers(0, 50), st.integers(0, 50)), min_size=1), st.floats(0, 100))
def test_the_envelope_is_the_least_of_its_lines(lines, smoothness):
    least = min(fit + smoothness * distance for fit, distance in lines)
    assert sum(CostCurve.under(lines).terms(smoothness)) == pytest.approx(least)


def test_the_traced_curve_is_concave_and_matches_a_solve_at_any_smoothness():
    rng, axis = np.random.default_rng(0), np.arange(30)
    curves = np.exp(-(((axis - rng.uniform(11, 19, (5, 1))) / 2) ** 2)) + 0.05 * rng.random((5, 30))
    problem = PairwiseProblem(curves, reach=8)
    curve = trace_cost([problem], Progress())
    assert len(curve.starts) > 5 and (np.diff(curve.distances) < 0).all() and (np.diff(curve.fits) >= 0).all()
    for smoothness in (0, *np.geomspace(1e-3, 10, 9)):
        assert sum(curve.terms(smoothness)) == pytest.approx(problem.solve(smoothness).cost, rel=0.01)


def test_a_features_curve_passes_through_the_solves_that_chose_its_smoothness(aligned):
    views = [aligned.feature(row.id) for row in aligned.rows() if row.proposal]
    assert views
    for view in views:
        curve = cost_curve(aligned, view.row.id, view.parameters, Progress())
        assert len(view.proposal.cost_curve)
        for smoothness, fit, distance in view.proposal.cost_curve:
            assert sum(curve.terms(smoothness)) == pytest.approx(fit + smoothness * distance, rel=0.01)


def test_one_curve_serves_every_smoothness(aligned):
    settings = RealignParameters(), RealignParameters(smoothness=2.0), RealignParameters(structure="uniform")
    automatic, manual, uniform = (curve_key(aligned, aligned.rows()[0].id, each) for each in settings)
    assert automatic == manual != uniform
