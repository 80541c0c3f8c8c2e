import pytest

from omicsviewer.formats.sequences import read_fasta, read_masses
from omicsviewer.model.errors import InputError


def saved(tmp_path, text, encoding="utf-8"):
    (tmp_path / "given.txt").write_text(text, encoding)
    return tmp_path / "given.txt"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_fasta_as_people_save_it(tmp_path, encoding):
    text = "; a note\r\n>sp|P1| first\r\n  1 mkwv tfis\r\nLLLK*\r\n\r\n>empty\r\n>sp|P1| again\r\nPEP-TIDE"
    assert read_fasta(saved(tmp_path, text, encoding)) == {"sp|P1|": "MKWVTFISLLLK", "sp|P1| (2)": "PEPTIDE"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no sequences"),
        (">only a header\n", "no sequences"),
        (">gene\nATGGCCATTGTAATGGGCCGCTGA\n", "DNA or RNA"),
        ("MKWVTFIS\n", "not FASTA"),
        (">p\nMKW(ox)V\n", "line 2 has '\\('"),
    ],
)
def test_what_is_no_protein_fasta_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"given.txt: .*{cause}"):
        read_fasta(saved(tmp_path, text))


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("1045.534\n1295.677\n", ["1045.5340", "1295.6770"]),
        ("angiotensin II,1045.534\n=A1,1295.677\n", ["angiotensin II", "=A1"]),
        ("Standards\nNo.;Name;Mass (Da)\n1;a;1045,534\n2;b;1295,677\n", ["a", "b"]),
    ],
)
def test_lists_of_masses(tmp_path, text, names):
    assert read_masses(saved(tmp_path, text)) == list(zip(names, [1045.534, 1295.677], strict=True))


def test_a_mass_that_is_no_number_is_named(tmp_path):
    with pytest.raises(InputError, match="line 3 has 'unknown'"):
        read_masses(saved(tmp_path, "name,mass\na,1045.5\nb,unknown\n"))


def test_a_spreadsheet_error_in_a_list_of_masses_is_no_comment(tmp_path):
    path = saved(tmp_path, "# mine\nmass,name\n900.5,a\n#N/A,b\n")
    with pytest.raises(InputError, match="line 4 has '#N/A'"):
        read_masses(path)
