"""Where OmicsViewer keeps its own files. OMICSVIEWER_HOME puts all of them under one folder."""

import os
import re
import tempfile
from pathlib import Path

import platformdirs

_APP = "OmicsViewer"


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
    stem = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", title).strip(". ")[:60] or "study"
    path, number = folder / f"{stem}{suffix}", 1
    while path.exists():
        number += 1
        path = folder / f"{stem} {number}{suffix}"
    return path


def resource(name: str) -> Path:
    """A file of resources/, which is inside the package once installed and beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "resources"
    return (installed if installed.is_dir() else package.parent / "resources") / name
