import subprocess
import sys

import numpy as np
import pytest

from omicsviewer.formats.tables import (
    TableOptions,
    is_table_file,
    preview_table,
    read_marker_lists,
    read_table,
)
from omicsviewer.model.errors import Cancelled, InputError
from omicsviewer.model.progress import Progress
from tests.formats.tables.files import read_text, write_workbook


@pytest.mark.parametrize(
    "text",
    [
        "Name,m/z,RT [min],Formula,A,B,p-value\nx,100.1,1,CH4,1,2,0.1\ny,200.2,2,CO2,3,4,0.2\n",
        "Exported,2024-01-05\nCompound,A,B\nx,1,2\ny,3,4\n",
        "Study 7, plasma\nCompound;A;B\nx;1,0;2\ny;3;4,0\n",
        "id,mz,drift,rt,A,A SD,B,B SD\nx,100,9,20,1,9,2,9\ny,200,9,30,3,9,4,9\n",
        ",Compound,A,B\n0,x,1,2\n1,y,3,4\n",
        '"A" "B"\n"x" 1 2\n"y" 3 4\n',
        "Compound,Proteins,A,B\nx,P1;P2,1,2\ny,P3;P4,3,4\n",
        "Gene,A,B\nx,1,2\ny,3,4\nTotal,4,6\n",
        "Gene,A,B\n# a remark\nx,1,2\ny,3,4\nEnd of report\n",
        "Group,case,control\nGene,A,B\nx,1,2\ny,3,4\n",
        "Sample,A,B\nLabel,0,1\nx,1,2\ny,3,4\n",
        "Sample,A,B\nDiet,fat,lean\nx,1,2\ny,3,4\n",
        "Sample ID,Age (years),Sex,Batch,x,y\nA,50,f,1,1,3\nB,60,m,1,2,4\n",
        "Sample,x,y\n,uM,uM\nA,1,3\nB,2,4\n",
        "ID,Injection Order,x,y\nA,2,1,3\nB,1,2,4\n",
        ",mz,rt,npeaks,KO,WT,A,B\nx,100,200,2,1,1,1,2\ny,101,300,2,2,0,3,4\n",
        "Name,Area (Max.),Area: A (F1),Area: B (F2)\nx,2,1,2\ny,4,3,4\n",
        "Protein,A Spectral Count,B Spectral Count,A Intensity,B Intensity\nx,9,9,1,2\ny,9,9,3,4\n",
        "id,mz,rt,area,datafile:A:rt,datafile:A:area,datafile:B:area,datafile:B:height\nx,9,9,9,9,1,2,9\ny,9,9,9,9,3,4,9\n",
        "sample,metabolite,group,value\nA,x,g,1\nA,y,g,3\nB,y,h,4\nB,x,h,2\n",
    ],
)
def test_only_the_values_are_taken_for_values(tmp_path, text):
    table = read_text(tmp_path, text).table
    assert (table.features, table.samples, table.values.tolist()) == (
        ("x", "y"),
        ("A", "B"),
        [[1, 2], [3, 4]],
    )


@pytest.mark.parametrize(
    ("text", "message", "options", "first"),
    [
        ("Gene;A\nx;1,234\n", r"line 2.*'1,234'.*--decimal", {"decimal": "comma"}, 1.234),
        ("Gene;A;B\nx;1.234;17\n", r"line 2.*'1.234'.*--decimal", {"decimal": "comma"}, 1234),
        ("Gene\tA\tB\nx\t1.234\t17\n", r"line 2.*'1.234'.*--decimal", {"decimal": "point"}, 1.234),
        (
            "Gene,A,B\nx,1,2\ny,3,oops\n",
            r"line 3.*'oops'.*--annotation-columns",
            {"annotation_columns": "b"},
            1,
        ),
        ("ID,a,b,c\nu,1,3,2\nv,2,1,3\n", r"line 1.*'ID'.*--samples-in", {"samples_in": "rows"}, 1),
        ("x,1.5,2.5\ny,3,4\nz,5,6\n", r"line 1.*--header-row 1", {"header_row": 1, "samples_in": "rows"}, 3),
        ("Gene,A\nглюкоза,1\n".encode("cp1251"), r"line 2.*--encoding", {"encoding": "cp1251"}, 1),
        ("sample,feature,ion,area\nA,x,a,1\nA,x,b,2\n", r"line 2.*--id-column", {"id_column": "2-3"}, 1),
    ],
)
def test_what_is_ambiguous_is_asked_and_the_flag_settles_it(tmp_path, text, message, options, first):
    with pytest.raises(InputError, match=message) as error:
        read_text(tmp_path, text)
    preview = preview_table(tmp_path / "table.csv")
    assert preview.question == str(error.value)
    assert preview.rows
    assert read_text(tmp_path, text, **options).table.values[0, 0] == first


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("Gene,A\nx,1,5\ny,3,5\n", "line 2 has more cells"),
        ("Gene,A,B\n", "no rows"),
        ("Gene,A,B\nx,1,2\ny,3", "cut off"),
        ("Gene,A,B\nx,1,2\n1,2-diol,3,4\nz,5,6\n", "line 3 has more cells"),
        ('Gene,A\n"x,1\ny,2\n', "quote in line 2"),
        ("Gene;A\nx;1,5\ny;2,5\nz;3.25\n", "line 4.*decimal comma"),
        ("Gene,A\nx,1\ny,1_0\n", "'1_0'"),
        (b"Gene,A\nx\xe9,1\ny\xc3\xa9,2\n", "line 2.*not utf-8"),
    ],
)
def test_a_broken_table_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_text(tmp_path, text)


