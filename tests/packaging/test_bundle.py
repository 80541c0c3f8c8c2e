import configparser
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numpy
import PySide6
import pytest

ROOT = Path(__file__).resolve().parents[2]
BUNDLE = ROOT / "packaging" / "bundle"


@pytest.fixture
def write_notices(monkeypatch):
    from importlib import metadata

    some = [metadata.distribution(name) for name in ("numpy", "PySide6_Essentials", "tqdm")]
    monkeypatch.setattr(metadata, "distributions", lambda: some)
    return runpy.run_path(str(BUNDLE / "notices.py"))["write_notices"]


def test_the_notices_are_those_of_the_bundled_files(write_notices, tmp_path):
    write_notices([Path(module.__file__) for module in (numpy, PySide6, shutil)], tmp_path / "notices")
    text = (tmp_path / "notices").read_text("utf-8")
    for words in (
        "NumPy Developers",
        "GNU LESSER GENERAL PUBLIC LICENSE",
        "The Qt Company",
        "PYTHON SOFTWARE FOUNDATION",
    ):
        assert words in text
    assert "tqdm" not in text


def test_a_file_of_unknown_origin_ends_the_build(write_notices, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(SystemExit, match=r"libstray\.so"):
        write_notices([tmp_path / "libstray.so"], tmp_path / "notices")


@pytest.mark.skipif(sys.platform != "linux", reason="desktop entries are for Linux")
def test_the_bundle_enters_the_menu_and_leaves_it(tmp_path):
    folder, data = tmp_path / "My $5 apps", tmp_path / "data"
    folder.mkdir()
    for path in ("add-to-menu.sh", "omicsviewer.desktop", ROOT / "resources/icons/omicsviewer.svg"):
        shutil.copy(BUNDLE / path, folder)
    environment = {**os.environ, "XDG_DATA_HOME": str(data)}
    subprocess.run([folder / "add-to-menu.sh"], env=environment, check=True)
    entry = configparser.RawConfigParser()
    entry.read(data / "applications/omicsviewer.desktop")
    assert entry["Desktop Entry"]["Exec"] == rf'"{tmp_path}/My \\$5 apps/omicsviewer" %F'
    assert (data / f"icons/hicolor/scalable/apps/{entry['Desktop Entry']['Icon']}.svg").is_file()
    subprocess.run([folder / "add-to-menu.sh", "--remove"], env=environment, check=True)
    assert not any(path.is_file() for path in data.rglob("*"))
