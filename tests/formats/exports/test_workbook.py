import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from omicsviewer.formats.exports import workbook
from omicsviewer.formats.exports.sheets import Sheet
from omicsviewer.formats.exports.workbook import write_workbook
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress


def written(path, *sheets):
    write_workbook(path, sheets, Progress())
    with CalamineWorkbook.from_path(path) as book:
        return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def test_text_stays_text_and_numbers_are_numbers(tmp_path):
    texts = [
        "=1+1",
        "{=A1}",
        "007",
        "1e5",
        "2024-01-02",
        "SEPT2",
        "http://a.example",
        "<r><t>x</t></r>",
        "a\tb\nc",
    ]
    rows = [(text, 1.5, True, float("nan"), 3) for text in texts]
    book = written(tmp_path / "a.xlsx", Sheet("s", ["=A1", "1", "b", "c", "d"], rows))
    assert book["s"] == [["=A1", "1", "b", "c", "d"], *([text, 1.5, True, "", 3] for text in texts)]
    with zipfile.ZipFile(tmp_path / "a.xlsx") as archive:
        xml = archive.read("xl/worksheets/sheet1.xml").decode()
    assert "<f>" not in xml
    assert "hyperlink" not in xml
    assert 'state="frozen"' in xml


@given(
    st.lists(
        st.text(max_size=40) | st.sampled_from(["History", "'a'", "A", "a", "𝔸" * 31, "[x]"]),
        min_size=1,
        max_size=5,
    )
)
def test_any_names_give_legal_and_different_worksheets(tmp_path_factory, names):
    book = written(tmp_path_factory.getbasetemp() / "a.xlsx", *(Sheet(name, ["a"], []) for name in names))
    assert len({title.casefold() for title in book} - {"history"}) == len(names)
    assert all(len(title.encode("utf-16-le")) <= 62 and not set(title) & set("[]:*?/\\") for title in book)


@pytest.mark.parametrize(("count", "titles"), [(4, ["s"]), (9, ["s", "s 2", "s 3"])])
def test_rows_past_the_limit_go_on_in_further_worksheets(tmp_path, monkeypatch, count, titles):
    monkeypatch.setattr(workbook, "MAX_ROWS", 5)
    book = written(tmp_path / "a.xlsx", Sheet("s", ["n"], ([n] for n in range(count))))
    assert list(book) == titles
    assert all(rows[0] == ["n"] and len(rows) <= 5 for rows in book.values())
    assert [n for rows in book.values() for (n,) in rows[1:]] == list(range(count))


@pytest.mark.parametrize("sheet", [Sheet("s", ["a"] * 16_385, []), Sheet("s", ["a"], [["x" * 32_768]])])
def test_what_excel_cannot_hold_is_refused(tmp_path, sheet):
    with pytest.raises(InputError, match=r"a\.xlsx.*Export as CSV"):
        written(tmp_path / "a.xlsx", sheet)
    assert not list(tmp_path.iterdir())
