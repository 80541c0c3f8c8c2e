"""What makes a large cohort bearable: nothing is done twice, and one failure does not end the job."""

import os
import shutil
import signal
import subprocess
import sys
from collections import Counter

import pytest

from omicsviewer.methods.simulation.cohort import CohortParameters
from omicsviewer.model.progress import Progress
from omicsviewer.study import run_cache
from omicsviewer.study.demo import simulate
from omicsviewer.study.steps import align, detect, integrate, realign
from tests.studies import command, written

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and resource limits")
RUNS = 48
FEW_FILES = "import resource; resource.setrlimit(resource.RLIMIT_NOFILE, (32, 32))"
IN_PROCESSES = "from omicsviewer.study.steps import align; align._PROCESSES_FROM_BYTES = 0"
SIGNAL_MIDWAY = """
import os, signal
from omicsviewer.cli.terminal import TerminalProgress
from omicsviewer.study.steps import detect
signal.signal(signal.SIGINT, signal.default_int_handler)
detect._SAVE_EVERY_SECONDS = -1
def on_report(self, stage, done, total):
    if (stage, done) == ("Detecting peaks", 30):
        os.killpg(0, {})
TerminalProgress.on_report = on_report
"""


def in_new_process(preparation, *words):
    script = "\n".join([*preparation, "from omicsviewer.__main__ import main", "raise SystemExit(main())"])
    return subprocess.run(
        [sys.executable, "-c", script, *words],
        capture_output=True,
        text=True,
        timeout=300,
        start_new_session=True,
    )


@pytest.fixture(scope="module")
def cohort(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cohort")
    simulate(folder, CohortParameters(runs=RUNS, features=12, seed=2), Progress())
    return folder


@pytest.fixture(scope="module")
def fresh(cohort, tmp_path_factory):
    folder = tmp_path_factory.mktemp("fresh")
    assert command("align", cohort, "--out", folder, "--workers", 1) == 0
    return written(folder)


@pytest.fixture
def work(monkeypatch, tmp_path):
    """Counts the calls of each step, from an empty cache."""
    monkeypatch.setenv("OMICSVIEWER_HOME", str(tmp_path / "home"))
    calls = []

    def count(module, name, step):
        function = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, **k: calls.append(step) or function(*a, **k))

    count(run_cache, "read_scans", "parse")
    count(detect, "detect_peaks", "detect")
    count(align, "group", "group")
    count(integrate, "integrate_feature", "integrate")
    count(realign, "realign_feature", "realign")

    def of(*words):
        calls.clear()
        assert command("align", *words) == 0
        return Counter(calls)

    return of


@posix
@pytest.mark.parametrize("kind", ["", IN_PROCESSES], ids=["threads", "processes"])
def test_any_workers_write_the_same_with_fewer_open_files_than_runs(cohort, fresh, tmp_path, kind):
    job = in_new_process([FEW_FILES, kind], "align", cohort, "--out", tmp_path, "--workers", "2")
    assert job.returncode == 0, job.stderr
    assert "died" not in job.stderr
    assert written(tmp_path) == fresh


@posix
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_an_interrupted_job_resumes(cohort, fresh, work, tmp_path, name, status):
    words = [cohort, "--out", tmp_path / "out", "--workers", "2"]
    job = in_new_process([IN_PROCESSES, SIGNAL_MIDWAY.format(int(getattr(signal, name)))], "align", *words)
    assert job.returncode == status
    assert "Traceback" not in job.stderr
    done = work(*words)
    assert done["parse"] <= done["detect"] == RUNS - 30
    assert written(tmp_path / "out") == fresh


def test_only_added_runs_are_parsed(cohort, fresh, work, tmp_path):
    runs, rest = (
        sorted(cohort.glob("*.mzML")),
        ["--samples", cohort / "samples.csv", "--out", tmp_path / "out"],
    )
    work(*runs[:-20], *rest)
    done = work(*runs[-20:], "--update", *rest)
    assert done["parse"] == done["detect"] == 20
    assert written(tmp_path / "out") == fresh


def test_a_parameter_redoes_only_the_steps_after_it(simulated, work, tmp_path):
    words = [simulated, "--out", tmp_path / "out", "--update"]
    assert set(work(*words[:-1])) == {"parse", "detect", "group", "integrate", "realign"}
    assert not work(*words)
    assert set(work(*words, "--smoothness", 0.5)) == {"realign"}
    assert set(work(*words, "--min-fraction", 0.4)) == {"group", "integrate", "realign"}
    assert set(work(*words, "--signal-to-noise", 7)) == {"detect", "group", "integrate", "realign"}


def test_a_file_that_fails_midway_is_reported_and_the_rest_go_on(simulated, tmp_path, capsys):
    folder = shutil.copytree(simulated, tmp_path / "runs")
    bad = sorted(folder.glob("*.mzML"))[7]
    content = bad.read_bytes()
    middle = content.index(b"<binary>", len(content) // 2) + len(b"<binary>")
    bad.write_bytes(content[:middle] + b"?" * 9 + content[middle + 9 :])
    assert command("align", folder, "--out", tmp_path / "out") == 0
    output = capsys.readouterr()
    assert f"Left out: {bad}" in output.err
    assert "runs: 15," in output.out
