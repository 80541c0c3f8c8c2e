"""What PyInstaller puts in the bundle. build.py runs it, where OmicsViewer is installed from its wheel."""

import compileall
import py_compile
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata
from PySide6.QtGui import QImageReader
from PySide6.QtCore import QSize

HERE = Path(SPECPATH)
sys.path.insert(0, SPECPATH)
from notices import write_notices

RESOURCES = Path(find_spec("omicsviewer").origin).with_name("resources")
LEFT_OUT = [
    "pyopenms",  # a bundle converts no vendor files, and Thermo's reader in it may not be passed on
    "readline",  # under the GPL
    "PySide6.QtNetwork",
    "PySide6.QtDBus",
    "PySide6.QtTest",
    "distributed",
    "setuptools",
    "pkg_resources",
    "tkinter",
]

icon = Path(workpath, "omicsviewer.png")
reader = QImageReader(str(RESOURCES / "icons/omicsviewer.svg"))
reader.setScaledSize(QSize(512, 512))
if not reader.read().save(str(icon)):
    sys.exit(f"Could not draw the icon: {reader.errorString()}")

found = Analysis(
    [str(HERE / "entry.py")],
    hookspath=[str(HERE / "hooks")],
    # Commands and workspaces are imported by name.
    hiddenimports=collect_submodules("omicsviewer", lambda name: not name.endswith("vendor_process")),
    # The report lists the libraries' versions.
    datas=collect_data_files("omicsviewer") + copy_metadata("omicsviewer", recursive=True),
    excludes=LEFT_OUT,
    hooksconfig={"matplotlib": {"backends": ["Agg"]}},
    # numba finds a kernel's cache by the path of its source file.
    module_collection_mode={"omicsviewer": "py"},
)
# That hook would have matplotlib list the fonts anew at every start.
scripts = [script for script in found.scripts if script[0] != "pyi_rth_mplconfig"]
program = EXE(
    PYZ(found.pure),
    scripts,
    exclude_binaries=True,
    name="omicsviewer",
    icon=None if sys.platform == "linux" else str(icon),
    hide_console="hide-early" if sys.platform == "win32" else None,
    upx=False,
)
collected = COLLECT(program, found.binaries, found.datas, name="OmicsViewer", upx=False)

bundle = Path(collected.name)
# Unchecked, since unpacking an archive may change the files' times.
unchecked = py_compile.PycInvalidationMode.UNCHECKED_HASH
compileall.compile_dir(bundle / "_internal/omicsviewer", quiet=1, stripdir=bundle, invalidation_mode=unchecked)
shutil.copy(RESOURCES / "docs/LICENSE.txt", bundle)
contents = [*found.pure, *found.binaries, *found.datas, *scripts]
sources = [source for _, source, kind in contents if kind != "SYMLINK" and source not in (None, "-")]
write_notices(map(Path, sources), bundle / "NOTICES.txt", own=[HERE, Path(workpath)])
if sys.platform == "linux":
    for path in (HERE / "add-to-menu.sh", HERE / "omicsviewer.desktop", RESOURCES / "icons/omicsviewer.svg"):
        shutil.copy(path, bundle)
if sys.platform == "darwin":
    BUNDLE(collected, name="OmicsViewer.app", icon=str(icon), info_plist={"LSBackgroundOnly": False})
