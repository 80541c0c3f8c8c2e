import pytest
import xlsxwriter

from omicsviewer.formats import glycan_library
from omicsviewer.formats.glycan_library import read_glycan_library
from omicsviewer.model.errors import InputError

EXPECTED = ["HexNAc4Hex5NeuAc2", "HexNAc2Hex5", "HexNAc4Hex3Fuc1"]


def read(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "library.csv"
    path.write_text(text, encoding=encoding)
    return [str(composition) for composition in read_glycan_library(path)]


@pytest.mark.parametrize(
    "text",
    [
        "HexNAc4Hex5NeuAc2\nHexNAc2Hex5\nHexNAc4Hex3Fuc1\nHex5HexNAc2\n",
        "# serum\nGlycan\nH5N4S2\n\nH5N2\n# and IgG\nH3N4F1",
        "{Hex:5; HexNAc:4; Neu5Ac:2}\n{Hex:5; HexNAc:2}\n{Fuc:1; Hex:3; HexNAc:4}\n",
        "Hex5 HexNAc4 NeuAc2\nHex5 HexNAc2\nHex3 HexNAc4 Fuc\n",
        "Hex 5 HexNAc 4 NeuAc 2\nHex 5 HexNAc 2\nHex 3 HexNAc 4 dHex 1\n",
        "Hex(5),HexNAc(4),NeuAc(2)\nHex(5),HexNAc(2)\nHex(3),HexNAc(4),dHex(1)\n",
        "name,composition,mass\nA2G2S2,Hex5HexNAc4NeuAc2,2222.78\nMan5,H5N2,1234.4\nG0F,H3N4F1,1462.5\n",
        "short\tlong\nH5N4S2\tHex5HexNAc4NeuAc2\nH5N2\tHex5HexNAc2\nH3N4F1\tHex3HexNAc4Fuc1\n",
        "My glycans\nid;Hex;HexNAc;dHex;Neu5Ac;Xyl;N\n1;5;4;0;2;0;7\n2;5;2;;;;7\n3;3,0;4E+00;1;-;0;7\n",
        "name,Hex,HexNAc,Fuc,NeuAc\na,5,4,0,2\nb,5,2,0,0\nc,3,4,1,0\nTotal,13,10,1,2\n",
        "H,N,F,S\n5,4,0,2\n5,2,0,0\n3,4,1,0\n",
        "#HexNAc,#Hex,nFuc,NeuAc (S)\n4,5,0,2\n2,5,0,0\n4,3,1,0\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_layouts_give_the_same_library(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding) == EXPECTED


def test_workbook_is_read_from_the_sheet_that_has_glycans(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "library.xlsx") as book:
        book.add_worksheet().write(0, 0, "Notes")
        sheet = book.add_worksheet()
        for number, row in enumerate([["Hex", "HexNAc", "Fuc", "NeuAc"], [5, 4, 0, 2], [5, 2], [3, 4, 1, 0]]):
            sheet.write_row(number, 0, row)
    assert list(map(str, read_glycan_library(tmp_path / "library.xlsx"))) == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no glycan compositions"),
        ("5,4,0,2\n5,2,0,0\n", "no glycan compositions"),
        ("A2G2S2\nFA2G2\nM5\n", "no glycan compositions"),
        ("H5N4\nH5N4Q2\n", "line 2.*H5N4Q2"),
        ("Hex5HexNAx4\nH5N4\n", "line 1.*Hex5HexNAx4"),
        ("name,glycan\nG2,H5N4\nMan5,Hex5HexNAx2\n", "line 3.*Hex5HexNAx2"),
        ("Hex5 HexNAc4\nHex3 HexNAc2 Xyl1\n", "line 2.*Xyl1"),
        ("Hex,HexNAc\n5,4\n5,2.5\n", "line 3.*2.5"),
        ("Hex,HexNAc\n5,4\n#REF!,4\n", "line 3.*#REF!"),
        ("Hex,HexNAc\n5,-4\n", "line 2.*-4"),
        ("Hex,HexNAc,Xyl\n3,2,1\n", "line 2.*Xyl"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=f"library.csv.*{message}"):
        read(tmp_path, text)


def test_too_many_glycans_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(glycan_library, "MOST_GLYCANS", 10)
    with pytest.raises(InputError, match="more than 10"):
        read(tmp_path, "H5N4\n" * 100)
