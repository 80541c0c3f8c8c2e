"""A table gives the same values however it was saved, and a damaged one gives a message."""

import contextlib
import csv
import gzip
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from omicsviewer.formats.cells import numbers, text
from omicsviewer.formats.peak_lists import read_peak_list
from omicsviewer.formats.sample_sheet import read_sample_sheet
from omicsviewer.formats.tables import preview_table, read_marker_lists, read_table, write_table
from omicsviewer.model.errors import InputError
from omicsviewer.model.table import Table
from tests.formats.tables.files import read_text, write_workbook

QUICK = settings(max_examples=150, deadline=None, derandomize=True)
NAMES = ["007", "SEPT2", "1,2-diol", 'a "b"', "Glucosé", "PC 34:1;O", "1e5", "two\nlines", "NA", "µ", "12.50"]
MARKS = [("", "."), ("", ","), (",", "."), (".", ","), (" ", ","), ("\u00a0", ","), ("'", ".")]


@QUICK
@given(
    features=st.lists(st.sampled_from(NAMES), min_size=1, unique=True),
    count=st.integers(1, 6),
    delimiter=st.sampled_from(",;\t"),
    marks=st.sampled_from(MARKS),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    missing=st.sampled_from(["", "NA", "NaN", "n/a", "#N/A", "n.d.", "<LOD", "-"]),
    corner=st.sampled_from(["feature_id", "Compound", "METABOLITE NAME"]),
    switches=st.sets(
        st.sampled_from(["gzip", "title", "gaps", "trailing", "sep", "quoted", "turned", "pandas"])
    ),
)
def test_any_spelling_reads_back(
    tmp_path_factory, features, count, delimiter, marks, encoding, ending, missing, corner, switches
):
    random = np.random.default_rng(len(features) + count)
    values = random.lognormal(8, 3, (len(features), count)).round(2)
    values[1:, 1:][random.random((len(features) - 1, count - 1)) < 0.2] = np.nan
    samples = [f"S{n}" for n in range(count)]
    signs = str.maketrans({",": marks[0], ".": marks[1]})
    cells = [[f"{v:,.2f}".translate(signs) if v == v else missing for v in row] for row in values]
    rows = [[corner, *samples], *([name, *row] for name, row in zip(features, cells, strict=True))]
    if "turned" in switches:
        rows = [["Sample Name", *features], *map(list, list(zip(*rows, strict=True))[1:])]
    if "gaps" in switches:
        rows = [[], rows[0], [""] * len(rows[0]), *rows[1:], []]
    if "title" in switches:
        rows = [["Plasma study"], *rows]
    if "trailing" in switches:
        rows = [[*row, "", ""] for row in rows]
    file = io.StringIO()
    file.write(f"sep={delimiter}\r\n" * ("sep" in switches))
    quoting = csv.QUOTE_ALL if "quoted" in switches else csv.QUOTE_MINIMAL
    csv.writer(file, delimiter=delimiter, quoting=quoting).writerows(rows)
    content = file.getvalue().replace("\r\n", ending).encode(encoding)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(numbers, "_WORTH_PANDAS", 0 if "pandas" in switches else 10**9)
        table = read_text(
            tmp_path_factory.getbasetemp(), gzip.compress(content) if "gzip" in switches else content
        ).table
    assert (table.features, table.samples) == (tuple(features), tuple(samples))
    np.testing.assert_allclose(table.values, values, rtol=1e-15)


@QUICK
@given(
    features=st.lists(
        st.text("aB0 ,;|\t\"'=+-#.é肝", min_size=1).map(str.strip).filter(bool), min_size=1, unique=True
    ),
    samples=st.lists(st.sampled_from([*NAMES, "=1+1", "QC 1", "Area 1", "Area 2"]), min_size=1, unique=True),
    pool=st.lists(st.floats(allow_infinity=False), min_size=1),
)
def test_a_written_table_reads_back_equal(tmp_path_factory, features, samples, pool):
    values = np.resize(np.array(pool), (len(features), len(samples)))
    path = tmp_path_factory.getbasetemp() / "written.csv"
    write_table(path, Table(tuple(features), tuple(samples), values))
    table = read_table(path).table
    assert (table.features, table.samples) == (tuple(features), tuple(samples))
    np.testing.assert_array_equal(table.values, values)


