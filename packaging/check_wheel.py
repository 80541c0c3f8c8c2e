"""Installs OmicsViewer outside the checkout, runs the demo and opens the window. For Linux.

.venv/bin/python packaging/check_wheel.py   with the checkout's libraries and compiled kernels
python3 packaging/check_wheel.py --full     from the wheel and from git, in new environments, under Xvfb

Run by root, the full check uses the read-only copy as `nobody`, who must be able to run this Python.
"""

import argparse
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import time
import venv
import zipfile
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PLACES = {
    "omicsviewer": "omicsviewer",
    "resources": "omicsviewer/resources",
    "docs": "omicsviewer/resources/docs",
}
NOBODY = 65534
TIMEOUT = 900  # s, for a command that compiles every kernel on a busy computer


@dataclass
class User:
    """Someone with a folder to work in, and none of our environment variables."""

    folder: Path
    variables: dict[str, str] = field(default_factory=dict)
    uid: int | None = None

    def __post_init__(self) -> None:
        self.folder.mkdir()
        if self.uid is not None:
            os.chown(self.folder, self.uid, self.uid)
        own = {"PATH": os.defpath, "LANG": "C.UTF-8", "HOME": str(self.folder), "TMPDIR": str(self.folder)}
        self.variables = own | self.variables

    def run(self, what: str, *command: str | Path) -> None:
        start = time.monotonic()
        ended = subprocess.run(
            command,
            cwd=self.folder,
            env=self.variables,
            user=self.uid,
            group=self.uid,
            extra_groups=None if self.uid is None else [],
            capture_output=True,
            text=True,
            timeout=TIMEOUT,
            check=False,
        )
        require(not ended.returncode and "Traceback" not in ended.stderr, f"{what} failed:\n{ended.stderr}")
        print(f"{self.folder.name}: {what}, {time.monotonic() - start:.1f} s", flush=True)

    def run_demo(self, environment: Path) -> None:
        out = self.folder / f"demo-{len(list(self.folder.glob('demo-*')))}"
        self.run(
            "the demo", environment / "bin/omicsviewer", "demo", "--runs=8", "--features=20", "--out", out
        )
        require((out / "report.html").is_file(), "The demo wrote no report.")

    def open_window(self, environment: Path) -> None:
        script = Path(shutil.copy(ROOT / "packaging/visit_window.py", environment.parent))
        screen = (
            [] if "QT_QPA_PLATFORM" in self.variables else ["xvfb-run", "-a", "-s", "-screen 0 1366x768x24"]
        )
        self.run("the window", *screen, environment / "bin/python", script)

    def kernels(self, below: str) -> dict[Path, int]:
        return {path: path.stat().st_mtime_ns for path in (self.folder / below).rglob("*.nbc")}


def require(condition: object, complaint: str) -> None:
    if not condition:
        sys.exit(complaint)


def pip(*words: str | Path, python: str | Path = sys.executable) -> None:
    subprocess.run([python, "-m", "pip", "--quiet", "--disable-pip-version-check", *words], check=True)


def checked_wheel(folder: Path) -> Path:
    (wheel,) = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        held = set(archive.namelist())
    wanted = {
        f"{place}/{path.relative_to(ROOT / source).as_posix()}"
        for source, place in PLACES.items()
        for path in (ROOT / source).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    differing = {name for name in held if ".dist-info/" not in name} ^ (wanted | {"omicsviewer/py.typed"})
    require(not differing, f"The wheel and the checkout differ in {sorted(differing)}")
    require(any(".dist-info/licenses/" in name for name in held), "The wheel has no licence.")
    print(f"{wheel.name}: {len(held)} files, {wheel.stat().st_size / 1e6:.1f} MB", flush=True)
    return wheel


def check_quickly(scratch: Path) -> None:
    pip("wheel", "--no-deps", "--no-build-isolation", "--wheel-dir", scratch, ROOT)
    environment = scratch / "venv"
    venv.create(environment, symlinks=True)
    pip("--python", environment, "install", "--no-deps", "--no-compile", checked_wheel(scratch))
    (site,) = environment.glob("lib/*/site-packages")
    # This lends the libraries but not the checkout, whose own .pth file Python does not read from there.
    (site / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    for cached in (ROOT / "omicsviewer").rglob("*.nb[ic]"):
        copy = site / cached.relative_to(ROOT)
        copy.parent.mkdir(exist_ok=True)
        shutil.copy(cached, copy)
    # Empty, it has numba look beside the sources.
    user = User(scratch / "wheel", {"QT_QPA_PLATFORM": "offscreen", "NUMBA_CACHE_DIR": ""})
    user.run_demo(environment)
    user.open_window(environment)


def check_fully(scratch: Path) -> None:
    require(shutil.which("xvfb-run"), "The full check needs xvfb-run. On Debian: sudo apt-get install xvfb")
    from_wheel, from_git = scratch / "venv-wheel", scratch / "venv-git"
    for environment in (from_wheel, from_git):
        venv.create(environment, symlinks=True, with_pip=True)
    pip("wheel", "--no-deps", "--wheel-dir", scratch, ROOT, python=from_wheel / "bin/python")
    pip("install", checked_wheel(scratch), python=from_wheel / "bin/python")
    user = User(scratch / "wheel")
    user.run_demo(from_wheel)
    user.open_window(from_wheel)
    pip("install", f"git+{ROOT.as_uri()}", python=from_git / "bin/python")
    check_read_only(from_git, scratch)


def check_read_only(environment: Path, scratch: Path) -> None:
    uid = NOBODY if os.geteuid() == 0 else None  # root ignores permissions
    scratch.chmod(0o755)
    subprocess.run(["chmod", "-R", "a-w,a+rX", environment], check=True)
    user, cache = User(scratch / "read-only", uid=uid), ".cache/OmicsViewer/compiled"
    user.run("cannot write to the installation", "test", "!", "-w", environment / "lib")
    user.run_demo(environment)
    user.open_window(environment)
    compiled = user.kernels(cache)
    require(compiled and not any(environment.rglob("*.nbc")), "The kernels are not in the user's cache.")
    user.run_demo(environment)
    user.open_window(environment)
    require(user.kernels(cache) == compiled, "The second start compiled kernels again.")

    homeless = User(scratch / "no-home", {"HOME": str(environment)}, uid)
    homeless.run_demo(environment)
    homeless.open_window(environment)
    compiled = homeless.kernels(".")
    homeless.run_demo(environment)
    require(compiled and homeless.kernels(".") == compiled, "Without a home, the kernels are not kept.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--full", action="store_true", help="download the libraries and compile the kernels")
    check = check_fully if parser.parse_args().full else check_quickly
    with tempfile.TemporaryDirectory(prefix="omicsviewer-check-") as folder:
        check(Path(folder))
    print("OmicsViewer installs and runs.")
