import gc
import itertools

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from omicsviewer.formats.tables import TableOptions, read_table
from omicsviewer.model.errors import Cancelled, InputError
from omicsviewer.model.feature import Verdict
from omicsviewer.model.progress import Progress
from omicsviewer.model.samples import Sample
from omicsviewer.model.table import ImportedTable, Table
from omicsviewer.study import feature_edits, tables
from omicsviewer.study.export import FORMATS, export_study, export_warnings
from omicsviewer.study.study import Study
from tests.formats.exports.mztab_rules import validate
from tests.studies import command, read_rows

AWKWARD = [
    "=1+1",
    "@SUM(A1)",
    "-x",
    "007",
    "1e5",
    "SEPT2",
    'a"b',
    '"q"',
    "it's",
    "a,b;c",
    "a\tb",
    "a\nb",
    "a\rb",
]
AWKWARD += ["样品", "Ωμ", "<b>x", "$x$", "a|b", "[1]", "http://a.example"]
NAMES = st.lists(
    st.sampled_from([name for name in AWKWARD if "\r" not in name]),
    min_size=3,
    max_size=6,
    unique_by=lambda n: " ".join(n.split()),
)


@pytest.fixture
def example(data):
    return data / "formats-tables/mztabm_MTBLS263.mztab"


def table_study(folder, features=("f1", "f2", "f3"), sheet=None, annotations=None):
    sheet = sheet or [Sample(f"s{n}", group="AB"[n % 2]) for n in range(6)]
    values = 10 ** np.random.default_rng(0).uniform(-8, 18, (len(features), len(sheet)))
    values[0, 1] = np.nan
    table = Table(tuple(features), tuple(sample.name for sample in sheet), values, annotations or {})
    study = Study.create(folder / "s.omicsviewer")
    tables.add_imported(study, ImportedTable(table, tuple(sheet)), folder / "mine.csv")
    return study, table


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize("format", FORMATS)
@settings(max_examples=25, phases=[Phase.generate])
@given(features=NAMES, samples=NAMES, groups=NAMES)
def test_awkward_names_come_back(tmp_path_factory, format, features, samples, groups):
    folder = tmp_path_factory.mktemp("names")
    features = [name + "0" * (name in samples) for name in features]
    sheet = [Sample(name, group=groups[n % 2]) for n, name in enumerate(samples)]
    study, table = table_study(folder, features, sheet)
    with study:
        back = read_table(export_study(study, folder, Progress(), format=format)[0])

    def spelled(names):
        if format == "mztab-m":
            return tuple(" ".join(name.split()) for name in names)
        return tuple(names)

    assert (back.table.features, back.table.samples) == (spelled(features), spelled(samples))
    np.testing.assert_allclose(back.table.values, table.values, rtol=1e-9)
    if format != "csv":
        assert tuple(sample.group for sample in back.sheet) == spelled(sample.group for sample in sheet)


@pytest.mark.parametrize("format", FORMATS)
def test_an_aligned_study_is_read_back_with_its_edits_and_gives_the_same_bytes(aligned, tmp_path, format):
    excluded = aligned.rows()[0].id
    feature_edits.set_verdict(aligned, [excluded], Verdict.EXCLUDED)
    paths = export_study(aligned, tmp_path / "out", Progress(), format=format)
    back = read_table(paths[format == "csv"], TableOptions(worksheet="areas")).table
    areas = tables.load(aligned, tables.AREAS, Progress())
    assert (back.features, back.samples) == (areas.features, areas.samples)
    assert excluded not in back.features
    np.testing.assert_allclose(back.values, areas.values, rtol=1e-9)
    first = contents(tmp_path / "out")
    export_study(aligned, tmp_path / "out", Progress(), format=format)
    assert contents(tmp_path / "out") == first


def test_mztab_of_an_aligned_study_meets_the_specification(aligned, tmp_path, example):
    (path,) = export_study(aligned, tmp_path, Progress(), format="mztab-m")
    metadata, _, features = validate(path, example)
    assert metadata["ms_run[1]-location"] == aligned.run_path(metadata["assay[1]"]).as_uri()
    for feature, row in zip(features, aligned.rows(), strict=True):
        start, apex, end = (
            float(feature[f"retention_time_in_seconds{end}"]) for end in ("_start", "", "_end")
        )
        assert (float(feature["exp_mass_to_charge"]), apex) == pytest.approx((row.mz, row.rt), abs=1e-3)
        assert start < apex < end
    for sample in read_table(path).sheet:
        ours = aligned.sample(sample.name)
        assert (sample.type, sample.batch, sample.order) == (ours.type, ours.batch, ours.order)


