import numpy as np
import pytest

from omicsviewer.model.feature import Verdict
from omicsviewer.model.progress import Progress
from omicsviewer.study import rerunning, tables
from omicsviewer.study.annotation import across_runs, decisions, molecules
from omicsviewer.study.annotation.annotating import annotate
from omicsviewer.study.annotation.examples import fill_with_example
from omicsviewer.study.steps.align import align
from omicsviewer.study.study import Study
from tests.studies import command, read_rows


@pytest.fixture(params=["glycans", "peptides"])
def found(request, tmp_path):
    with Study.create(tmp_path / "s.omicsviewer") as study:
        fill_with_example(study, request.param, Progress())
        assert annotate(study, request.param, None, Progress()) == []
        yield study, request.param


def test_molecules_become_rows_follow_the_review_and_can_be_aligned(found):
    study, kind = found
    name = across_runs.make_table(study, kind, Progress())
    table = tables.load(study, name, Progress())
    counted = [row for row in molecules.rows(study, kind, table.samples[0]) if row.counts]
    complete = np.isfinite(table.values).all(axis=1)
    assert len(counted) <= len(table.features) <= 1.25 * complete.sum()
    # The example's injections hold 1, 1.3 and 0.8 times the same amounts.
    ratios = np.median(table.values[complete] / table.values[complete, :1], axis=0)
    assert ratios == pytest.approx([1, 1.3, 0.8], rel=0.1)

    assert not tables.is_stale(study, name)
    first, second = sorted(counted, key=lambda row: -row.molecule.abundance)[:2]
    decisions.set_name(study, first, "mine")
    decisions.set_verdict(study, [second], Verdict.REJECTED)
    assert tables.is_stale(study, name)
    again = tables.load(study, rerunning.run_again(study, name, Progress()), Progress())
    assert again.values[again.annotations["name"].index("mine"), 0] == first.molecule.abundance
    assert second.molecule.abundance not in again.values

    targets = across_runs.set_as_targets(study, kind, Progress())
    align(study, Progress())
    areas = tables.load(study, tables.AREAS, Progress())
    assert 0.9 * targets <= len(areas.features) <= targets
    mine = areas.values[areas.annotations["name"].index("mine")]
    assert mine / mine[0] == pytest.approx([1, 1.3, 0.8], rel=0.15)


def test_the_command_writes_a_table_and_aligns_on_request(tmp_path):
    with Study.create(tmp_path / "s.omicsviewer") as study:
        fill_with_example(study, "glycans", Progress())
        runs = [study.run_path(run.name) for run in study.runs()]
    words = ("glycans", *runs, "--derivative", "permethylated", "--reduced", "--out", tmp_path)
    assert command(*words) == command(*words, "--align") == 0
    names = [row["name"] for row in read_rows(tmp_path / "molecules.csv")]
    assert names.count("HexNAc4Hex5Fuc1") == 1
    assert len(read_rows(tmp_path / "table.csv")) == len(read_rows(tmp_path / "areas.csv")) == len(names)
    with Study.open(tmp_path / "study.omicsviewer") as study:
        assert list(tables.entries(study)) == [tables.AREAS, "Glycans"]
