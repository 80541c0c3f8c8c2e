"""Thousands of random actions on the real window.

OMICSVIEWER_TEST_SEED and OMICSVIEWER_TEST_ACTIONS choose another walk or a longer one. OMICSVIEWER_TEST_PAINT_EVERY=1
paints after each action. Jobs race with the actions, so a seed does not repeat its walk exactly;
but no check depends on the walk, and a failure is a fault.
"""

import os
import shutil
from pathlib import Path
from random import Random

import pyqtgraph as pg
import pytest

from omicsviewer.gui import theme
from omicsviewer.gui.shell.workspaces import WORKSPACES
from omicsviewer.methods.planning.parameters import PipelineParameters
from omicsviewer.study.planning.scenarios import Scenario
from omicsviewer.study.storage import log
from omicsviewer.study.study import Study
from tests.gui.random_actions.faults import Faults
from tests.gui.random_actions.fences import Fences
from tests.gui.random_actions.material import make_study
from tests.gui.random_actions.monkey import Monkey, turn

SEED = int(os.environ.get("OMICSVIEWER_TEST_SEED", 1))
ACTIONS = int(os.environ.get("OMICSVIEWER_TEST_ACTIONS", 2000))
VISIT = 96  # actions in a workspace before the next is shown
ROUND = 3 * VISIT * len(WORKSPACES)  # actions on one copy of the study, which they slowly ruin
SMALL = Scenario(PipelineParameters(samples=8, background=20, markers=10, test_samples=20))
STUCK = 240  # s; a job cannot be cancelled while a fresh checkout compiles its kernels


@pytest.fixture
def faults(monkeypatch):
    listening = Faults(monkeypatch)
    yield listening
    listening.remove()


@pytest.fixture
def study_path(monkeypatch, tmp_path, window):
    path, inputs = make_study(tmp_path / "material")
    fences = Fences(monkeypatch, Random(SEED), tmp_path / "written", inputs)
    monkeypatch.setitem(pg.CONFIG_OPTIONS, "mouseRateLimit", 0)  # or it would drop the moves of a quick drag
    monkeypatch.setattr("omicsviewer.gui.plan.current.Scenario", lambda: SMALL)
    monkeypatch.setattr("omicsviewer.study.workers.default_workers", lambda: 1)
    yield path
    fences.remove()
    if theme.notifier().choice != "light":
        theme.apply("light")


def settle(monkey):
    """Every job ends, at the latest when it is cancelled, and none starts again for ever."""
    for _ in range(20):
        monkey.dismiss_all()
        if not monkey.running():
            return
        monkey.cancel()
        if monkey.wait(2):
            continue
        for task in monkey.running():  # those of workspaces out of view
            task.cancel()
        assert monkey.wait(STUCK), f"stuck: {[task.parent() for task in monkey.running()]}"
    raise AssertionError("the window does not come to rest")


def show(monkey, path):
    settle(monkey)
    monkey.window.open_paths([path])
    assert monkey.wait(STUCK)
    assert monkey.window.session.study.path == path


def contents(study):
    """As the open study holds them in memory, and as its readers see them."""
    digests = {kind: dict(keys) for kind, keys in study.store._digests.items() if keys}
    return digests, study.store.query(log.history), repr(study.runs()), repr(study.rows())


def play_round(monkey, random, path, actions):
    """Returns the edits that were made."""
    end, places = monkey.count + actions, []
    while monkey.count < end:
        if not monkey.window.session.has_study or monkey.window.session.study.path != path:
            show(monkey, path)
        places = places or random.sample(range(len(WORKSPACES)), len(WORKSPACES))
        monkey.visit(places.pop(), VISIT)
    show(monkey, path)
    settle(monkey)
    study = monkey.window.session.study
    with study.store.lock, Study.open(path, read_only=True) as reopened:
        assert contents(reopened) == contents(study)
        return study.store.query(log.history)


@pytest.mark.qt_no_exception_capture
def test_random_actions_break_nothing(faults, window, study_path):
    random, edits = Random(SEED), []
    monkey = Monkey(window, random, faults)
    try:
        while monkey.count < ACTIONS:
            path = Path(shutil.copy(study_path, study_path.with_stem(f"from {monkey.count}")))
            edits += play_round(monkey, random, path, min(ROUND, ACTIONS - monkey.count))
        last = contents(window.session.study)
        window.close()
        turn()
        with Study.open(path) as reopened:
            assert not reopened.read_only_reason
            assert contents(reopened)[1][: len(last[1])] == last[1]  # closing keeps what was being typed, too
    except AssertionError as error:
        faults.on_error(error)
    print(
        f"Seed {SEED}: {dict(monkey.used)}, {len(edits)} edits of {len({edit.what for edit in edits})} kinds"
    )
    if faults.found:
        pytest.fail("\n\n".join([f"With seed {SEED}:", *faults.found.values()]), pytrace=False)
    assert set(monkey.used) == {entry.name for entry in WORKSPACES}
    assert len(edits) > ACTIONS / 100
    assert len({edit.what for edit in edits}) > 5
