"""Builds the desktop bundle in FOLDER, for the system that it runs on. Uses the standard library only.

python3 packaging/bundle/build.py FOLDER
"""

import argparse
import os
import subprocess
import tempfile
import venv
from pathlib import Path

HERE = Path(__file__).resolve().parent


def main() -> None:
    parser = argparse.ArgumentParser(description="Build the desktop bundle, as FOLDER/OmicsViewer.")
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    folder = parser.parse_args().folder.resolve()
    if (folder / "OmicsViewer").exists():
        parser.error(f"{folder / 'OmicsViewer'} exists. Remove it, or name another folder.")
    # A new environment, so that nothing that only the tests use can get in.
    with tempfile.TemporaryDirectory(prefix="omicsviewer-bundle-") as scratch:
        venv.create(Path(scratch, "venv"), with_pip=True, symlinks=os.name != "nt")
        python = Path(scratch, "venv", "Scripts/python.exe" if os.name == "nt" else "bin/python")
        install = ["pip", "install", "--quiet", "--no-compile", f"{HERE.parents[1]}[bundle]"]
        freeze = ["PyInstaller", "--log-level=WARN", f"--distpath={folder}", str(HERE / "omicsviewer.spec")]
        for command in (install, freeze):
            if subprocess.run([python, "-m", *command], cwd=scratch, check=False).returncode:
                parser.exit(1, f"{command[0]} failed, for the reason that it gives above.\n")
    print(f"The bundle is {folder / 'OmicsViewer'}")


if __name__ == "__main__":
    main()
