"""A study is worked through as an analyst would, saved as a recipe, and run again by the command."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from omicsviewer.formats.tables import read_table, write_table
from omicsviewer.methods.alignment.realign import RealignParameters
from omicsviewer.methods.deconvolution.parameters import CamParameters
from omicsviewer.methods.imputation.parameters import ImputeParameters
from omicsviewer.methods.purification.parameters import PurifyParameters
from omicsviewer.methods.simulation.cohort import CohortParameters
from omicsviewer.methods.statistics.panel.parameters import PanelParameters
from omicsviewer.methods.statistics.parameters import CompareParameters
from omicsviewer.model.feature import Verdict
from omicsviewer.model.progress import Progress
from omicsviewer.model.table import Table
from omicsviewer.study import feature_edits, records, repair_edits, run_edits, sheet_edits, tables
from omicsviewer.study.annotation import across_runs, decisions, feature_labels, molecules
from omicsviewer.study.annotation.annotating import annotate
from omicsviewer.study.annotation.examples import fill_with_example
from omicsviewer.study.comparison import comparisons, pathways
from omicsviewer.study.comparison.comparing import Comparer
from omicsviewer.study.comparison.comparisons import CompareRequest, Part
from omicsviewer.study.comparison.side_by_side import side_by_side
from omicsviewer.study.comparison.testing import UNALIGNED
from omicsviewer.study.contrast import Contrast
from omicsviewer.study.deconvolution import solutions
from omicsviewer.study.deconvolution.solving import Deconvolver
from omicsviewer.study.demo import simulate
from omicsviewer.study.export import export_study
from omicsviewer.study.normalization.imputing import Imputer, ImputeRequest
from omicsviewer.study.normalization.normalizing import NORMALIZATION, Normalizer, NormalizeRequest
from omicsviewer.study.purification.purifying import Purifier, PurifyRequest
from omicsviewer.study.steps import regroup
from omicsviewer.study.steps.align import align
from omicsviewer.study.study import Study
from tests.studies import command, read_rows

FORMAT_1 = Path(__file__).parent / "fixtures" / "format-1.recipe.json"
GO = Progress()
CONTRAST = Contrast(("case",), ("control",))


def csv_files(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*.csv")}


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


def review(study):
    """Aligning again in mid-review leaves features with identifiers that a fresh alignment would not give."""
    first = study.rows()[0].id
    feature_edits.set_verdict(study, [first], Verdict.ACCEPTED)
    last = [run.name for run in study.runs() if run.sample.type == "sample"][-1]
    run_edits.set_excluded(study, [last], True)
    sheet_edits.set_cells(study, [study.runs()[3].name], "sex", "f")
    align(study, GO)
    ids, runs = [row.id for row in study.rows()], study.features.runs
    flagged = next(row.id for row in study.rows() if row.flagged and row.id not in ids[:8])
    feature_edits.set_verdict(study, [flagged], Verdict.REJECTED)
    feature_edits.set_verdict(study, [ids[1]], Verdict.EXCLUDED)
    repair_edits.set_bounds(study, ids[2], study.row(ids[2]).rt - 3, study.row(ids[2]).rt + 4)
    repair_edits.set_absent(study, ids[3], [runs[4]], True)
    feature_edits.set_flag(study, [ids[4]], True)
    feature_edits.set_parameters(study, ids[4], RealignParameters())
    feature_edits.set_note(study, ids[5], "café\n= odd")
    regroup.split_feature(study, ids[6], study.row(ids[6]).rt, GO)
    narrow = next(name for name in reversed(ids) if regroup.merge_partners(study, name))
    regroup.set_mz_tolerance(study, narrow, regroup.EicParameters(1.0), GO)
    regroup.merge_features(study, narrow, regroup.merge_partners(study, narrow)[0].id, GO)


def make(worker, study, request):
    made = worker(study, request, GO)
    return made.apply(request, made.run(request, GO))


def analyse(study):
    labelled = feature_labels.label(study, feature_labels.LabelRequest(tables.AREAS), GO)
    table = feature_labels.make_table(study, labelled, by_molecule=True)
    values = tables.load(study, table, GO)
    standards = tuple(
        values.features[row] for row in np.argsort(-np.nan_to_num(values.values.min(axis=1)))[:2]
    )
    qc = next(run.name for run in study.runs() if run.sample.type == "qc")
    request = NormalizeRequest(table, "internal-standards", excluded=(qc,), standards=standards)
    unwanted = make(Normalizer, study, replace(request, method="tic"))
    table = make(Normalizer, study, request)
    tables.remove(study, unwanted)
    table = make(Imputer, study, ImputeRequest(table, ImputeParameters(method="row-average")))
    request = solutions.Request(table, parameters=CamParameters(sources=2), banned=values.features[:1])
    solutions.save(study, "Tissues", Deconvolver(study, request, GO).solve(request, GO))
    solutions.name_source(study, "Tissues", 0, "liver")
    make(Purifier, study, PurifyRequest(table, CONTRAST, parameters=PurifyParameters(iterations=10)))
    comparer, request = Comparer(study), CompareRequest((table,), CONTRAST, CompareParameters(fdr=0.5))
    found = comparer.find_panel(comparer.compare(request, GO), PanelParameters(2, 2, 1, 1.0), GO)
    versions = side_by_side(comparer, request, Part(UNALIGNED), Part(table), GO)
    comparisons.save(study, "Main", replace(found, versions=versions))
    pathways.keep_sets(study, pathways.PathwaySets("sets.gmt", {"light": list(values.features[:12])}))


@pytest.fixture(scope="module")
def worked(aligned_path, tmp_path_factory):
    """A folder with a finished study's recipe, and its export."""
    folder = tmp_path_factory.mktemp("worked")
    with Study.open(folder / shutil.copy(aligned_path, folder)) as study:
        review(study)
        analyse(study)
        export_study(study, folder / "export", GO)
    assert command("recipe", study.path, "--out", folder / "recipe.json") == 0
    return folder