def test_names_and_numbers_tell_which_way_an_unheaded_table_lies(tmp_path):
    assert read_text(tmp_path, ",a,b\nQC_1,1,2\nQC_2,3,4\nu,5,6\n").table.features == ("a", "b")
    assert read_text(tmp_path, ",a,b,c\nu,1,1.1,1\nv,900,950,990\n").table.features == ("u", "v")
    turned = read_text(tmp_path, ",a,b,c\nu,1,50,900\nv,1.1,55,990\n")
    assert turned.table.samples == ("u", "v")
    assert "--samples-in" in turned.warnings[0]


def test_repeated_names_are_made_unique_with_a_warning(tmp_path):
    imported = read_text(tmp_path, "Gene,A,A\nx,1,2\nx,3,4\nx_2,5,6\n")
    assert (imported.table.features, imported.table.samples) == (("x", "x_3", "x_2"), ("A", "A_2"))
    assert len(imported.warnings) == 2


def test_times_become_seconds_and_name_the_features_where_nothing_else_does(tmp_path):
    text = "mz;rt;A\n100,25;1,5;1\n100,25;2;2\n"
    table = read_text(tmp_path, text).table
    assert table.features == ("100.25_1.5", "100.25_2")
    assert table.annotations == {"mz": ("100.25", "100.25"), "rt": ("90", "120")}
    with_units = read_text(tmp_path, "Gene,rt,A\n-,[s],counts\nx,１.５,1\ny,2,1\n").table
    assert with_units.annotations["rt"] == ("1.5", "2")
    assert read_text(tmp_path, text, time_unit="seconds").table.annotations["rt"] == ("1.5", "2")


def test_columns_can_be_forced_and_zeros_are_accounted_for(tmp_path):
    text = "Gene,Score,code,A\nx,1,7,0\ny,2,8,5\n"
    imported = read_text(tmp_path, text, value_columns="Score", id_column="code", zeros="missing")
    assert (imported.table.features, imported.table.samples) == (("7", "8"), ("Score", "A"))
    np.testing.assert_array_equal(imported.table.values, [[1, np.nan], [2, 5]])
    assert any("read as missing" in note for note in imported.notes)
    assert any("kept as values" in note for note in read_text(tmp_path, text).notes)


def test_an_order_that_starts_anew_in_each_batch_is_numbered_through(tmp_path):
    sheet = read_text(tmp_path, "Sample,Batch,Order,x\na,10,1,5\nb,9,2,5\nc,9,1,5\n").sheet
    assert [sample.order for sample in sheet] == [3, 2, 1]


def test_the_worksheet_with_the_numbers_is_read_and_the_others_describe_it(tmp_path):
    path = write_workbook(
        tmp_path / "book.xlsx",
        Notes=[["Measured in May"]],
        Empty=[],
        Areas=[[], ["", "Gene", "A", "B"], ["", "007", 1.234, 2], ["", 8, 3, "n.d."]],
        Samples=[["Sample", "Class"], ["B", "QC"], ["A", "case"]],
    )
    imported = read_table(path)
    assert imported.table.features == ("007", "8")
    np.testing.assert_array_equal(imported.table.values, [[1.234, 2], [3, np.nan]])
    assert [(sample.name, sample.type) for sample in imported.sheet] == [("A", "sample"), ("B", "qc")]
    assert read_table(path, TableOptions(decimal="comma")).table.values[0, 0] == 1.234
    preview = preview_table(path)
    assert (preview.options.worksheet, preview.options.header_row, len(preview.worksheets)) == ("Areas", 2, 4)
    with pytest.raises(InputError, match="--worksheet with Notes"):
        read_table(path, TableOptions(worksheet="Heights"))


def test_the_preview_gives_each_row_and_column_its_role(tmp_path):
    read_text(tmp_path, "Title\n\nGene;mz;A;B\nClass;;u;v\nx;100,5;1;2\n")
    preview = preview_table(tmp_path / "table.csv")
    assert preview.lines == (1, 3, 4, 5)
    assert preview.rows[-1] == ("x", "100,5", "1", "2")
    assert preview.row_roles == ("ignored", "header", "annotation", "values")
    assert preview.column_roles == ("id", "annotation", "values", "values")
    assert (preview.options.delimiter, preview.options.decimal) == ("semicolon", "comma")


def test_reading_can_be_cancelled_and_a_small_table_needs_no_pandas(tmp_path):
    read_text(tmp_path, "Gene,A\nx,1\n")
    assert is_table_file(tmp_path / "T.CSV.gz")
    assert not is_table_file(tmp_path / "run.mzML")
    progress = Progress()
    progress.cancel()
    with pytest.raises(Cancelled):
        read_table(tmp_path / "table.csv", progress=progress)
    script = (
        "import sys, pathlib; from omicsviewer.formats.tables import read_table; "
        "read_table(pathlib.Path(sys.argv[1])); assert 'pandas' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script, tmp_path / "table.csv"], check=True)


@pytest.mark.parametrize(
    "text",
    [
        "feature_id,source,score\na,Liver,1\nb,Liver,2\nc,Brain,3\n",
        "Cell type;Gene\nLiver;a\nLiver;b\nBrain;c\n",
        "a\tLiver\nb\tLiver\nc\tBrain\n",
        "Markers\nLiver,Brain\na,c\nb,\n",
        "Liver\thttp://example.org\ta\tb\nBrain\thttp://example.org\tc\n",
    ],
)
def test_marker_lists(tmp_path, text):
    (tmp_path / "markers.txt").write_text(text)
    assert read_marker_lists(tmp_path / "markers.txt") == {"Liver": ["a", "b"], "Brain": ["c"]}
