"""The trends of Sun 2012, section IV.C, in a study small and hard enough for every metric to move."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from omicsviewer.methods.planning.outcome import Outcome
from omicsviewer.methods.planning.parameters import PipelineParameters
from omicsviewer.methods.planning.pipeline import simulate
from omicsviewer.methods.planning.proteome import synthetic_proteome

BASE = PipelineParameters(
    samples=30,
    markers=20,
    background=30,
    fold_change_low=1.2,
    fold_change_spread=0.2,
    response=1,
    test_samples=300,
)
LOSSES = ("peptide_missing", "protein_missing", "quantification_error", "lda_error", "knn_error")


@pytest.fixture(scope="module")
def sweep():
    proteome = synthetic_proteome(0, 500)

    @cache
    def mean(parameters):
        return np.mean([simulate(proteome, parameters, seed) for seed in range(10)], axis=0)

    def curves(name, values, **fixed):
        return Outcome(*np.transpose([mean(replace(BASE, **fixed, **{name: value})) for value in values]))

    return curves


def assert_improves(curves, losses=LOSSES, steps=slice(None)):
    assert (np.diff(curves.markers_detected[steps]) > 0).all(), curves.markers_detected
    for name in losses:
        assert (np.diff(getattr(curves, name)[steps]) < 0).all(), (name, getattr(curves, name))


def test_efficient_peptides_help(sweep):
    assert_improves(sweep("efficiency_low", (0, 0.2, 0.9)))


def test_scarce_markers_are_harder_to_find(sweep):
    assert_improves(sweep("marker_quantile", (0.05, 0.25, 1)), ("lda_error", "knn_error"))


def test_more_samples_help_but_the_pipeline_still_costs_accuracy(sweep):
    curves = sweep("samples", (10, 30, 110))
    assert_improves(curves, ("lda_error", "knn_error", "lda_error_true", "knn_error_true"))
    assert (curves.lda_error > curves.lda_error_true).all()
    assert (curves.knn_error > curves.knn_error_true).all()


def test_response_helps_and_levels_off_above_100(sweep):
    curves = sweep("response", (0.1, 0.4, 100, 1e5))
    assert_improves(curves, steps=slice(3))
    for name in (*LOSSES, "markers_detected"):
        assert np.ptp(getattr(curves, name)[2:]) < 0.015, name


def test_with_saturation_too_much_response_harms_all_but_peptide_detection(sweep):
    curves = sweep("response", (0.1, 1, 10, 100), saturation=1e4)
    assert_improves(curves, steps=slice(2))
    assert_improves(curves, LOSSES[1:], steps=slice(3, 0, -1))
    assert np.ptp(curves.peptide_missing[2:]) < 0.01


def test_noise_loses_proteins_even_when_detection_is_perfect(sweep):
    curves = sweep("noise", (3, 1.5, 0.3), detection_floor=1)
    assert_improves(curves, LOSSES[1:])
    assert np.ptp(curves.peptide_missing) < 0.01


def test_better_detection_helps(sweep):
    assert_improves(sweep("detection_gain", (0.0004, 0.0008, 0.0016)))


def test_resolution_matters_only_if_overlaps_are_not_resolved(sweep):
    assert_improves(sweep("resolution", (10, 60, 1e4), resolves_overlap=False))
    assert not np.ptp(sweep("resolution", (10, 1e4)), axis=1).any()


def test_replicates_help_and_proteins_level_off_before_peptides(sweep):
    curves = sweep("replicates", (1, 3, 10))
    assert_improves(curves)
    proteins, peptides = np.diff(curves.proteins_quantified), np.diff(curves.peptides_identified)
    assert proteins[1] / proteins[0] < peptides[1] / peptides[0]