def test_the_same_runs_give_the_same_tables_even_under_other_names(worked, simulated, tmp_path):
    for number, path in enumerate(sorted(simulated.glob("*.mzML"), reverse=True)):
        shutil.copy(path, tmp_path / f"copy{number}.mzML")
    out = tmp_path / "out"
    assert command("run", worked / "recipe.json", tmp_path, "--out", out) == 0
    expected = csv_files(worked / "export")
    assert {"tables/Normalized 2.csv", "tables/Purified.csv", "panel.csv", "markers.csv"} <= expected.keys()
    assert csv_files(out) == expected
    assert summary(out)["same_cohort"] and not summary(out)["left_out"]
    recipe = json.loads((worked / "recipe.json").read_text())
    assert recipe["cohort"]["identifiers"] and recipe["cohort"]["merged_eics"]
    assert recipe["steps"][1]["peaks"]["noise_level"] == "auto"


def test_another_cohort_gets_the_steps_and_none_of_the_decisions(tmp_path, capsys):
    """The recipe is one of format 1, which every later release must still run. Never remake it."""
    simulate(tmp_path / "runs", CohortParameters(runs=12, features=20, seed=2), GO)
    recipe, out = json.loads(FORMAT_1.read_text(encoding="utf-8")), tmp_path / "out"
    step = next(step for step in recipe["steps"] if step["step"] == "normalize")
    truth = max(planted_compounds(tmp_path / "runs"), key=lambda row: row["area"])
    step["places"][step["standards"][0]] = {"mz": truth["mz"] * (1 + 2e-6), "rt": truth["rt"] + 4}
    (tmp_path / "recipe.json").write_text(json.dumps(recipe))
    assert command("run", tmp_path / "recipe.json", tmp_path / "runs", "--out", out) == 0

    said = capsys.readouterr().err
    for words in (
        "verdicts, notes",
        "sample sheet",
        "were split",
        "exclusion of run15",
        "QCs excluded",
        "banned",
        "liver",
    ):
        assert words in said
    assert f"the standard {step['standards'][1]} was not found" in said
    assert not summary(out)["same_cohort"] and summary(out)["tables"]["Purified"]["samples"] == 12
    with Study.open(out / "study.omicsviewer") as study:
        assert not study.store.keys(records.REVIEW) and not any(run.sample.factors for run in study.runs())
        request = study.store.require(NORMALIZATION, "Normalized 2").request
        [standard] = request.standards
        assert study.row(standard).mz == pytest.approx(truth["mz"], rel=1e-5) and not request.excluded


