"""What the window remembers from one start to the next."""

from PySide6.QtCore import QSettings

from omicsviewer.study.folders import settings_folder


def settings() -> QSettings:
    return QSettings(str(settings_folder() / "window.ini"), QSettings.Format.IniFormat)
