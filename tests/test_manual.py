"""The manual's examples run, its command lines parse, and its links lead somewhere."""

import importlib
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

from omicsviewer.cli.dispatch import COMMANDS, dispatch
from omicsviewer.gui.shell.manual import anchor

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
TEXTS = {page: page.read_text("utf-8") for page in [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]}
EXAMPLES = [code for text in TEXTS.values() for code in re.findall(r"```python\n(.*?)```", text, re.DOTALL)]
MOST_PICTURE_BYTES = 1_500_000


def prose(page):
    return re.sub(r"```.*?```", "", TEXTS[page], flags=re.DOTALL)


def links(page):
    """(file, anchor) for each link and picture."""
    targets = (target.partition("#") for target in re.findall(r"\]\(([^):]+)\)", prose(page)))
    return [((page.parent / file).resolve() if file else page, name) for file, _, name in targets]


def command_lines(page):
    lines = "".join(re.findall(r"```\w*\n(.*?)```", TEXTS[page], re.DOTALL)).replace("\\\n", "").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("omicsviewer ")]


@pytest.mark.parametrize("example", EXAMPLES, ids=range(len(EXAMPLES)))
def test_the_python_examples_hold(example):
    assert "assert " in example
    exec(example, {})


def test_every_command_line_parses(monkeypatch):
    for name in COMMANDS:
        monkeypatch.setattr(importlib.import_module(f"omicsviewer.cli.{name}"), "run", lambda arguments: 0)
    lines = [words for page in TEXTS for words in command_lines(page) if not words[0].startswith("--")]
    assert {words[0] for words in lines} >= set(COMMANDS) - {"demo", "inspect"}  # those two need no example
    assert [words for words in lines if dispatch(words, None) != 0] == []


def test_every_flag_named_on_the_command_line_page_exists(capsys):
    for words in [[name] for name in COMMANDS] + [["plan", "--imputation"], []]:
        with pytest.raises(SystemExit):
            dispatch([*words, "--help"], None)
    known, named = (
        set(re.findall(r"--[a-z][a-z-]+", text))
        for text in (capsys.readouterr().out, TEXTS[DOCS / "commands.md"] + TEXTS[DOCS / "formats-tables.md"])
    )
    assert named - known == set()


def test_the_commands_of_the_tutorial_find_what_was_planted(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    smaller = {"simulate": ["--runs", "16", "--features", "40"], "compare": ["--no-panel"]}
    for words in command_lines(DOCS / "tutorial.md"):
        assert dispatch([*words, *smaller.get(words[0], [])], None) == 0, words
    best = pd.read_csv("compared/tests.csv").nsmallest(1, "p_value").feature_id.item()
    mz = pd.read_csv("aligned/features.csv", index_col="feature_id").mz[best]
    planted = pd.read_csv("cohort/truth.csv").query("log2_fold_change != 0")
    assert (planted.filter(like="mz") - mz).abs().min(axis=None) < 0.01
    assert pd.read_csv("unmixed/proportions.csv", index_col=0).shape == (16, 3)
    assert Path("exported/results.xlsx").is_file()


def test_links_anchors_and_pictures_lead_somewhere():
    anchors = {page: {"", *map(anchor, re.findall(r"^#+ (.*)", prose(page), re.MULTILINE))} for page in TEXTS}
    broken = [
        (page.name, file.name, name)
        for page in TEXTS
        for file, name in links(page)
        if not file.is_file()
        or name not in anchors.get(file, {""})
        or (page.is_relative_to(DOCS) and not file.is_relative_to(DOCS))  # only docs/ is installed
    ]
    assert broken == []


def test_the_index_lists_every_page():
    assert {file for file, _ in links(DOCS / "index.md")} >= set(DOCS.rglob("*.md")) - {DOCS / "index.md"}


def test_pictures_are_used_and_small():
    pictures = set((DOCS / "pictures").iterdir())
    assert pictures <= {file for page in TEXTS for file, _ in links(page)}
    assert sum(picture.stat().st_size for picture in pictures) < MOST_PICTURE_BYTES


def test_every_benchmark_is_listed():
    listed = re.findall(r"`(\w+)[ `]", TEXTS[DOCS / "benchmarks.md"].partition("## All benchmarks")[2])
    assert set(listed) == {script.stem for script in (ROOT / "tests/benchmarks").glob("*.py")}
