"""A real Dask scheduler and workers, all on the loopback interface."""

import contextlib
import json
import os
import socket
import subprocess
import sys
import time

import psutil
import pytest
from distributed import Client

from omicsviewer.cli.terminal import TerminalProgress
from omicsviewer.model.errors import Cancelled, InputError
from omicsviewer.model.progress import Progress
from omicsviewer.study import cluster
from omicsviewer.study.cluster import Cluster
from tests.studies import command, written


class Loopback:
    def __init__(self, folder):
        self.folder, self.processes = folder, []

    def start_scheduler(self):
        note = self.folder / "scheduler.json"
        options = ["--port", "0", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", note]
        self.scheduler = self._start("scheduler", *options)
        for _ in range(600):
            with contextlib.suppress(OSError, ValueError):
                self.address = json.loads(note.read_text())["address"]
                return
            time.sleep(0.1)
        pytest.fail("the scheduler did not start")

    def start_workers(self, count, *more):
        options = ["--nthreads", "1", "--no-nanny", "--dashboard-address", "127.0.0.1:0", *more]
        workers = [self._start("worker", self.address, *options) for _ in range(count)]
        with Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(count, timeout=60)
        return workers

    def _start(self, *words):
        own = str(self.folder / f"home{len(self.processes)}")  # no cache is shared
        process = psutil.Popen(
            [sys.executable, "-m", "dask", *words, "--host", "127.0.0.1", "--no-dashboard"],
            env=os.environ | {"OMICSVIEWER_HOME": own, "DASK_TEMPORARY_DIRECTORY": own},
            cwd=self.folder,
            stderr=subprocess.DEVNULL,
        )
        self.processes.append(process)
        return process

    def stop(self):
        for process in self.processes:
            with contextlib.suppress(psutil.NoSuchProcess):
                for member in (*process.children(recursive=True), process):
                    member.kill()
            process.wait(10)


@pytest.fixture
def loopback(tmp_path):
    started = Loopback(tmp_path)
    try:
        started.start_scheduler()
        yield started
    finally:
        started.stop()


@pytest.fixture
def closed_port():
    with socket.socket() as held:  # bound, so that nothing else can listen there
        held.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{held.getsockname()[1]}"


def test_a_cluster_writes_the_same_also_when_a_worker_dies(
    loopback, simulated, tmp_path, monkeypatch, capsys
):
    victim, _ = loopback.start_workers(2)
    assert command("align", simulated, "--out", tmp_path / "local") == 0
    remote = ["align", simulated, "--scheduler", loopback.address, "--out"]
    assert command(*remote, tmp_path / "remote") == 0
    assert "died" not in capsys.readouterr().err
    assert all(list(tmp_path.glob(f"home{worker}/runs/*.run")) for worker in (1, 2))

    def kill_midway(self, stage, done, total):
        if (stage, done) == ("Detecting peaks", 5):
            victim.kill()

    monkeypatch.setattr(TerminalProgress, "on_report", kill_midway)
    assert command(*remote, tmp_path / "killed") == 0
    assert "A worker died" in capsys.readouterr().err
    assert written(tmp_path / "local") == written(tmp_path / "remote") == written(tmp_path / "killed")


def test_a_cluster_that_cannot_do_the_work_says_why(loopback, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(InputError, match="has no workers"):
        patch.setattr(cluster, "FIRST_WORKER_SECONDS", 0.1)
        Cluster(loopback.address, Progress())
    loopback.start_workers(1)
    with (
        monkeypatch.context() as patch,
        pytest.raises(InputError, match=r"has OmicsViewer .* version 0\.0\.0"),
    ):
        patch.setattr(cluster, "VERSION", "0.0.0")
        Cluster(loopback.address, Progress())

    def uninstall():
        sys.modules["omicsviewer.model"] = None

    monkeypatch.setattr(cluster, "ANSWER_SECONDS", 2)
    with contextlib.closing(Cluster(loopback.address, Progress())) as connected:
        with Client(loopback.address, set_as_default=False) as client:
            client.run(uninstall)
        with pytest.raises(InputError, match="has no OmicsViewer"):
            Cluster(loopback.address, Progress())
        loopback.scheduler.kill()
        time.sleep(0.6)
        with pytest.raises(InputError, match="no longer answers"):
            connected.watch()


@pytest.mark.parametrize("address", ["", "127.0.0.1", "http://127.0.0.1:80", "127.0.0.1:99999", "a b:1"])
def test_a_malformed_address_is_refused_before_anything_is_written(address, simulated, tmp_path, capsys):
    assert command("align", simulated, "--out", tmp_path / "out", "--scheduler", address) == 2
    assert "not a scheduler's address" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_silent_address_is_given_up_or_cancelled(closed_port, monkeypatch):
    monkeypatch.setattr(cluster, "ANSWER_SECONDS", 0.5)
    with pytest.raises(InputError, match="No Dask scheduler answers"):
        Cluster(closed_port, Progress())
    progress = Progress()
    progress.cancel()
    with pytest.raises(Cancelled):
        Cluster(closed_port, progress)


def test_without_dask_the_extra_is_named(closed_port, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"omicsviewer\[cluster\]"):
        Cluster(closed_port, Progress())
