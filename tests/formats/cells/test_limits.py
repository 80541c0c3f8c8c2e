import gzip
import zipfile

import pytest
import xlsxwriter

from omicsviewer.formats.cells import limits
from omicsviewer.formats.tables import read_table
from omicsviewer.model.errors import InputError
from tests.formats.tables.files import read_text, write_workbook


@pytest.mark.parametrize("filling", [b"a", b"\n", b"1,1,1,1\n"])
def test_a_gzip_bomb_is_refused(tmp_path, filling):
    member = gzip.compress(filling * (8_000_000 // len(filling)))
    with pytest.raises(InputError, match="limit"):
        read_text(tmp_path, gzip.compress(b"feature_id,A,B,C\n") + member * 1000)


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(InputError, match="4,000,000,000 bytes"):
        read_table(tmp_path / "huge.csv")


def test_too_many_cells_are_refused_before_any_is_parsed(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 1000)
    with pytest.raises(InputError, match="1,000 cells"):
        read_text(tmp_path, "Gene,A\nx,bad\n" + "x,1\n" * 600)
    with pytest.raises(InputError, match="1,000 cells"):
        read_text(tmp_path, "sample,feature,value\n" + "".join(f"s{n},f{n},1\n" for n in range(40)))


def test_a_workbook_that_would_fill_memory_is_refused(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "stray.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    with pytest.raises(InputError, match="stray cells"):
        read_table(tmp_path / "stray.xlsx")
    path = write_workbook(tmp_path / "bomb.xlsx", Data=[["Gene", "A"], ["x", 1]])
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", b" " * 60_000_000)
    with pytest.raises(InputError, match="unpacks to more than"):
        read_table(path)


def test_what_is_no_table_is_named(tmp_path):
    for path, message in ((tmp_path, "not a file"), (tmp_path / "absent.csv", "no such file")):
        with pytest.raises(InputError, match=message):
            read_table(path)
    with pytest.raises(InputError, match="not text"):
        read_text(tmp_path, bytes(range(256)))
