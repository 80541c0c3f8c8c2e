from dataclasses import replace

import numpy as np
import pytest

from omicsviewer.model.errors import InputError
from omicsviewer.model.feature import Verdict
from omicsviewer.model.progress import Progress
from omicsviewer.study import feature_edits, scales, tables
from omicsviewer.study.storage.log import Edit


def doubled(study, parent):
    table = tables.load(study, parent, Progress())
    name, writes = tables.table_writes(
        study,
        "Doubled",
        replace(table, values=2 * table.values),
        "double",
        parent=parent,
        parent_version=tables.version(study, parent),
    )
    study.store.write(writes, Edit("Double"))
    return name


def test_descendants_go_stale_when_areas_change_and_only_then(aligned):
    child = doubled(aligned, tables.AREAS)
    grandchild = doubled(aligned, child)
    assert tables.lineage(aligned, grandchild) == ["Areas", "Doubled", "Doubled 2"]
    areas = tables.load(aligned, tables.AREAS, Progress())
    np.testing.assert_array_equal(tables.load(aligned, grandchild, Progress()).values, 4 * areas.values)
    feature_edits.set_note(aligned, areas.features[0], "only a note")
    assert not tables.is_stale(aligned, grandchild)
    feature_edits.set_verdict(aligned, areas.features[:1], Verdict.EXCLUDED)
    assert tables.is_stale(aligned, grandchild)
    assert tables.load(aligned, tables.AREAS, Progress()).features == areas.features[1:]
    aligned.undo()
    assert not tables.is_stale(aligned, grandchild)
    tables.remove(aligned, child)
    assert tables.is_stale(aligned, grandchild)
    assert doubled(aligned, tables.AREAS) == "Doubled 3"


def test_accepting_what_was_there_leaves_later_tables_fresh(aligned):
    made_from, areas = tables.version(aligned, tables.AREAS), tables.load(aligned, tables.AREAS, Progress())
    name, writes = tables.table_writes(
        aligned, "Copy", areas, "copy", parent=tables.AREAS, parent_version=made_from
    )
    aligned.store.write(writes)
    realigned = next(row.id for row in aligned.rows() if row.realigned)
    plain = next(row.id for row in aligned.rows() if not row.in_queue)
    feature_edits.set_verdict(aligned, [realigned, plain], Verdict.ACCEPTED)
    np.testing.assert_array_equal(tables.load(aligned, tables.AREAS, Progress()).values, areas.values)
    assert not tables.is_stale(aligned, name)
    feature_edits.set_verdict(aligned, [realigned], Verdict.REJECTED)
    assert tables.is_stale(aligned, name)


def test_a_table_whose_features_are_all_excluded_is_refused_for_analysis(aligned):
    feature_edits.set_verdict(aligned, [row.id for row in aligned.rows()], Verdict.EXCLUDED)
    with pytest.raises(InputError, match="no features"):
        scales.load_linear(aligned, tables.AREAS, "auto", Progress())
