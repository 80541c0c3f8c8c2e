"""What the window remembers from one start to the next."""

from PySide6.QtCore import QSettings

from omicsviewer.study.folders import settings_folder


def settings() -> QSettings:
    return QSettings(str(settings_folder() / "window.ini"), QSettings.Format.IniFormat)


def read_widths(workspace: str) -> tuple[int, int] | None:
    """Of the list and the parameters, if the analyst has dragged them."""
    try:
        items, parameters = map(int, str(settings().value(f"widths/{workspace}", "")).split())
    except ValueError:
        return None
    return items, parameters
