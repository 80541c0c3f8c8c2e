"""Writes the licence of everything in a bundle, by tracing each of its files to where it came from."""

import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

_TEXTS = Path(__file__).with_name("licences")
# Qt's wheels carry no licence text.
_SUPPLIED = {
    "pyside6_essentials": ("Qt.txt", "LGPL-3.0.txt", "GPL-3.0.txt", "ICU.txt"),
    "shiboken6": ("Qt.txt",),
}
_LICENCE_NAME = re.compile(r"licen[cs]e|copying|copyright|notice", re.IGNORECASE)
_CODE = (".py", ".pyc", ".pyi", ".so", ".pyd")
_RULE = "=" * 100


@dataclass(frozen=True, order=True)
class Notice:
    title: str
    texts: tuple[Path, ...]


def write_notices(sources: Iterable[Path], target: Path, own: Sequence[Path] = ()) -> None:
    """Ends the build if a file has no known origin or licence. Files below the `own` folders need none."""
    notices = sorted(_notices(sources, own), key=lambda notice: notice.title.lower())
    if bare := [notice.title for notice in notices if not notice.texts]:
        sys.exit(f"No licence text was found for {', '.join(bare)}. Add it to {_TEXTS}, or leave them out.")
    parts = ["This bundle holds the following software. Each one's notices follow the list.\n"]
    parts += [f"  {notice.title}" for notice in notices]
    for notice in notices:
        parts.append(f"\n{_RULE}\n{notice.title}\n{_RULE}")
        parts += dict.fromkeys(path.read_text("utf-8", "replace") for path in notice.texts)
    parts.append(f"\n{_RULE}\nLicences that the system's notices refer to\n{_RULE}")
    shared = {Path(name) for name in re.findall(r"/usr/share/common-licenses/[\w.-]*\w", "\n".join(parts))}
    parts += [f"--- {path}\n{path.read_text('utf-8')}" for path in sorted(shared) if path.is_file()]
    target.write_text("\n".join(parts), "utf-8")


def _notices(sources: Iterable[Path], own: Sequence[Path]) -> set[Notice]:
    owners = {
        Path(str(file.locate())): distribution
        for distribution in metadata.distributions()
        for file in distribution.files or ()
    }
    notices, distributions = {_python()}, set()
    for source in set(sources):
        if any(part.endswith(".dist-info") for part in source.parts) or any(map(source.is_relative_to, own)):
            continue
        if source in owners:
            distributions.add(owners[source])
        elif not _is_python(source):
            notices.add(_system_package(source))
    return notices | {_distribution(distribution) for distribution in distributions}


def _is_python(source: Path) -> bool:
    if "site-packages" in source.parts:
        return False
    inside = sysconfig.get_path("stdlib") if sys.platform == "linux" else sys.base_prefix
    return source.is_relative_to(inside) or source.name.startswith("libpython")


def _python() -> Notice:
    places = (Path(folder, "LICENSE.txt") for folder in (sysconfig.get_path("stdlib"), sys.base_prefix))
    return Notice(f"Python {platform.python_version()}", tuple(filter(Path.is_file, places)))


def _distribution(distribution: metadata.Distribution) -> Notice:
    supplied = _SUPPLIED.get(distribution.name.lower().replace("-", "_"), ())
    carried = (
        Path(str(file.locate()))
        for file in distribution.files or ()
        if _LICENCE_NAME.search(str(file)) and file.suffix not in _CODE
    )
    return Notice(
        f"{distribution.name} {distribution.version}", (*(_TEXTS / name for name in supplied), *carried)
    )


def _system_package(source: Path) -> Notice:
    real = source.resolve()
    # dpkg may know a library by its place before /lib became a link to /usr/lib.
    for path in (str(real), str(real).removeprefix("/usr")):
        if found := _ask("dpkg-query", "--search", path):
            package = found.split(": ")[0]
            text = Path("/usr/share/doc", package.split(":")[0], "copyright")
            title = _ask("dpkg-query", "--show", "--showformat=${Package} ${Version}", package)
            return Notice(title, (text,) if text.is_file() else ())
    if package := _ask("rpm", "--query", "--file", str(real)):
        texts = map(Path, _ask("rpm", "--query", "--licensefiles", package).splitlines())
        return Notice(package, tuple(filter(Path.is_file, texts)))
    return Notice(str(source), ())


def _ask(*command: str) -> str:
    if not shutil.which(command[0]):
        return ""
    answer = subprocess.run(command, capture_output=True, text=True, check=False)
    return "" if answer.returncode else answer.stdout.strip()
