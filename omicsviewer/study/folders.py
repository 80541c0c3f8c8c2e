"""Where OmicsViewer keeps its own files. OMICSVIEWER_HOME puts all of them under one folder."""

import hashlib
import os
import shutil
import tempfile
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs

from omicsviewer.formats.files import file_name
from omicsviewer.model.version import VERSION

_APP = "OmicsViewer"
_PACKAGE = Path(__file__).resolve().parents[1]
_UNUSED_CODE_LASTS = 30 * 24 * 3600  # s


def _folder(usual: str, *parts: str) -> Path:
    folder = Path(os.environ.get("OMICSVIEWER_HOME") or usual, *parts)
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            return folder
    # A cluster account or a container may have no home to write to.
    folder = _private_folder(tempfile.gettempdir()).joinpath(*parts)
    folder.mkdir(parents=True, exist_ok=True)
    return folder


@cache
def _private_folder(shared: str) -> Path:
    """Compiled code is loaded from it, so it must not be one that another user made."""
    if not hasattr(os, "getuid"):  # on Windows, each user has a temporary folder
        return Path(shared, "omicsviewer")
    folder = Path(shared, f"omicsviewer-{os.getuid()}")
    with suppress(OSError):
        folder.mkdir(mode=0o700, exist_ok=True)
        if not folder.is_symlink() and folder.stat().st_uid == os.getuid():
            folder.chmod(0o700)
            return folder
    return Path(tempfile.mkdtemp(prefix="omicsviewer-", dir=shared))


def cache_folder(name: str) -> Path:
    """For what can be deleted at any time."""
    return _folder(platformdirs.user_cache_dir(_APP, appauthor=False), name)


def installation_cache() -> Path | None:
    """For compiled code, which only this very build may use. None in a checkout, which keeps its own."""
    if not (_PACKAGE / "resources").is_dir():
        return None
    # The installer's record has each file's digest, which tells two commits of one version apart.
    records = sorted(_PACKAGE.parent.glob("omicsviewer-*.dist-info/RECORD"))
    build = hashlib.sha256(b"".join(record.read_bytes() for record in records)).hexdigest()[:12]
    folder = cache_folder(f"compiled/{VERSION}-{build}")
    with suppress(OSError):  # another process may be tidying too
        folder.touch()
        for other in folder.parent.iterdir():
            if other.stat().st_mtime < time.time() - _UNUSED_CODE_LASTS:
                shutil.rmtree(other)
    return folder


def place_kernel_cache() -> None:
    """Call it before numba is imported. Worker processes inherit the choice.

    Left alone, numba fails where nothing is writable, and after an update it would keep a kernel whose own
    file is unchanged although a kernel that it calls has changed.
    """
    if "NUMBA_CACHE_DIR" not in os.environ and (folder := installation_cache()):
        os.environ["NUMBA_CACHE_DIR"] = str(folder / "kernels")


def settings_folder() -> Path:
    return _folder(platformdirs.user_config_dir(_APP, appauthor=False), "settings")


def new_study_path(title: str, suffix: str = ".omicsviewer") -> Path:
    """A free name in the user's own studies folder, since the folder of the runs may be read-only."""
    folder = _folder(platformdirs.user_data_dir(_APP, appauthor=False), "studies")
    taken = {path.name.removesuffix(suffix).casefold() for path in folder.glob(f"*{suffix}")}
    return folder / f"{file_name(title, taken)}{suffix}"


def resource(name: str) -> Path:
    """A file of resources/, which is inside the package once installed and beside it in a checkout."""
    installed = _PACKAGE / "resources"
    return (installed if installed.is_dir() else _PACKAGE.parent / "resources") / name


def manual_folder() -> Path:
    """The pages and pictures of docs/, which are among the resources once installed."""
    installed = resource("docs")
    return installed if installed.is_dir() else _PACKAGE.parent / "docs"
