"""Sets OmicsViewer up in .venv and starts it. Uses the standard library only.

python3 packaging/start.py             the demo
python3 packaging/start.py test ...    the tests; further arguments go to pytest
python3 packaging/start.py setup       only what the tests need
python3 packaging/start.py ...         omicsviewer with those arguments
"""

import compileall
import ctypes
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

MANAGERS = ("apt-get", "dnf", "pacman")
INSTALL = {
    "apt-get": ["install", "-y"],
    "dnf": ["install", "-y"],
    "pacman": ["-S", "--needed", "--noconfirm"],
}
# What Qt and its X11 plugin link, and the package that has it for each of MANAGERS.
QT_LIBRARIES = {
    "libEGL.so.1": ("libegl1", "mesa-libEGL", "libglvnd"),
    "libGL.so.1": ("libgl1", "mesa-libGL", "libglvnd"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2", "glib2"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig", "fontconfig"),
    "libX11-xcb.so.1": ("libx11-xcb1", "libX11-xcb", "libx11"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon", "libxkbcommon"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11", "libxkbcommon-x11"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms", "xcb-util-keysyms"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil", "xcb-util-renderutil"),
    "libxcb-util.so.1": ("libxcb-util1", "xcb-util", "xcb-util"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb", "libxcb"),
    "libxcb-render.so.0": ("libxcb-render0", "libxcb", "libxcb"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb", "libxcb"),
    "libxcb-shm.so.0": ("libxcb-shm0", "libxcb", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb", "libxcb"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb", "libxcb"),
    "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb", "libxcb"),
}
FONT = ("fonts-dejavu-core", "dejavu-sans-fonts", "ttf-dejavu")


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script is what an older Python meets first
        sys.exit("OmicsViewer needs Python 3.11 or later. Install one, and run this script with it.")
    testing = arguments[:1] in (["test"], ["setup"])
    if sys.platform == "linux":
        provide_qt_libraries()
    install("test" if testing else "")
    compile_kernels()
    if arguments[:1] == ["setup"]:
        return 0
    if testing:
        return call(
            [str(PYTHON), "-m", "pytest", *(arguments[1:] or ["-n", "auto", "--maxprocesses", "4"])], ROOT
        )
    return call([str(PYTHON), "-P", "-m", "omicsviewer", *(arguments or ["demo"])], None)


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def call(command: list[str], folder: "Path | None") -> int:
    process = subprocess.Popen(command, cwd=folder)
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:  # the program got it too, and ends in its own time
            continue


def succeeds(command: list[str]) -> bool:
    # Standard output is kept for the program, whose JSON may be piped on.
    environment = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
    return subprocess.run(command, stdout=sys.stderr, env=environment, check=False).returncode == 0


def missing_packages() -> list[tuple[str, str, str]]:
    missing = []
    for library, packages in QT_LIBRARIES.items():
        try:
            ctypes.CDLL(library)
        except OSError:
            missing.append(packages)
    fonts = (path for path in Path("/usr/share/fonts").rglob("*") if path.suffix in (".ttf", ".otf", ".ttc"))
    return missing if any(fonts) else [*missing, FONT]


def provide_qt_libraries() -> None:
    """Goes on without them if need be: only the window needs them."""
    missing = missing_packages()
    if not missing:
        return
    manager = next(filter(shutil.which, MANAGERS), None)
    names = sorted({packages[MANAGERS.index(manager or "apt-get")] for packages in missing})
    if manager is None:
        say(f"The window needs system libraries. Install what Debian calls: {' '.join(names)}")
        return
    command = [manager, *INSTALL[manager], *names]
    if os.geteuid() == 0:
        say("Installing the system libraries that Qt needs...")
        if manager == "apt-get":
            succeeds([manager, "update"])
        if succeeds(command):
            return
    say(f"The window needs system libraries. Install them with:\n  sudo {' '.join(command)}")


def install(extra: str) -> None:
    """Does nothing while the project's requirements and place are as they were last time."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    stamp = VENV / "installed.txt"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() in (wanted + extra, wanted + "test"):
        return
    say("Setting OmicsViewer up in .venv; this takes a minute or two, once...")
    has_pip = PYTHON.exists() and any(PYTHON.parent.glob("pip*"))
    if not has_pip and not succeeds([sys.executable, "-m", "venv", "--clear", str(VENV)]):
        sys.exit(f"Could not make {VENV}. On Debian and Ubuntu, first: sudo apt-get install python3-venv")
    project = f"{ROOT}[{extra}]" if extra else str(ROOT)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if not sys.dont_write_bytecode:
        pip.append("--no-compile")  # most of the libraries' modules are never imported
    if not succeeds([*pip, "-e", project]):
        sys.exit("Installing failed, for the reason that pip gives above. Mend that, and run this again.")
    stamp.write_text(wanted + extra)


def compile_kernels() -> None:
    """After an update, numba's cache would miss a change in a kernel that another file's kernel calls."""
    package = ROOT / "omicsviewer"
    sources = (path.read_bytes() for path in sorted(package.rglob("*.py")))
    kernels = b"".join(source for source in sources if b"from numba" in source)
    wanted, stamp = hashlib.sha256(kernels).hexdigest(), VENV / "compiled.txt"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    say("Compiling the numerical kernels; this takes about a minute, once...")
    for cached in package.rglob("*.nb[ic]"):
        cached.unlink()
    compileall.compile_dir(package, quiet=1)  # pip does not do it for a checkout
    if succeeds([str(PYTHON), "-P", "-m", "omicsviewer.study.warmup"]):
        stamp.write_text(wanted)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
