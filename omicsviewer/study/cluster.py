"""A Dask cluster that the user names. This is the only place where OmicsViewer uses the network."""

import pickle
import re
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from typing import Any, TypeVar

from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.model.version import VERSION

R = TypeVar("R")
ANSWER_SECONDS = 10.0
FIRST_WORKER_SECONDS = 10.0
REPLACEMENT_SECONDS = 120.0  # for a new worker to join after the last has died
_WATCH_EVERY_SECONDS = 0.5
_POLL_SECONDS = 0.1
_ADDRESS = re.compile(r"(?:(?:tcp|tls)://)?(?:[A-Za-z0-9_.-]+|\[[0-9A-Fa-f:.]+\]):([0-9]{1,5})")
_GO_ON = "What was finished is kept; align again to go on."


def checked_address(text: str) -> str:
    match = _ADDRESS.fullmatch(text.strip())
    if not (match and 0 < int(match[1]) < 2**16):
        raise InputError(
            f"{text!r} is not a scheduler's address. Give its host and port, as in tcp://127.0.0.1:8786."
        )
    return match[0]


class Cluster:
    """A connection to a scheduler whose workers have this version of OmicsViewer."""

    def __init__(self, address: str, progress: Progress) -> None:
        self._address, self._progress = checked_address(address), progress
        self._caller = ThreadPoolExecutor(1)  # Dask's calls block, and Cancel must not wait for them
        self._client: Any = None
        self._threads: dict[str, int] = {}  # by worker
        self._watched_at = 0.0
        self.workers_lost = 0
        try:
            self._ask(
                self._connect, f"No Dask scheduler answers at {address}. Start one, or mend the address."
            )
            self._await_workers(FIRST_WORKER_SECONDS)
        except BaseException:
            self.close()
            raise

    @property
    def threads(self) -> int:
        return sum(self._threads.values())

    def submit(self, function: Callable[..., R], *arguments: object) -> Future[R]:
        # Dask sends a nested function whole and leaves bytes alone, so the scheduler needs no OmicsViewer.
        def call(pickled: bytes) -> Any:
            return pickle.loads(pickled)()

        return self._ask(lambda: self._executor.submit(call, pickle.dumps(partial(function, *arguments))))

    def watch(self) -> None:
        """Call while waiting. Dask reruns a dead worker's tasks silently, and would wait for ever for workers."""
        if time.monotonic() - self._watched_at > _WATCH_EVERY_SECONDS:
            self._await_workers(REPLACEMENT_SECONDS)

    def killed_its_workers(self, future: Future[Any]) -> bool:
        from distributed import KilledWorker

        if future.cancelled():
            raise InputError(self._lost())
        return isinstance(future.exception(), KilledWorker)

    def close(self) -> None:
        """The scheduler drops the tasks of a client that leaves."""
        closing = self._caller.submit(lambda: self._client and self._client.close(ANSWER_SECONDS))
        self._caller.shutdown(wait=False)
        wait([closing], 0.5)

    def _connect(self) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                'A cluster needs Dask, which is not installed. Run: pip install "omicsviewer[cluster]"'
            ) from None
        self._client = Client(self._address, timeout=ANSWER_SECONDS, set_as_default=False)
        self._executor = self._client.get_executor(pure=False)

    def _await_workers(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while True:
            threads = self._ask(self._client.nthreads)
            self.workers_lost += len(self._threads.keys() - threads.keys())
            if joined := sorted(threads.keys() - self._threads.keys()):
                self._check_versions(joined)
            self._threads, self._watched_at = threads, time.monotonic()
            if threads:
                return
            if time.monotonic() > deadline:
                raise InputError(
                    f"The scheduler at {self._address} has no workers. "
                    f"Start some with 'dask worker {self._address}', and align again."
                )
            time.sleep(_POLL_SECONDS)

    def _check_versions(self, workers: list[str]) -> None:
        def installed() -> str:  # nested, so that a worker without OmicsViewer can run it
            try:
                from omicsviewer.model import version
            except ImportError:
                return "no OmicsViewer"
            return f"OmicsViewer {version.VERSION}"

        answers = self._ask(lambda: self._client.run(installed, workers=workers, on_error="ignore"))
        for worker, found in sorted(answers.items()):
            if found != f"OmicsViewer {VERSION}":
                raise InputError(
                    f"The worker {worker} has {found}. Install version {VERSION} on every worker."
                )

    def _ask(self, question: Callable[[], R], silence: str = "") -> R:
        answer = self._caller.submit(question)
        while not wait([answer], _POLL_SECONDS).done:
            self._progress.check()
        try:
            return answer.result()
        except InputError:
            raise
        except Exception as error:  # Dask has many ways to say that a connection is gone
            raise InputError(silence or self._lost()) from error

    def _lost(self) -> str:
        return f"The scheduler at {self._address} no longer answers. {_GO_ON}"
