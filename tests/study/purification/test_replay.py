import numpy as np
import pytest

from omicsviewer.methods.normalization.parameters import NormalizeParameters
from omicsviewer.methods.purification.parameters import PurifyParameters
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.study import records, tables
from omicsviewer.study.normalization.imputing import Imputer, ImputeRequest
from omicsviewer.study.normalization.normalizing import Normalizer, NormalizeRequest
from omicsviewer.study.purification.replay import replay_of
from tests.benchmarks.replay import aucs, cohort
from tests.study.purification.mixed import purify, values_of, variant

MODELS = pytest.mark.parametrize("model", ["ipm", "ddm"])


def chain(study, model="ipm"):
    """Purify, normalize with a filter, take logarithms, and impute."""
    name = purify(study, parameters=PurifyParameters(model=model))
    request = NormalizeRequest(name, "pqn", NormalizeParameters(transform="log2", max_qc_rsd=4.0))
    normalizer = Normalizer(study, request, Progress())
    request = ImputeRequest(normalizer.apply(request, normalizer.run(request, Progress())))
    imputer = Imputer(study, request, Progress())
    return imputer.apply(request, imputer.run(request, Progress()))


def swap_in_sheet(study, one, other):
    rows = {name: study.sample(name) for name in (one, other)}
    for name, source in ((one, other), (other, one)):
        study.store.write({(records.SAMPLE, name): type(rows[name])(name, group=rows[source].group)})


def test_a_table_that_saw_no_labels_has_no_replay(study):
    purify(study)
    assert replay_of(study, "mixed", Progress()) is None


@MODELS
def test_a_permutation_equals_doing_the_steps_with_those_labels(study, model):
    name = chain(study, model)
    stored = tables.load(study, name, Progress())
    swap_in_sheet(study, "s0", "s9")
    replay = replay_of(study, name, Progress())
    assert len(stored.features) < 80
    np.testing.assert_allclose(replay.permuted({}, Progress()).values, stored.values)

    permuted = replay.permuted({"s0": "s9", "s9": "s0"}, Progress())
    expected = tables.load(study, chain(study, model), Progress())
    rows = dict(zip(expected.features, expected.values, strict=True))
    assert permuted.features == stored.features
    for feature, row in zip(permuted.features, permuted.values, strict=True):
        np.testing.assert_allclose(row, rows.get(feature, np.nan))


@MODELS
def test_the_labels_of_held_out_samples_change_nothing(study, model):
    parameters, unknown = PurifyParameters(model=model), ["s0", "s9", "s4"]
    first = replay_of(study, purify(study, parameters=parameters), Progress())
    swap_in_sheet(study, "s0", "s9")
    second = replay_of(study, purify(study, parameters=parameters), Progress())
    one, other = (replay.held_out(unknown, Progress()).values for replay in (first, second))
    np.testing.assert_array_equal(one, other)
    assert not np.allclose(one, values_of(study, "mixed"), equal_nan=True)


def test_it_outlives_the_parent_but_not_a_step_of_its_own(study):
    name = chain(study)
    tables.remove(study, "mixed")
    again = replay_of(study, name, Progress()).permuted({}, Progress())
    np.testing.assert_allclose(again.values, values_of(study, name))
    tables.remove(study, "Purified")
    with pytest.raises(InputError, match="Purified has been removed"):
        replay_of(study, name, Progress())


def test_holding_out_a_whole_side_is_refused(study):
    replay = replay_of(study, purify(study), Progress())
    with pytest.raises(InputError, match="too few samples"):
        replay.held_out([f"s{k}" for k in range(8, 14)], Progress())


@MODELS
def test_gaps_stay_gaps_and_none_is_added(study, model):
    values = values_of(study, "mixed").copy()
    values[np.random.default_rng(0).random(values.shape) < 0.1] = np.nan
    values[0, 9:14] = values[1, :8] = values[2] = values[:, 15] = np.nan
    name = purify(study, variant(study, values), parameters=PurifyParameters(model=model))
    replay = replay_of(study, name, Progress())
    for table in (
        replay.held_out(["s1", "s10"], Progress()),
        replay.permuted({"s0": "s8", "s8": "s0"}, Progress()),
    ):
        np.testing.assert_array_equal(np.isnan(table.values), np.isnan(values))


def test_a_classifier_transfers_to_held_out_samples_and_finds_nothing_in_noise(data):
    imported, groups = cohort(data)
    true, shuffled = aucs(imported, groups), aucs(imported, np.random.default_rng(0).permutation(groups))
    for model in ("ipm", "ddm"):
        assert true[f"{model}, in each fold"] > 0.78 and 0.38 < shuffled[f"{model}, in each fold"] < 0.62
