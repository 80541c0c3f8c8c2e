"""Files are written whole or not at all."""

import contextlib
import os
import re
from collections.abc import Iterator
from pathlib import Path

from omicsviewer.model.errors import InputError


def _cannot_write(path: Path, error: OSError) -> InputError:
    return InputError(
        f"{path}: cannot be written: {(error.strerror or str(error)).lower()}. "
        "Close it in other programs, make room, or choose another place."
    )


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except FileExistsError as error:
        raise InputError(f"{folder}: this is a file, not a folder. Choose another place.") from error
    except OSError as error:
        raise _cannot_write(folder, error) from error


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a draft to write, which takes the place of `path` only if the block ends well."""
    make_folder(path.parent)
    draft = path.with_name(f".{os.urandom(6).hex()}.part")
    try:
        draft.touch()
        yield draft
        draft.replace(path)
    except OSError as error:
        raise _cannot_write(path, error) from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink(missing_ok=True)


def file_name(title: str, taken: set[str]) -> str:
    """`title` as a name that every file system takes, and that is new to `taken`, which it joins."""
    stem = name = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", title).strip(". ")[:60] or "untitled"
    number = 1
    while name.casefold() in taken:
        number += 1
        name = f"{stem} {number}"
    taken.add(name.casefold())
    return name
