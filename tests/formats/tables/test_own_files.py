"""What OmicsViewer writes reads back, and no column of numbers vanishes in silence."""

import csv

import numpy as np
import pytest

from omicsviewer.formats.csv_files import write_csv
from omicsviewer.formats.exports.mztab import Provenance, write_mztab
from omicsviewer.formats.exports.sheets import Sheet, samples_sheet, table_sheet
from omicsviewer.formats.exports.workbook import write_workbook
from omicsviewer.formats.tables import read_table, write_table
from omicsviewer.model.errors import Cancelled, InputError
from omicsviewer.model.progress import Progress
from omicsviewer.model.samples import Sample
from omicsviewer.model.table import Table
from omicsviewer.study import tables
from omicsviewer.study.export import export_study
from omicsviewer.study.table_files import tables_and_sheets

VALUES = np.arange(1.0, 10).reshape(3, 3) * 1.5


def read(tmp_path, text):
    (tmp_path / "t.csv").write_text(text)
    return read_table(tmp_path / "t.csv")


@pytest.mark.parametrize("names", [("x", "y", "z"), ("TR", "mean", "score"), ("total", "id", "area")])
def test_samples_of_our_form_may_have_any_name(tmp_path, names):
    write_table(tmp_path / "t.csv", Table(("a", "b", "c"), names, VALUES))
    assert read_table(tmp_path / "t.csv").table.samples == names


def test_x_y_and_z_are_values_unless_z_is_a_charge(tmp_path):
    assert read(tmp_path, "sample,x,y,z\na,1,2,3\nb,4,5,6\n").table.features == ("x", "y", "z")
    assert read(tmp_path, "compound,x,y,z\na,1,2,3\nb,4,5,6\n").table.samples == ("x", "y", "z")
    charged = read(tmp_path, "compound,m/z,z,s1,s2\na,100.1,2,3,4\nb,400.2,1,6,7\n")
    assert charged.table.samples == ("s1", "s2") and "annotation: m/z, z." in charged.notes[-1]


def test_doubtful_columns_are_warned_of(tmp_path):
    aside = read(tmp_path, "compound,odd,mz,s1,s2\na,7.5,100.1,3,4\nb,8.5,400.2,6,7\n")
    assert "odd" in aside.warnings[0] and "odd" in aside.notes[-1]
    kept = read(tmp_path, "feature_id,mz,score,s1\na,100.1,3,4\nb,400.2,6,7\n")
    assert kept.table.samples == ("score", "s1") and "score" in kept.warnings[0]


def test_our_workbook_opens_from_areas_with_its_sheet(tmp_path):
    names = ("1", "2", "3")
    samples = tuple(Sample(name, group=group) for name, group in zip(names, "aab", strict=True))
    sheets = [
        Sheet("features", ["feature_id", "mz", "rt"], [(name, 100.5, 30.0) for name in names]),
        table_sheet("areas", Table(names, names, VALUES)),
        Sheet("peaks", ["feature_id", "run", "area", "apex"], [(f, r, 5, 6) for f in names for r in names]),
        samples_sheet(samples),
    ]
    write_workbook(tmp_path / "r.xlsx", sheets, Progress())
    imported = read_table(tmp_path / "r.xlsx")
    np.testing.assert_array_equal(imported.table.values, VALUES)
    assert imported.sheet == samples
    assert imported.table.annotations == {"mz": ("100.5",) * 3, "rt": ("30",) * 3}


def test_an_aligned_studys_workbook_reads_back(aligned, tmp_path):
    (path,) = export_study(aligned, tmp_path, Progress(), format="xlsx")
    imported, areas = read_table(path), tables.load(aligned, tables.AREAS, Progress())
    np.testing.assert_allclose(imported.table.values, areas.values)
    assert imported.sheet == tuple(map(aligned.sample, areas.samples))
    times = [np.array(table.annotations["rt"], float) for table in (imported.table, areas)]
    np.testing.assert_allclose(*times, atol=0.01)


def test_quotes_in_mztab_are_characters(tmp_path):
    names = ('"a"', '"open', '5" tube')
    samples = [Sample(name) for name in names]
    write_mztab(tmp_path / "r.mzTab", Table(names, names, VALUES), samples, Provenance("t", "d"), Progress())
    table = read_table(tmp_path / "r.mzTab").table
    assert table.features == table.samples == names


def test_a_carriage_return_is_quoted(tmp_path):
    write_csv(tmp_path / "t.csv", ["a", "b"], [["x\ry", 1]])
    with (tmp_path / "t.csv").open(newline="") as file:
        assert list(csv.reader(file)) == [["a", "b"], ["x\ry", "1"]]


def test_a_cancelled_table_leaves_no_file(tmp_path):
    progress = Progress()
    progress.cancel()
    with pytest.raises(Cancelled):
        write_table(tmp_path / "t.csv", Table(("a", "b", "c"), ("x", "y", "z"), VALUES), progress)
    assert not list(tmp_path.glob("*.csv*"))


def test_metadata_is_no_table(data):
    folder = data / "formats-tables"
    for name in ("w4m_sampleMetadata.tsv", "w4m_variableMetadata.tsv"):
        with pytest.raises(InputError, match="Open the dataMatrix"):
            read_table(folder / name)
    assert tables_and_sheets(sorted(folder.glob("w4m_*"))) == ([folder / "w4m_dataMatrix.tsv"], [])
    sheets = [folder / "w4m_sampleMetadata.tsv", folder / "xcms_sample_metadata.tsv"]
    others = sorted([*folder.glob("metabo*"), *folder.glob("sky*"), *folder.glob("ms*")])
    assert tables_and_sheets(others + sheets) == (others, sheets)
