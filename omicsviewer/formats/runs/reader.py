"""Tells a run file's format from its content, and hands it to the reader for that format."""

import gzip
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from omicsviewer.formats.runs import andi, vendor
from omicsviewer.formats.runs.collector import Collector
from omicsviewer.formats.runs.mzml import MzmlReader
from omicsviewer.formats.runs.mzxml import MzxmlReader
from omicsviewer.formats.runs.problems import CONVERT, Damaged, Refusal, Truncated
from omicsviewer.formats.runs.source import Source
from omicsviewer.formats.runs.spectrum import is_spectrum_file, read_spectrum
from omicsviewer.formats.runs.xml_reader import XmlReader
from omicsviewer.model.errors import InputError
from omicsviewer.model.run import Scans

_XML_READERS: dict[str, Callable[[Collector], XmlReader]] = {
    "mzML": MzmlReader,
    "indexedmzML": MzmlReader,
    "mzXML": MzxmlReader,
    "msRun": MzxmlReader,
}
_LOOK_STEP = 4096  # small, so that the quick check parses little past the first scan
_LOOK_AHEAD = 2 * 2**20  # how far the quick check looks for an MS1 scan
_FOREIGN = {
    b"PK\x03\x04": "is a zip archive or a spreadsheet, not a run. If it holds runs, unpack it first.",
    b"BZh": "is packed with bzip2. Unpack it first.",
    b"\x1f\x8b": "is gzipped twice. Unpack it first.",
    b"\x89HDF": f"is HDF5 (mz5, mzMLb or netCDF-4), which cannot be read. {CONVERT}",
    b"version https://git-lfs": "is only a Git LFS pointer. Fetch the run itself with git lfs pull.",
}


@dataclass(frozen=True)
class RunHeader:
    acquired: str = ""  # ISO 8601, empty where the file does not say


def read_scans(path: Path, *, check: Callable[[], None] | None = None) -> Scans:
    """The MS1 scans of a run, which may be none. `check` is called often, and may raise to cancel."""
    with _naming(path):
        if is_spectrum_file(path):
            return read_spectrum(path)
        if not _needs_converting(path):
            return _read(path, check)
        with vendor.as_mzml(path, check) as converted:
            return _read(converted, check)


def check_run_file(path: Path, *, check: Callable[[], None] | None = None) -> RunHeader:
    """Raise InputError for what a look at both ends of a file shows to be no usable run."""
    with _naming(path):
        if is_spectrum_file(path):
            return RunHeader()
        if _needs_converting(path):
            vendor.pyopenms_loader(path)
            return RunHeader()
        with path.open("rb") as file:
            collector = Collector(Source(file, check))
            if not _may_hold_ms1(collector):
                raise Refusal(
                    "holds no MS1 scans, only fragment spectra, chromatograms or nothing at all. "
                    "Choose full-scan runs, or convert it again with MS level 1 kept."
                )
            collector.require_times()
            return RunHeader(collector.acquired)


def _read(path: Path, check: Callable[[], None] | None) -> Scans:
    with path.open("rb") as file:
        collector = Collector(Source(file, check))
        if collector.source.head.startswith(andi.SIGNATURES):
            andi.read_andi(collector)
        else:
            for _ in _XML_READERS[_known_root(collector.source)](collector).steps():
                pass
        return collector.finish()


def _may_hold_ms1(collector: Collector) -> bool:
    source = collector.source
    if source.head.startswith(andi.SIGNATURES):
        return andi.count_scans(collector) > 0
    root = _known_root(source)
    for parsed in _XML_READERS[root](collector).steps(_LOOK_STEP):
        if collector.scans or parsed > _LOOK_AHEAD:
            if not source.closes(root):
                raise Truncated
            return True
    return False


def _known_root(source: Source) -> str:
    if not source.head:
        raise Refusal("is empty. Copy or convert it again.")
    root = source.xml_root()
    if root in _XML_READERS:
        return root
    for signature, message in _FOREIGN.items():
        if source.head.startswith(signature):
            raise Refusal(message)
    raise Refusal(
        f"is not an mzML, mzXML or netCDF run. {CONVERT} A spectrum as text needs two columns, m/z and intensity."
    )


def _needs_converting(path: Path) -> bool:
    path.stat()  # a missing file is called missing, whatever its suffix
    if path.is_dir() and vendor.is_vendor(path):
        return True
    if not path.is_file():  # opening a pipe would wait for ever
        raise Refusal("is a folder or a device, not a run. Choose the run files themselves.")
    if not vendor.is_vendor(path):
        return False
    with path.open("rb") as file:
        source = Source(file)
        return bool(source.head) and not (
            source.head.startswith(andi.SIGNATURES) or source.xml_root() in _XML_READERS
        )


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Turn whatever is wrong with a file into an InputError that starts with its name."""
    try:
        yield
    except Refusal as refusal:
        raise InputError(f"{path} {refusal}") from None
    except EOFError:
        raise InputError(f"{path} {Truncated()}") from None
    except (zlib.error, gzip.BadGzipFile):
        raise InputError(f"{path} {Damaged('its compressed data do not unpack')}") from None
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the name, and that its drive is connected.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check its permissions.") from None
    except MemoryError:
        raise InputError(f"{path} does not fit in memory. Centroid it with msconvert first.") from None
