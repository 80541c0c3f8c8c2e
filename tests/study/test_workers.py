import os
import time

import pytest

from omicsviewer.model.errors import Cancelled, InputError
from omicsviewer.model.progress import Progress
from omicsviewer.study.workers import WorkerDied, Workers


def square(number, progress):
    if number == 3:
        raise InputError("three")
    if number == 5:
        os._exit(1)
    return number**2


def large(number, progress):
    time.sleep(0.01)
    return bytes(20_000_000)


def test_a_task_that_fails_or_kills_its_worker_is_reported_and_the_rest_go_on():
    with Workers(2, Progress(), processes=True) as workers:
        results = dict(workers.map(square, range(9)))
    assert str(results.pop(3)) == "three"
    assert isinstance(results.pop(5), WorkerDied)
    assert results == {number: number**2 for number in (0, 1, 2, 4, 6, 7, 8)}


def test_cancel_ends_workers_that_are_sending_results():
    progress = Progress()
    with pytest.raises(Cancelled), Workers(2, progress, processes=True) as workers:
        for _ in workers.map(large, range(100)):
            progress.cancel()


def dies_once(marker, progress):
    if not marker.exists():
        marker.touch()
        os._exit(1)
    return "done"


def test_a_death_is_reported_although_the_retry_succeeds(tmp_path):
    with Workers(2, Progress(), processes=True) as workers:
        assert [result for _, result in workers.map(dies_once, [tmp_path / "died"])] == ["done"]
        assert workers.warnings()[0].startswith("A worker died")


def test_workers_that_cannot_start_are_given_up(monkeypatch):
    monkeypatch.setattr("omicsviewer.study.workers._prepare_process", os._exit)
    failed = []
    with (
        pytest.raises(InputError, match="as soon as they start"),
        Workers(2, Progress(), processes=True) as pool,
    ):
        failed.extend(pool.map(square, range(1000)))
    assert len(failed) <= 2
