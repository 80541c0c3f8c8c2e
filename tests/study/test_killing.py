"""A real process is killed at many moments; the study must reopen whole, with each finished edit."""

import shutil
import subprocess
import sys
import time

import numpy as np
import pytest

from omicsviewer.model.feature import Verdict
from omicsviewer.model.progress import Progress
from omicsviewer.study import feature_edits, records
from omicsviewer.study.steps.align import align
from omicsviewer.study.study import Study
from tests.studies import exported

# Each prints a line when it has begun, and the first prints the number of every edit that has returned.
EDITING = """
ids = [row.id for row in study.rows()]
for number in itertools.count(len(study.history())):
    print(number, flush=True)
    if number % 2:
        feature_edits.set_note(study, ids[0], str(number))
    else:
        feature_edits.set_verdict(study, ids[:20], Verdict.REJECTED if number % 4 else Verdict.ACCEPTED)
"""
ALIGNING = """
class Telling(Progress):
    def on_report(self, stage, done, total):
        print(stage, flush=True)
for number in itertools.count(len(study.history())):
    study.set_settings(records.PEAK_PARAMETERS, PeakParameters(signal_to_noise=3 + number / 100))
    align(study, Telling())
"""
PREAMBLE = """
import itertools, pathlib, sys
from omicsviewer.methods.peaks.detection import PeakParameters
from omicsviewer.model.feature import Verdict
from omicsviewer.model.progress import Progress
from omicsviewer.study import feature_edits, records
from omicsviewer.study.steps.align import align
from omicsviewer.study.study import Study
study = Study.open(pathlib.Path(sys.argv[1]))
"""


def killed(script, path, after_line, delay):
    """Returns the lines that the process printed."""
    with subprocess.Popen(
        [sys.executable, "-c", PREAMBLE + script, path], stdout=subprocess.PIPE, text=True
    ) as process:
        lines = [process.stdout.readline()]
        while lines[-1] and not lines[-1].startswith(after_line):
            lines.append(process.stdout.readline())
        time.sleep(delay)
        assert process.poll() is None
        process.kill()
        return lines + process.stdout.readlines()


def assert_sound(study):
    assert study.read_only_reason == ""
    assert study.store.query(lambda c: c.execute("PRAGMA integrity_check").fetchall()) == [("ok",)]
    assert all(len(study.feature(row.id).current.peaks.area) == 16 for row in study.rows())


def test_killed_while_editing(aligned_path, tmp_path):
    path = tmp_path / shutil.copy(aligned_path, tmp_path)
    for delay in np.random.default_rng(0).uniform(0.02, 0.4, 12):
        finished = int(killed(EDITING, path, "", delay)[-1])
        with Study.open(path) as study:
            assert_sound(study)
            edits, rows = len(study.history()), study.rows()
            assert edits in (finished, finished + 1)
            assert len({row.verdict for row in rows[:20]}) == 1
            assert rows[0].review.note == (str(edits - 1 - edits % 2) if edits > 1 else "")


@pytest.mark.parametrize("stage", ["Detecting", "Grouping", "Cutting", "Integrating", "Realigning"])
def test_killed_while_reprocessing(aligned, tmp_path, stage):
    feature = max(aligned.rows(), key=lambda row: row.height).id
    feature_edits.set_verdict(aligned, [feature], Verdict.ACCEPTED)
    expected = exported(aligned, tmp_path / "expected")
    aligned.close()
    for delay in (0.0, 0.08):
        killed(ALIGNING, aligned.path, stage, delay)
        with Study.open(aligned.path) as study:
            assert_sound(study)
            assert exported(study, tmp_path / "now")[1][feature] == expected[1][feature]
    with Study.open(aligned.path) as study:
        study.set_settings(records.PEAK_PARAMETERS, records.PEAK_PARAMETERS.type())
        align(study, Progress())
        assert list(exported(study, tmp_path / "again")[1].values()) == list(expected[1].values())
