import pytest

from omicsviewer.formats.peak_lists import read_peak_list
from omicsviewer.model.errors import InputError
from tests.formats.tables.files import write_workbook


@pytest.mark.parametrize(
    "text",
    [
        "name,mz,rt\né,1200.125,90\n",
        "Targets\n\nName;M/Z;RT (min);\né;1.200,125;1,5;\n",
        'compound,m/z,Retention time [s]\né,"1,200.125",90\n',
    ],
)
def test_a_list_as_people_save_it(tmp_path, text):
    (tmp_path / "list.csv").write_bytes(text.encode("cp1252"))
    found = read_peak_list(tmp_path / "list.csv")
    assert (found.names, found.peaks.mz.tolist(), found.peaks.apex.tolist()) == (("é",), [1200.125], [90])


def test_a_list_in_a_workbook_and_a_bad_line(tmp_path):
    path = write_workbook(tmp_path / "list.xlsx", Notes=[["About"]], List=[["mz", "rt"], [200.125, 30]])
    assert read_peak_list(path).peaks.mz.tolist() == [200.125]
    (tmp_path / "list.csv").write_text("mz,rt\n\n200,soon\n")
    with pytest.raises(InputError, match="line 3 has 'soon'"):
        read_peak_list(tmp_path / "list.csv")
