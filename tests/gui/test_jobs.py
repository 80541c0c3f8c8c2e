import threading

from omicsviewer.gui.jobs import Task
from omicsviewer.model.errors import InputError


def listen(task):
    heard = []
    for name in ("done", "partial", "progressed", "failed", "stopped"):
        getattr(task, name).connect(
            lambda *values, name=name: heard.append((name, *values, threading.current_thread().name))
        )
    return heard


def test_every_signal_arrives_in_order_on_the_main_thread(qtbot):
    task = Task()
    heard = listen(task)

    def work(progress):
        progress.report("counting", 1, 2)
        progress.partial("half")
        return threading.current_thread() is threading.main_thread()

    with qtbot.waitSignal(task.stopped):
        task.start(work)
    assert [entry[:-1] for entry in heard] == [
        ("progressed", "counting", 1, 2),
        ("partial", "half"),
        ("done", False),
        ("stopped",),
    ]
    assert {entry[-1] for entry in heard} == {"MainThread"}


def test_only_the_latest_function_is_heard_and_those_between_never_run(qtbot):
    task, release, ran = Task(), threading.Event(), []
    heard = listen(task)
    task.start(lambda progress: release.wait(10))
    for number in range(5):
        task.start(lambda progress, number=number: ran.append(number) or number)
    with qtbot.waitSignal(task.stopped):
        release.set()
    assert ran == [4]
    assert [entry[:-1] for entry in heard] == [("done", 4), ("stopped",)]


def test_a_result_already_on_its_way_is_dropped_by_cancel(qtbot):
    task, sent = Task(), threading.Event()
    heard = listen(task)
    task.start(lambda progress: (progress.partial("late"), sent.set()))
    sent.wait(10)
    with qtbot.waitSignal(task.stopped):
        task.cancel()
    assert [entry[0] for entry in heard] == ["stopped"]
    assert not task.running


def test_an_error_is_handed_over(qtbot):
    def work(progress):
        raise InputError("no")

    task = Task()
    with qtbot.waitSignal(task.failed) as caught:
        task.start(work)
    assert str(caught.args[0]) == "no"