def test_characters_and_line_ends_may_straddle_chunks(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "_CHUNK", 7)
    content = "feature_id,S1\r\n" + "".join(f"é{n},{n}\r\n" for n in range(20)) + "bad,word\r\n"
    for encoding in ("utf-8", "utf-16", "cp1252"):
        with pytest.raises(InputError, match="line 22, column 'S1', has 'word'"):
            read_text(tmp_path, content.encode(encoding))


def test_a_table_of_many_blocks(tmp_path):
    values = np.random.default_rng(0).lognormal(8, 2, (3000, 200))
    values[::7, ::3] = values[-1, -1] = np.nan
    write_table(
        tmp_path / "t.csv", Table(tuple(map(str, range(3000))), tuple(f"S{n}" for n in range(200)), values)
    )
    np.testing.assert_allclose(read_table(tmp_path / "t.csv").table.values, values, rtol=1e-15)


ORIGINALS = [
    b'Title\nSample,Class,Order,mz,rt\n"a,b",QC,2024-01-02,1.5,2\nc,x,2024-01-03,3,NA\n',
    b"feature_id;mz;rt;S1;S2\nLabel;;;a;b\nF1;100,5;3;1,5;2\nF2;200,5;4;0;7\n",
    b"MTD\tassay[1]\ta\nSMH\tSML_ID\tSMF_ID_REFS\tabundance_assay[1]\nSML\t1\t1\t5\nSFH\tSMF_ID\nSMF\t1\n",
    b'!Series_title\t"t"\n!Sample_characteristics_ch1\t"a: 1"\nID_REF\tG1\n1\t2\n!series_matrix_table_end\n',
    b"\tClass\ta\tb\nAlignment ID\tSpectrum reference file name\tA\tB\n0\tA\t1\t2\n",
    b",,Raw abundance,\n,,g,\nCompound,Chromatographic peak width (min),A,B\nc,1,2,3\n",
    b"Peptide,Replicate,Precursor Mz,Area\np,A,1,2\np,B,1,3\n",
    b"row ID,row m/z,A Peak area,\n1,2,3,\n",
    b",npeaks,KO,a,b\nx,2,1,5.5,6\ny,2,2,7,8\n",
]


@pytest.mark.parametrize("packing", ["plain", "gzip", "xlsx"])
def test_damaged_copies_give_a_table_or_a_message(tmp_path, packing):
    random = np.random.default_rng(0)
    path, refused = tmp_path / "damaged.csv", 0
    book = write_workbook(tmp_path / "b.xlsx", Data=[["feature_id", "A"], ["f", 1.5]]).read_bytes()
    for original in ORIGINALS:
        whole = {"plain": original, "gzip": gzip.compress(original, mtime=0), "xlsx": book}[packing]
        for _ in range(50 if packing == "plain" else 6):
            content = bytearray(whole[: random.integers(len(whole))] if random.random() < 0.3 else whole)
            for at in random.integers(len(whole), size=random.integers(4)):
                content[at : at + random.integers(9)] = (
                    random.choice(list(b'\n\n,,;\t\t"1a\xff ')).item().to_bytes()
                )
            path.write_bytes(content)
            for read in (preview_table, read_sample_sheet, read_peak_list, read_marker_lists):
                with contextlib.suppress(InputError):
                    read(path)
            try:
                table = read_table(path).table
                assert table.values.shape == (len(set(table.features)), len(set(table.samples)))
            except InputError as error:
                assert "damaged.csv" in str(error)
                refused += 1
    assert refused > 20
