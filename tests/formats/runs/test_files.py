from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from omicsviewer.formats.runs import find_runs, is_run_file, run_names, run_stem
from omicsviewer.model.errors import InputError


def make(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()


def found(folder, *paths):
    return [path.relative_to(folder).as_posix() for path in find_runs(paths or [folder])]


def test_folders_are_searched_in_natural_order(tmp_path):
    runs = ["day 2/ä.cdf", "day 10/a.mzXML.GZ", "run1.mzML", "run1_b.mzML", "run2.MZML", "Run10.mzml"]
    make(tmp_path, *runs, "notes.txt", "._run2.MZML", ".trash/old.mzML", "table.csv.gz")
    assert found(tmp_path) == runs


def test_the_best_format_of_a_run_is_taken(tmp_path):
    make(tmp_path, "a.mzXML", "a.mzML.gz", "a.raw", "b.d/AcqData/x.bin", "c.raw/_FUNC001.DAT", "c.CDF")
    make(tmp_path, "study.raw/e.mzML")
    assert found(tmp_path) == ["a.mzML.gz", "b.d", "c.CDF", "study.raw/e.mzML"]


def test_named_files_are_kept_once(tmp_path):
    make(tmp_path, "a.mzML", "a.mzXML", "b.xml")
    named = [tmp_path / name for name in ("b.xml", "a.mzXML", "a.mzML", "b.xml")]
    assert found(tmp_path, tmp_path, *named) == ["a.mzML", "a.mzXML", "b.xml"]


def test_a_loop_of_links_ends(tmp_path):
    make(tmp_path, "inner/a.mzML")
    try:
        (tmp_path / "inner" / "back").symlink_to(tmp_path)
    except OSError:
        pytest.skip("links are not allowed here")
    assert found(tmp_path) == ["inner/a.mzML"]


def test_nothing_to_find(tmp_path):
    with pytest.raises(InputError, match="holds no runs"):
        find_runs([tmp_path])
    with pytest.raises(InputError, match="gone does not exist"):
        find_runs([tmp_path / "gone"])


@pytest.mark.parametrize(
    ("name", "stem"),
    [
        ("dose_0.5.mzML.gz", "dose_0.5"),
        ("a.CDF", "a"),
        ("a.raw.mzML", "a"),
        ("vit.D.mzML", "vit.D"),
        ("0.5", "0.5"),
    ],
)
def test_stems(name, stem):
    assert run_stem(name) == stem
    assert is_run_file(Path(name)) == (name != stem)


def test_namesakes_get_as_much_path_as_tells_them_apart():
    paths = [
        "s/b1/qc.mzML",
        "s/b2/qc.mzXML",
        "s/b1/x.mzML",
        "s/p/r/y.cdf",
        "s/n/r/y.cdf",
        "z.mzML",
        "z.mzXML",
    ]
    assert run_names(map(Path, paths)) == ["b1/qc", "b2/qc", "x", "p/r/y", "n/r/y", "z.mzML", "z.mzXML"]


folders = st.lists(st.sampled_from(["a/", "b/"]), max_size=3).map("".join)
files = st.sampled_from(["a.mzML", "a.cdf", "a.mzML.gz", "a.raw.mzML", "b.mzML"])


@given(st.sets(st.tuples(folders, files).map("".join)))
def test_names_are_unique(paths):
    assert len(set(run_names(map(Path, paths)))) == len(paths)
