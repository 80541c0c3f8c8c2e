"""Where OmicsViewer keeps its own files. OMICSVIEWER_HOME puts all of them under one folder."""

import os
import tempfile
from pathlib import Path

import platformdirs

from omicsviewer.formats.files import file_name

_APP = "OmicsViewer"
_PACKAGE = Path(__file__).resolve().parents[1]


def _folder(usual: str, *parts: str) -> Path:
    home = os.environ.get("OMICSVIEWER_HOME")
    folder = Path(home or usual, *parts)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:  # a cluster account or a container may have no home to write to
        folder = Path(tempfile.gettempdir(), f"omicsviewer-{getattr(os, 'getuid', str)()}", *parts)
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def cache_folder(name: str) -> Path:
    """For what can be deleted at any time."""
    return _folder(platformdirs.user_cache_dir(_APP, appauthor=False), name)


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
