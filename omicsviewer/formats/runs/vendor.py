"""Instrument makers' own formats: pyopenms converts the two that it knows, and the rest get advice."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from omicsviewer.formats.runs.problems import Refusal

MAKERS = {
    ".raw": "Thermo or Waters",
    ".d": "Agilent or Bruker",
    ".wiff": "Sciex",
    ".wiff2": "Sciex",
    ".lcd": "Shimadzu",
    ".qgd": "Shimadzu",
    ".baf": "Bruker",
    ".yep": "Bruker",
    ".tdf": "Bruker",
    ".tsf": "Bruker",
}
_ADVICE = "Convert it to mzML with ProteoWizard's msconvert: msconvert FILE --mzML --filter peakPicking"
_THERMO_SIGNATURE = b"\x01\xa1" + "Finnigan".encode("utf-16-le")
_CONVERTER = "omicsviewer.formats.runs.vendor_process"


def is_vendor(path: Path) -> bool:
    return path.suffix.lower() in MAKERS


def pyopenms_loader(path: Path) -> str:
    """The name of the pyopenms class that reads this file or folder here; a Refusal if there is none."""
    if not getattr(sys, "frozen", False):  # a desktop bundle has no interpreter to convert in
        if (path / "analysis.tdf").is_file() and (path / "analysis.tdf_bin").is_file():
            return "BrukerTimsFile"
        if path.is_file() and _is_thermo(path):
            if shutil.which("dotnet") or os.environ.get("DOTNET_ROOT"):
                return "ThermoRawFile"
            raise Refusal(f"is a Thermo file, which opens only where .NET 8 is installed. {_ADVICE}")
    maker = MAKERS[path.suffix.lower()]
    raise Refusal(f"is in a vendor's own format ({maker}), which cannot be read directly. {_ADVICE}")


def _is_thermo(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_THERMO_SIGNATURE)) == _THERMO_SIGNATURE


@contextmanager
def as_mzml(path: Path, check: Callable[[], None] | None) -> Iterator[Path]:
    """A temporary mzML copy, made in a process of its own: native readers hold the GIL and can crash."""
    loader = pyopenms_loader(path)
    environment = {name: value for name, value in os.environ.items() if name != "OPENMS_DATA_PATH"}
    environment["PYTHONPATH"] = os.pathsep.join(sys.path)
    with tempfile.TemporaryDirectory(prefix="omicsviewer-") as folder:
        target = Path(folder) / "run.mzML"
        command = [sys.executable, "-P", "-m", _CONVERTER, loader, str(path.absolute()), str(target)]
        quiet = subprocess.DEVNULL
        with subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, env=environment) as process:
            _wait(process, check)
        if process.returncode:
            raise Refusal(f"is a vendor file that pyopenms could not read. {_ADVICE}")
        yield target


def _wait(process: subprocess.Popen[bytes], check: Callable[[], None] | None) -> None:
    try:
        while process.returncode is None:
            if check:
                check()
            try:
                process.wait(0.1)
            except subprocess.TimeoutExpired:
                continue
    finally:
        process.kill()
