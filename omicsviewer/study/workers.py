"""Runs a step's tasks side by side. Only a few are in flight at once, so memory stays flat."""

import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
    wait,
)
from concurrent.futures.process import BrokenProcessPool
from typing import Any, Self, TypeVar

from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.study.cluster import Cluster

T = TypeVar("T")
R = TypeVar("R")
MAX_WORKERS = 256
_OBJECTS_BETWEEN_COLLECTIONS = 100_000  # libraries load many that never die
_POLL_SECONDS = 0.1
_DEATHS_BEFORE_DOUBT = 3  # in a row; then the fault may not lie with the tasks


class WorkerDied(InputError):
    """A task ended its process, also when it was tried again alone."""


def default_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 16)


class Workers:
    """Threads suit tasks that release the GIL; processes suit the others, but take a second to start.

    With a `scheduler`, the tasks go to that Dask cluster. There and in processes, they must be picklable.
    """

    def __init__(
        self, count: int | None, progress: Progress, *, processes: bool = False, scheduler: str | None = None
    ) -> None:
        self._count = count or default_workers()
        self._progress = progress
        self._processes = processes
        self._inner = progress.inner()  # stops the threads' tasks whenever the step ends
        self._executor: Executor | None = None
        self._cluster = Cluster(scheduler, progress) if scheduler else None
        self._deaths = self._deaths_in_a_row = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._inner.cancel()
        self._stop()
        if self._cluster:
            self._cluster.close()

    def warnings(self) -> list[str]:
        """What went wrong with the workers, even if every task was done in the end."""
        deaths = self._cluster.workers_lost if self._cluster else self._deaths
        if not deaths:
            return []
        who = "A worker" if deaths == 1 else f"{deaths} workers"
        return [f"{who} died, perhaps for lack of memory. The unfinished tasks were run again."]

    def map(self, task: Callable[[T, Progress], R], items: Iterable[T]) -> Iterator[tuple[T, R | InputError]]:
        """Yield each item with its result, or with the InputError that it raised, in the order they finish."""
        waiting = iter(items)
        running: dict[Future[R], T] = {}
        while True:
            for item in waiting:
                running[self._submit(task, item)] = item
                if len(running) > 2 * (self._cluster.threads if self._cluster else self._count):
                    break
            if not running:
                return
            finished = self._wait(running)
            if self._pool_broke(finished):
                suspects, running = list(running.values()), {}
                yield from ((item, self._alone(task, item)) for item in suspects)
            else:
                yield from ((running.pop(future), self._result(future)) for future in finished)

    def _alone(self, task: Callable[[T, Progress], R], item: T) -> R | InputError:
        """Any task in flight may have killed the pool; only running each by itself tells which."""
        (future,) = self._wait([self._submit(task, item)])
        if not self._pool_broke([future]):
            return self._result(future)
        if self._deaths_in_a_row >= _DEATHS_BEFORE_DOUBT and self._pool_broke(
            self._wait([self._submit(_nothing, None)])
        ):
            raise InputError(
                "Worker processes die as soon as they start. Free some memory, or use 1 worker, which needs "
                "no other process. A script must do its work under 'if __name__ == \"__main__\":'."
            )
        return WorkerDied(
            "the worker process died on it twice, perhaps for lack of memory. Try fewer workers."
        )

    def _pool_broke(self, finished: Iterable[Future[R]]) -> bool:
        """If it did, the next task starts a new one."""
        if self._cluster or not any(isinstance(f.exception(), BrokenProcessPool) for f in finished):
            self._deaths_in_a_row = 0
            return False
        self._deaths += 1
        self._deaths_in_a_row += 1
        self._stop()
        return True

    def _result(self, future: Future[R]) -> R | InputError:
        if self._cluster and self._cluster.killed_its_workers(future):
            return WorkerDied("several workers died on it, perhaps for lack of memory. Give them more.")
        error = future.exception()
        return error if isinstance(error, InputError) else future.result()

    def _wait(self, futures: Iterable[Future[R]]) -> set[Future[R]]:
        while True:
            self._progress.check()
            if self._cluster:
                self._cluster.watch()
            finished, _ = wait(futures, _POLL_SECONDS, FIRST_COMPLETED)
            if finished:
                return finished

    def _submit(self, task: Callable[[T, Progress], R], item: T) -> Future[R]:
        if self._cluster:
            return self._cluster.submit(_in_process, task, item)
        if not self._processes:
            self._executor = self._executor or ThreadPoolExecutor(self._count)
            return self._executor.submit(task, item, self._inner)
        # A forked copy of a process with threads and Qt can deadlock.
        context = multiprocessing.get_context("spawn")
        try:
            self._executor = self._executor or ProcessPoolExecutor(
                self._count, context, _prepare_process, (self._progress.in_background,)
            )
            return self._executor.submit(_in_process, task, item)
        except (BrokenProcessPool, OSError) as error:
            failed: Future[R] = Future()
            failed.set_exception(BrokenProcessPool(error))
            return failed

    def _stop(self) -> None:
        executor, self._executor = self._executor, None
        if isinstance(executor, ProcessPoolExecutor):
            _terminate(executor)
        if executor is not None:
            executor.shutdown(wait=self._processes, cancel_futures=True)


def _terminate(pool: Any) -> None:
    """Python has no public way to end a pool's busy workers before 3.14."""
    for process in list((pool._processes or {}).values()):
        process.terminate()
    if pool._result_queue is not None:
        pool._result_queue._writer.close()  # or the pool waits for ever for the rest of a half-sent result


def _nothing(item: None, progress: Progress) -> None:
    pass


def _in_process(task: Callable[[Any, Progress], R], item: Any) -> R:
    return task(item, Progress())


def _prepare_process(in_background: bool) -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    if in_background and hasattr(os, "nice"):
        os.nice(10)  # the window gets a core whenever it wants one
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches the whole group; the parent ends us
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    if parent is not None:
        parent.join()
        os._exit(1)
