"""Keeps random actions inside a scratch folder: no other file, program or computer is reached."""

import socket
import subprocess
from pathlib import Path

from PySide6.QtCore import QObject, QUrl, Slot
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QApplication, QFileDialog

_SCHEMES = ("file", "http", "https", "mailto")


class Fences(QObject):
    """File dialogs get one of `inputs`, a new path under `folder`, or Cancel."""

    def __init__(self, monkeypatch, random, folder, inputs):
        super().__init__()
        self._random, self._folder, self._inputs = random, folder, inputs
        self.answers = []
        folder.mkdir()
        monkeypatch.chdir(folder)
        QApplication.clipboard().setText("case\tcontrol\n1\t2")
        for name, answer in {
            "getOpenFileName": lambda *asked, **_: (self._existing(asked), ""),
            "getOpenFileNames": lambda *asked, **_: (self._existing(asked).splitlines(), ""),
            "getSaveFileName": lambda *_, **__: (self._new(""), ""),
            "getExistingDirectory": lambda *_, **__: self._directory(),
            "exec": lambda dialog: self._answer(dialog),
            "selectedFiles": lambda _: self.answers[-1:],
        }.items():
            monkeypatch.setattr(QFileDialog, name, answer)
        monkeypatch.setattr(socket.socket, "connect", _refuse)
        monkeypatch.setattr(subprocess.Popen, "__init__", _refuse)
        for scheme in _SCHEMES:
            QDesktopServices.setUrlHandler(scheme, self, "ignore")

    def remove(self):
        for scheme in _SCHEMES:
            QDesktopServices.unsetUrlHandler(scheme)

    @Slot(QUrl)
    def ignore(self, url):
        """In place of the browser."""

    def _or_cancel(self, path):
        self.answers.append(str(path) if self._random.random() < 0.8 else "")
        return self.answers[-1]

    def _existing(self, asked):
        """Mostly a file of the kind that the dialog asks for."""
        kinds = " ".join(word for word in asked if isinstance(word, str))
        files = [*self._inputs, *sorted(path for path in self._folder.glob("*.*") if path.is_file())]
        fitting = [path for path in files if f"*{path.suffix}" in kinds]
        return self._or_cancel(
            self._random.choice(fitting if fitting and self._random.random() < 0.8 else files)
        )

    def _new(self, suffix):
        return self._or_cancel(self._folder / f"saved {len(self.answers)}{suffix}")

    def _directory(self):
        path = Path(self._folder, self._random.choice(["first", "second"]))
        path.mkdir(exist_ok=True)
        return self._or_cancel(path)

    def _answer(self, dialog):
        if dialog.acceptMode() == QFileDialog.AcceptMode.AcceptSave:
            return bool(self._new(f".{dialog.defaultSuffix()}"))
        return bool(self._existing(dialog.nameFilters()))


def _refuse(*_, **__):
    raise PermissionError("random actions may start no program and open no connection")
