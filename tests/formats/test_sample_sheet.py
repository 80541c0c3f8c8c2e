from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from omicsviewer.formats.sample_sheet import parse_sample_sheet, read_sample_sheet, write_sample_sheet
from omicsviewer.model.errors import InputError
from omicsviewer.model.samples import SAMPLE_TYPES, Sample
from tests.formats.tables.files import write_workbook


def test_pasted_cells_with_the_usual_headers():
    text = "My study\n\nSAMPLE NAME\tFile\tSample Type\tClass\tInjection Order\tBatch ID\tAge\r\n"
    text += "mouse 1\t007.mzML\tUnknown\tKO\t2.0\t1\t5\r\npool\tq\tPooled QC\tNA\t1\t1\r\n\t\t\r\n"
    assert parse_sample_sheet(text) == [
        Sample("007.mzML", "sample", "KO", "1", 2, {"SAMPLE NAME": "mouse 1", "Age": "5"}),
        Sample("q", "qc", "", "1", 1, {"SAMPLE NAME": "pool"}),
    ]


def test_types():
    words = ["QC", "Pool", "qc_3", "Solvent blank", "Sample", "Unknown", "", "Reference", "Standard"]
    sheet = parse_sample_sheet("run,Type\n" + "".join(f"r{n},{word}\n" for n, word in enumerate(words)))
    assert [sample.type for sample in sheet] == ["qc"] * 3 + ["blank"] + ["sample"] * 5
    assert sheet[-1].factors == {"stated type": "Standard"}


@pytest.mark.parametrize(
    "cells",
    [
        ["2024-02-01 09:00", "2024-01-15T23:00:00", "2024-02-01 10:00"],
        ["01/02/2024", "15/01/2024", "02/02/2024"],
        ["2/1/24 11:00 AM", "1/15/24 9:00 PM", "2/1/24 1:00 PM"],
        ["01.02.2024", "05.01.2024", "02.02.2024"],
        ["1 Feb 2024", "15-Jan-2024", "March 3, 2024"],
        ["45000,5", "45000,25", "45001"],
    ],
)
def test_order_from_dates(cells):
    sheet = parse_sample_sheet(
        "run\tRun Order\n" + "".join(f"r{n}\t{cell}\n" for n, cell in enumerate(cells))
    )
    assert [sample.order for sample in sheet] == [2, 1, 3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("run,order\na,01/02/2024\nb,02/01/2024\n", "'01/02/2024' may start with the day or the month"),
        ("run,order\na,1\nb,second\n", "'second'"),
        ("run,type\na,blnak\n", "'blnak'"),
        ("colour,size\nred,1\n", "'run' or 'sample'"),
        ("run,group\n,a\n", "line 2 names no run"),
        ("run,group\na,x\nb,y,z\n", "line 3 has 'z'"),
        ("run,group,group\na,x,y\n", "two columns"),
    ],
)
def test_a_doubtful_sheet_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_sample_sheet(text)


def test_a_sheet_in_a_workbook(tmp_path):
    rows = [["Sample", "Acquired"], [7, datetime(2024, 2, 1, 9)], ["b", datetime(2024, 1, 2, 9)]]
    sheet = read_sample_sheet(write_workbook(tmp_path / "s.xlsx", Notes=[["About"]], Sheet=rows))
    assert [(sample.name, sample.order) for sample in sheet] == [("7", 2), ("b", 1)]


TEXTS = st.text("aNA0 ,;\t\"'=#-é肝", max_size=6).map(str.strip)
FACTORS = st.dictionaries(
    st.sampled_from(["Class", "Type", "date", "sample", "a;b", "=x"]), TEXTS.filter(bool)
)
SAMPLES = st.builds(
    Sample,
    TEXTS.filter(bool),
    st.sampled_from(SAMPLE_TYPES),
    TEXTS,
    TEXTS,
    st.none() | st.integers(-5, 5000),
    FACTORS,
)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.lists(SAMPLES, max_size=5))
def test_a_sheet_survives_writing_and_reading(tmp_path_factory, samples):
    path = tmp_path_factory.getbasetemp() / "sheet.csv"
    write_sample_sheet(path, samples)
    assert read_sample_sheet(path) == samples
