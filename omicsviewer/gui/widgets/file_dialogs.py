"""Asking for a file or a folder. Each dialog starts where the last one ended, and gives nothing if cancelled."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from omicsviewer.gui.settings import settings


def choose_file(parent: QWidget, title: str, kinds: str) -> Path | None:
    """`kinds` reads like "Tables (*.csv *.tsv);;All files (*)"."""
    return _remembered(QFileDialog.getOpenFileName(parent, title, _last_folder(), kinds)[0])


def choose_files(parent: QWidget, title: str, kinds: str) -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(parent, title, _last_folder(), kinds)
    return [Path(name) for name in names] if names and _remembered(names[0]) else []


def choose_folder(parent: QWidget, title: str) -> Path | None:
    return _remembered(QFileDialog.getExistingDirectory(parent, title, _last_folder()))


def choose_new_file(parent: QWidget, title: str, stem: str, suffix: str, kinds: str) -> Path | None:
    dialog = QFileDialog(parent, title, _last_folder(), kinds)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suffix)  # added before the dialog asks about replacing a file
    dialog.selectFile(stem + suffix)
    path = _remembered(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    return path


def start_near(paths: Sequence[Path]) -> None:
    """The next dialog starts beside these, which were dropped or named on the command line."""
    if paths:
        settings().setValue("folder", str(paths[0].absolute().parent))


def _last_folder() -> str:
    return str(settings().value("folder", str(Path.home())))


def _remembered(name: str) -> Path | None:
    if not name:
        return None
    start_near([Path(name)])
    return Path(name)
