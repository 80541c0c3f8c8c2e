"""Which files are runs, and what each run is called."""

import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from omicsviewer.formats.runs.spectrum import SPECTRUM_SUFFIXES, is_spectrum_file
from omicsviewer.formats.runs.vendor import MAKERS, is_vendor
from omicsviewer.model.errors import InputError
from omicsviewer.model.ordering import natural_key

_OPEN_SUFFIXES = (".mzml", ".mzxml", ".cdf", ".netcdf", ".nc")
_CONVERTED = tuple(suffix + gz for suffix in _OPEN_SUFFIXES for gz in ("", ".gz"))
_SUFFIXES = (*_CONVERTED, *MAKERS)  # best first


def _suffix(name: str, suffixes: tuple[str, ...] = _SUFFIXES) -> str:
    lower = name.lower()
    return next((suffix for suffix in suffixes if lower.endswith(suffix) and lower != suffix), "")


def is_run_file(path: Path) -> bool:
    """Whether the suffix is that of a run, a vendor's included."""
    return bool(_suffix(Path(path).name))


def run_stem(name: str) -> str:
    """`dose_0.5.mzML.gz` gives `dose_0.5`, and so does `dose_0.5.raw.mzML`."""
    stem = name[: len(name) - len(_suffix(name, _SUFFIXES + SPECTRUM_SUFFIXES))]
    return stem[:-4] if stem != name and _suffix(stem) == ".raw" else stem


def find_runs(paths: Iterable[Path]) -> list[Path]:
    """The named files, and the runs in and below the named folders, each once and in natural order.

    Where a folder holds one run in several formats, only the best is taken: mzML, then mzXML, netCDF and
    a vendor's format; plain before gzipped. A file that is named is always taken. A folder without runs
    gives its two-column spectra.
    """
    found: dict[str, Path] = {}
    for path in map(Path, paths):
        for run in _expand(path):
            found.setdefault(os.path.normcase(os.path.realpath(run)), run)
    return sorted(found.values(), key=_natural_order)


def _expand(path: Path) -> list[Path]:
    try:
        path.stat()
        if not path.is_dir():
            return [path]
        runs = [path] if _is_vendor_folder(path) else list(_runs_below(path, set()))
        runs = runs or [entry for entry in path.iterdir() if is_spectrum_file(entry)]
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the name, and that its drive is connected.") from None
    except OSError as error:
        raise InputError(
            f"{error.filename or path} cannot be read ({error.strerror}). Check its permissions."
        ) from None
    if not runs:
        raise InputError(f"{path} holds no runs. Choose a folder with mzML, mzXML or netCDF files.")
    return runs


def _is_vendor_folder(folder: Path) -> bool:
    """A folder that holds runs is none itself, even if it is called `study.raw`."""
    if not is_vendor(folder):
        return False
    inside = {_suffix(entry.name) for entry in folder.iterdir()}
    return inside.isdisjoint({*_CONVERTED, ".raw", ".d"})


def _runs_below(folder: Path, visited: set[Path]) -> Iterator[Path]:
    if folder.resolve() in visited:  # links can form a loop
        return
    visited.add(folder.resolve())
    formats = defaultdict(list)
    for entry in sorted(folder.iterdir()):
        if entry.name.startswith((".", "$")) or entry.name in ("__MACOSX", "System Volume Information"):
            continue
        if entry.is_dir() and not _is_vendor_folder(entry):
            yield from _runs_below(entry, visited)
        elif is_run_file(entry):
            formats[run_stem(entry.name)].append(entry)
    for twins in formats.values():
        yield min(twins, key=lambda twin: _SUFFIXES.index(_suffix(twin.name)))


def _natural_order(path: Path) -> tuple[list[list[int | str]], str]:
    return [natural_key(part) for part in (*path.parent.parts, run_stem(path.name))], str(path)


def run_names(paths: Iterable[Path]) -> list[str]:
    """A name for each run: its stem, after as many of its folders as tell it from its namesakes.

    Namesakes in one folder keep their suffixes.
    """
    files = [Path(os.path.normpath(Path(path).absolute())) for path in paths]
    stems = Counter((file.parent, run_stem(file.name)) for file in files)
    parts = [
        (
            *file.parent.parts[1:],
            run_stem(file.name) if stems[file.parent, run_stem(file.name)] == 1 else file.name,
        )
        for file in files
    ]
    names = [own[-1] for own in parts]
    for depth in range(2, max(map(len, parts), default=0) + 1):
        uses = Counter(names)
        names = [
            "/".join(own[-depth:]) if uses[name] > 1 else name for name, own in zip(names, parts, strict=True)
        ]
    uses = Counter(names)  # what is still alike differs only in its drive
    return [file.as_posix() if uses[name] > 1 else name for name, file in zip(names, files, strict=True)]