@pytest.mark.parametrize("has_mz", [True, False])
def test_mztab_of_awkward_names_meets_the_specification(tmp_path, example, has_mz):
    sheet = [
        Sample(name, group=AWKWARD[n % 3], batch=name, factors={name: "x"}) for n, name in enumerate(AWKWARD)
    ]
    annotations = dict.fromkeys(["name", "feature_id", *AWKWARD], tuple(AWKWARD))
    annotations["mz"] = ("100.5" * has_mz, *["1e3"] * (len(AWKWARD) - 1))
    study, table = table_study(tmp_path, AWKWARD, sheet, annotations)
    with study:
        metadata, molecules, features = validate(
            *export_study(study, tmp_path, Progress(), format="mztab-m"), example
        )
    assert bool(features) == has_mz
    assert len({molecule["opt_global_feature_id"] for molecule in molecules}) == len(AWKWARD)
    assert metadata["study_variable[2]"] == AWKWARD[1]
    group = table.values[0, 1::3][1:]  # its first value is missing
    assert float(molecules[0]["abundance_study_variable[2]"]) == pytest.approx(group.mean())
    assert float(molecules[0]["abundance_variation_study_variable[2]"]) == pytest.approx(
        group.std(ddof=1) / group.mean()
    )


def test_samples_without_groups_are_labelled_and_warned_of(tmp_path, example):
    study, _ = table_study(
        tmp_path, sheet=[Sample("a"), Sample("b"), Sample("q", "qc"), Sample("w", "blank")]
    )
    with study:
        (path,) = export_study(study, tmp_path, Progress(), format="metaboanalyst")
        assert path.read_text().splitlines()[:2] == ["Sample,a,b,q,w", "Label,Ungrouped,Ungrouped,QC,BLANK"]
        assert "without a group (2)" in export_warnings(study, format="metaboanalyst")[0]
        metadata = validate(*export_study(study, tmp_path, Progress(), format="mztab-m"), example)[0]
    assert [metadata[f"study_variable[{n}]"] for n in (1, 2, 3)] == ["undefined", "QC", "blank"]


def test_the_workbook_holds_what_the_csv_files_hold(aligned, tmp_path):
    paths = export_study(aligned, tmp_path, Progress())
    with CalamineWorkbook.from_path(*export_study(aligned, tmp_path, Progress(), format="xlsx")) as book:
        assert book.sheet_names == [path.stem for path in paths] == ["features", "areas", "peaks", "samples"]
        for path in paths:
            header, *rows = book.get_sheet_by_name(path.stem).to_python()
            expected = read_rows(path)
            assert (header, len(rows)) == (list(expected[0]), len(expected))


def test_a_workbook_brings_back_annotations_and_sheet(tmp_path):
    annotations = {"mz": ("100.5", "200.25", "300"), "rt": ("10", "20", "30.5"), "name": ("=a", "007", "c")}
    study, _ = table_study(tmp_path, annotations=annotations)
    with study:
        back = read_table(*export_study(study, tmp_path, Progress(), format="xlsx"))
    assert back.table.annotations == annotations
    assert [sample.group for sample in back.sheet] == list("ABABAB")


class CancelsAt(Progress):
    def __init__(self, checks):
        super().__init__()
        self.left = checks

    def check(self):
        self.left -= 1
        if self.left < 0:
            raise Cancelled


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("format", FORMATS)
def test_cancel_at_any_moment_leaves_the_earlier_files(tmp_path, format):
    study, _ = table_study(tmp_path)
    with study:
        for path in export_study(study, tmp_path / "out", Progress(), format=format):
            path.write_text("earlier")
        before = contents(tmp_path / "out")
        for checks in itertools.count():
            try:
                export_study(study, tmp_path / "out", CancelsAt(checks), format=format)
                break
            except Cancelled:
                assert contents(tmp_path / "out") == before
    gc.collect()
    assert checks > 2


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("room", [50, 0.9])
def test_a_disk_without_room_gives_a_message_and_leaves_the_earlier_files(tmp_path, format, room):
    resource = pytest.importorskip("resource")
    study, _ = table_study(tmp_path)
    with study:
        paths = export_study(study, tmp_path / "out", Progress(), format=format)
        before, limits = contents(tmp_path / "out"), resource.getrlimit(resource.RLIMIT_FSIZE)
        room = room if room > 1 else int(room * paths[0].stat().st_size)
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
        try:
            with pytest.raises(InputError, match=f"{paths[0].name}: cannot be written"):
                export_study(study, tmp_path / "out", Progress(), format=format)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    gc.collect()
    assert contents(tmp_path / "out") == before


def test_the_command_chooses_format_and_table(tmp_path, capsys):
    study, table = table_study(tmp_path)
    with study:
        tables.add_imported(study, ImportedTable(table.take_features([0, 1])), tmp_path / "fewer.csv")
    words = ["export", study.path, "--out", tmp_path / "out", "--format"]
    for chosen, features in (([], 2), (["--table", "mine"], 3)):
        assert command(*words, "mzTab-M", *chosen) == 0
        assert len(read_table(tmp_path / "out/results.mzTab").table.features) == features
    assert command(*words, "csv", "--table", "fewer") == 0
    assert [path.name for path in (tmp_path / "out/tables").iterdir()] == ["fewer.csv"]
    assert command(*words, "xlsx", "--table", "other") == command(*words, "csv", "--times") == 2
    assert "It has: mine, fewer" in capsys.readouterr().err
