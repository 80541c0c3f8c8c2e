"""What the window remembers from one start to the next."""

from PySide6.QtCore import QSettings

from omicsviewer.study.folders import settings_folder
from omicsviewer.study.workers import MAX_WORKERS


def settings() -> QSettings:
    return QSettings(str(settings_folder() / "window.ini"), QSettings.Format.IniFormat)


def read_widths(workspace: str) -> tuple[int, int] | None:
    """Of the list and the parameters, if the analyst has dragged them."""
    try:
        items, parameters = map(int, str(settings().value(f"widths/{workspace}", "")).split())
    except ValueError:
        return None
    return items, parameters


def read_computing() -> tuple[int | None, str | None]:
    """The number of local workers and the scheduler's address, each None unless it was set."""
    stored = settings()
    count = str(stored.value("workers", ""))
    workers = min(int(count), MAX_WORKERS) if count.isdecimal() else 0
    return workers or None, str(stored.value("scheduler", "")) or None
