import re
import shlex
import sys
import tomllib
from importlib import import_module, metadata
from pathlib import Path

import pytest

from omicsviewer.cli.dispatch import COMMANDS, dispatch

ROOT = Path(__file__).resolve().parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def main(words):
    return dispatch(words, open_window=None)


def top_modules(requirement):
    files = metadata.files(re.match(r"[\w.-]+", requirement)[0])
    return {file.parts[0].split(".")[0] for file in files}


def test_the_dependencies_are_what_the_package_imports():
    source = "\n".join(path.read_text("utf-8") for path in (ROOT / "omicsviewer").rglob("*.py"))
    found = re.findall(
        r"^ *(?:from (\w+)[\w.]* import |import (\w+)[\w.]*(?: as \w+)?(?:$|  #))", source, re.M
    )
    imported = {a or b for a, b in found} - sys.stdlib_module_names - {"omicsviewer"}
    provided = {requirement: top_modules(requirement) for requirement in PROJECT["dependencies"]}
    assert imported - set().union(*provided.values()) == {"distributed"}  # the cluster extra
    assert [requirement for requirement, modules in provided.items() if not modules & imported] == []


def test_the_version_is_the_installed_one(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out == f"omicsviewer {metadata.version('omicsviewer')}\n"


@pytest.mark.parametrize("name", COMMANDS)
def test_the_example_in_a_commands_help_parses(name, capsys, monkeypatch):
    with pytest.raises(SystemExit):
        main([name, "--help"])
    example = capsys.readouterr().out.split("example:\n")[1]
    program, *words = shlex.split(example)
    parsed = []
    monkeypatch.setattr(import_module(f"omicsviewer.cli.{name}"), "run", parsed.append)
    assert (program, words[0], main(words), len(parsed)) == ("omicsviewer", name, 0, 1)
