import numpy as np
import pytest

from omicsviewer.formats.runs import find_runs, is_spectrum_file, read_scans, run_names
from omicsviewer.model.errors import InputError

POINTS = [(1000.125 + k / 4, 10 * k) for k in range(12)]


def write(path, header="", line="{},{}", comma=False, encoding="utf-8"):
    lines = [line.format(str(mz).replace(".", ",") if comma else mz, height) for mz, height in POINTS]
    path.write_text("\r\n".join([*filter(None, [header]), *lines, ""]), encoding)
    return path


@pytest.mark.parametrize(
    "form",
    [
        {},
        {"header": "mz,intensity"},
        {"header": "# flexAnalysis export\n# spot A1", "line": "{} {}"},
        {"header": "Sample 7\nm/z;Intens.", "line": "{};{}", "comma": True},
        {"header": "Mass (Da)\tCounts", "line": "{}\t{}", "encoding": "utf-16"},
        {"header": "intensity,m/z", "line": "{1},{0}"},
    ],
)
def test_a_spectrum_reads_the_same_however_it_was_saved(tmp_path, form):
    scans = read_scans(write(tmp_path / "spot.txt", **form))
    np.testing.assert_array_equal(np.column_stack(scans.spectrum(0)), POINTS)


def test_a_table_of_one_sample_is_no_spectrum(tmp_path):
    assert not is_spectrum_file(write(tmp_path / "table.csv", "feature_id,liver"))


def test_a_bad_line_is_named(tmp_path):
    path = write(tmp_path / "spot.csv", "mz,intensity")
    path.write_text(path.read_text() + "1010.5,high\n")
    with pytest.raises(InputError, match=r"spot\.csv: line 14 has '1010\.5 high'"):
        read_scans(path)


def test_a_folder_of_spectra_is_a_folder_of_runs(data):
    paths = find_runs([data / "peptides-maldi"])
    assert run_names(paths) == [
        "spectrum01_LC77_a",
        "spectrum02_LC77_b",
        "spectrum05_LT178_a",
        "spectrum09_HC49_a",
    ]
    assert len(read_scans(paths[0]).mz) == 42_388
