"""The studies that were open last, newest first, each with the workspace that it was left in."""

import json
from pathlib import Path

from omicsviewer.gui.settings import settings

_KEPT = 10


def studies() -> dict[Path, str]:
    try:
        return {Path(path): str(name) for path, name in json.loads(str(settings().value("recent", "[]")))}
    except (ValueError, TypeError):
        return {}


def remember(path: Path, workspace: str) -> None:
    _keep({path.absolute(): workspace} | _without(path))


def forget(path: Path) -> None:
    _keep(_without(path))


def clear() -> None:
    _keep({})


def _without(path: Path) -> dict[Path, str]:
    return {other: name for other, name in studies().items() if other != path.absolute()}


def _keep(entries: dict[Path, str]) -> None:
    settings().setValue("recent", json.dumps([(str(path), name) for path, name in entries.items()][:_KEPT]))