def planted_compounds(folder):
    areas = {}
    for row in read_rows(folder / "truth_peaks.csv"):
        areas.setdefault(row["compound"], []).append(float(row["area"] or 0))
    return [
        {"mz": float(row["mz"]), "rt": float(row["rt"]), "area": min(areas[row["compound"]])}
        for row in read_rows(folder / "truth.csv")
    ]


def test_a_group_that_the_sheet_lacks_is_refused_before_any_work(worked, simulated, tmp_path, capsys):
    sheet = tmp_path / "sheet.csv"
    sheet.write_text((simulated / "samples.csv").read_text().replace("case", "tumour"))
    assert (
        command("run", worked / "recipe.json", simulated, "--samples", sheet, "--out", tmp_path / "out") == 2
    )
    assert "(purify): There is no group 'case'" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_molecules_their_review_and_their_alignment_repeat_from_the_study_itself(tmp_path):
    with Study.create(tmp_path / "s.omicsviewer") as study:
        fill_with_example(study, "glycans", GO)
        annotate(study, "glycans", None, GO)
        rows = [row for row in molecules.rows(study, "glycans", study.runs()[0].name) if row.counts]
        decisions.set_name(study, rows[0], "mine")
        across_runs.set_as_targets(study, "glycans", GO)
        align(study, GO)
        decisions.set_verdict(study, [rows[1]], Verdict.REJECTED)
        across_runs.make_table(study, "glycans", GO)
        export_study(study, tmp_path / "export", GO)
        runs = [study.run_path(run.name) for run in study.runs()]
    assert command("run", study.path, *runs, "--out", tmp_path / "out") == 0
    assert csv_files(tmp_path / "out") == csv_files(tmp_path / "export")
    assert b"mine" in (tmp_path / "out" / "tables" / "Glycans annotations.csv").read_bytes()


def test_targets_the_methods_that_read_scans_and_a_joined_table_repeat(aligned, simulated, tmp_path, capsys):
    targets, other, first = tmp_path / "targets.csv", tmp_path / "other.csv", tmp_path / "first"
    targets.write_text(
        "name,mz,rt\n" + "".join(f"t{n},{r.mz},{r.rt}\n" for n, r in enumerate(aligned.rows()[:12]))
    )
    samples = tuple(run.name for run in aligned.runs())
    write_table(
        other, Table(tuple("abcdef"), samples, np.random.default_rng(0).lognormal(9, 1, (6, len(samples))))
    )
    assert command("align", simulated, "--peaks", targets, "--out", first) == 0
    with Study.open(first / "study.omicsviewer") as study:
        joined = tables.add_imported(study, read_table(other), other)
        table = make(Normalizer, study, NormalizeRequest(tables.AREAS, "gprm-eic"))
        for source, model in ((tables.AREAS, "spm"), (table, "ddm")):
            make(Purifier, study, PurifyRequest(source, CONTRAST, parameters=PurifyParameters(model=model)))
        comparisons.save(
            study, "Both", Comparer(study).compare(CompareRequest((table, joined), CONTRAST), GO)
        )
        export_study(study, tmp_path / "export", GO)
    assert command("recipe", study.path, "--out", tmp_path / "recipe.json") == 0
    again = ("run", tmp_path / "recipe.json", simulated, "--out", tmp_path / "out")
    assert command(*again) == 2 and "--with-table" in capsys.readouterr().err
    assert command(*again, "--with-table", other) == 0
    expected = csv_files(tmp_path / "export")
    assert {"tables/Normalized.csv", "tables/Purified.csv", "tables/Purified 2.csv"} <= expected.keys()
    assert csv_files(tmp_path / "out") == expected
