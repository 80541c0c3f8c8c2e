import ast
import importlib.util
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).resolve().parents[2] / "packaging" / "start.py"


@pytest.fixture
def start(tmp_path, monkeypatch):
    """The script, with an environment of its own and its commands recorded instead of run."""
    spec = importlib.util.spec_from_file_location("start", SCRIPT)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.VENV, module.PYTHON, module.commands = tmp_path, tmp_path / "python", []
    module.PYTHON.touch()
    module.ROOT = tmp_path / "checkout"
    (module.ROOT / "omicsviewer").mkdir(parents=True)
    (module.ROOT / "pyproject.toml").touch()
    (tmp_path / "pip").touch()
    module.succeeds = lambda command: module.commands.append(command) or True
    module.call = lambda command, folder: module.commands.append(command) or 0
    module.missing_packages = list
    monkeypatch.setattr(module.shutil, "which", lambda name: name == "apt-get")
    return module


def test_it_needs_only_the_standard_library():
    nodes = list(ast.walk(ast.parse(SCRIPT.read_text())))
    names = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    names |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    assert names <= sys.stdlib_module_names


def test_it_installs_once_and_passes_arguments_on(start):
    start.main([])
    start.main(["inspect", "a b.mzML"])
    install, _, demo, inspect = start.commands
    assert "install" in install
    assert demo[-2:] == ["omicsviewer", "demo"]
    assert inspect[-3:] == ["omicsviewer", "inspect", "a b.mzML"]


@pytest.mark.parametrize("root", [True, False])
def test_missing_libraries_are_installed_by_root_and_named_to_others(start, root, monkeypatch, capsys):
    start.missing_packages = lambda: [start.QT_LIBRARIES["libEGL.so.1"]]
    monkeypatch.setattr(start.os, "geteuid", lambda: 0 if root else 1000, raising=False)
    start.provide_qt_libraries()
    assert (["apt-get", "install", "-y", "libegl1"] in start.commands) == root
    assert ("sudo apt-get install -y libegl1" in capsys.readouterr().err) != root


def test_a_changed_kernel_clears_the_compiled_ones(start):
    kernel, compiled = start.ROOT / "omicsviewer/kernel.py", start.ROOT / "omicsviewer/other.nbi"
    kernel.write_text("from numba import njit")
    start.compile_kernels()
    compiled.touch()
    start.compile_kernels()
    assert compiled.exists()
    kernel.write_text("from numba import njit  # changed")
    start.compile_kernels()
    assert not compiled.exists()
    assert len(start.commands) == 2
