import os
import tempfile

import pytest

from omicsviewer.study import folders


@pytest.fixture
def record(tmp_path, monkeypatch):
    """The installer's record, of a package that looks installed."""
    (tmp_path / "omicsviewer/resources/docs").mkdir(parents=True)
    (tmp_path / "omicsviewer-1.dist-info").mkdir()
    monkeypatch.setattr(folders, "_PACKAGE", tmp_path / "omicsviewer")
    monkeypatch.setattr(os, "environ", {"OMICSVIEWER_HOME": str(tmp_path / "home")})
    path = tmp_path / "omicsviewer-1.dist-info/RECORD"
    path.write_text("one commit")
    return path


def test_a_checkout_has_its_own_manual_and_kernels():
    assert (folders.manual_folder() / "architecture.md").is_file()
    assert folders.installation_cache() is None


def test_an_installed_copy_has_its_manual_inside(record, tmp_path):
    assert folders.manual_folder() == tmp_path / "omicsviewer/resources/docs"


def test_each_build_has_its_own_kernels_until_long_unused(record):
    first = folders.installation_cache()
    assert folders.installation_cache() == first
    record.write_text("the next commit, of the same version")
    second = folders.installation_cache()
    assert second != first and first.exists()
    for folder in (first, second):
        os.utime(folder, (0, 0))
    assert list(folders.installation_cache().parent.iterdir()) == [second]


def test_numba_is_sent_there_unless_the_user_chose(record):
    folders.place_kernel_cache()
    assert os.environ["NUMBA_CACHE_DIR"].startswith(str(folders.installation_cache()))
    os.environ["NUMBA_CACHE_DIR"] = "mine"
    folders.place_kernel_cache()
    assert os.environ["NUMBA_CACHE_DIR"] == "mine"


@pytest.mark.skipif(os.name == "nt", reason="there the temporary folder is not shared")
@pytest.mark.parametrize("taken", [False, True])
def test_without_a_home_a_private_temporary_folder_serves(taken, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("OMICSVIEWER_HOME", str(tmp_path / "file/home"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    usual = tmp_path / f"omicsviewer-{os.getuid()}"
    if taken:
        usual.symlink_to(tmp_path)
    private = folders.cache_folder("runs").parent
    assert (private == usual) != taken
    assert (private.parent, private.stat().st_mode & 0o777) == (tmp_path, 0o700)
    assert folders.settings_folder().parent == private
