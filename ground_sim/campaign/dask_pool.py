"""Workers on a dask cluster.

Left to itself, dask tries a task on four workers before it gives up, blames every task that was
queued on one that died, and waits for ever without workers. So each batch is pinned to one
thread of a worker that has shown its release, and this side watches who is there.
"""

import logging
import pickle
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any, NamedTuple

from flight import InputError
from ground_sim.campaign.batches import Done
from ground_sim.files.release import release

ANSWER_S = 10.0  # for the scheduler
NO_WORKERS_S = 20.0


class _Running(NamedTuple):
    worker: str
    future: Any
    cases: Sequence[int]


class DaskPool:
    def __init__(self, address: str) -> None:
        self._address = address
        self._threads: dict[str, int] = {}  # of the workers that may be used
        self._asked: dict[str, Any] = {}  # the others, each with its answer to come
        self._running: list[_Running] = []
        self._news = threading.Event()
        self._empty_since_s: float | None = None

    def room(self) -> int:
        return self._free().total()

    def submit(self, cases: Sequence[int], work: Callable[[], Done]) -> None:
        import cloudpickle

        ((worker, _),) = self._free().most_common(1)
        with self._talking():
            self._running.append(_Running(worker, self._on(worker, cloudpickle.dumps(work)), cases))

    def collect(self) -> list[tuple[Sequence[int], Done | None]]:
        self._news.wait(0.5 if "_client" in vars(self) else 0)
        self._news.clear()
        with self._talking():
            ended = [batch for batch in self._running if batch.future.done()]
            if not ended:  # what has finished comes before any bad news
                self._greet(self._client.nthreads(callback_timeout=ANSWER_S))
                ended = [batch for batch in self._running if batch.worker not in self._threads]
            self._running = [batch for batch in self._running if batch not in ended]
            outcomes = [(batch.cases, self._outcome(batch)) for batch in ended]
        if not ended:
            self._need_workers()
        return outcomes

    def close(self) -> None:
        if "_client" in vars(self):
            with suppress(OSError):  # which a time-out is
                self._client.close(timeout=2)

    @cached_property
    def _client(self) -> Any:
        try:
            import distributed
        except ImportError as error:
            raise InputError(
                "--scheduler needs dask: install unithrust with its cluster extra"
            ) from error
        dask: Any = distributed
        try:
            return dask.Client(self._address, timeout=ANSWER_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"--scheduler {self._address}: no dask scheduler answers there: {error}"
            ) from error

    @contextmanager
    def _talking(self) -> Iterator[None]:
        client = self._client
        gone = InputError(f"the scheduler at {self._address} has gone, or does not answer")
        try:
            if client.status != "running":
                raise gone
            yield
        except Exception as error:  # dask has no one type for a lost connection
            if isinstance(error, InputError):
                raise
            if client.status != "running" or isinstance(error, OSError | CancelledError):
                raise gone from error
            raise

    def _on(self, worker: str, payload: bytes) -> Any:
        """The scheduler unpickles each task, and need not have unithrust: it sees only bytes."""
        future = self._client.submit(
            lambda data: pickle.loads(data)(), payload, workers=[worker], pure=False
        )
        future.add_done_callback(lambda _: self._news.set())
        return future

    def _free(self) -> Counter[str]:
        return Counter(self._threads) - Counter(batch.worker for batch in self._running)

    def _greet(self, present: dict[str, int]) -> None:
        self._threads = {w: count for w, count in self._threads.items() if w in present}
        self._asked = {w: future for w, future in self._asked.items() if w in present}
        for worker in present.keys() - self._threads.keys() - self._asked.keys():
            self._asked[worker] = self._on(worker, pickle.dumps(release))
        for worker, future in list(self._asked.items()):
            if future.done():
                error = future.exception(ANSWER_S)
                found = f"none, or an early one ({error})" if error else future.result(ANSWER_S)
                if found != release():
                    raise InputError(
                        f"the worker {worker} has another release of unithrust: {found}, where "
                        f"this is {release()}; install the same on every worker"
                    )
                self._threads[worker] = present[worker]
                del self._asked[worker]
                self._news.set()

    def _outcome(self, batch: _Running) -> Done | None:
        error = batch.future.exception(ANSWER_S) if batch.future.done() else None
        if error and type(error).__name__ != "KilledWorker":
            return Done([], f"{batch.worker}: {type(error).__name__}: {error}")
        with suppress(TimeoutError):  # its worker died before the rows were fetched
            if batch.future.status == "finished":
                done: Done = batch.future.result(ANSWER_S)
                return done
        batch.future.release()
        return None

    def _need_workers(self) -> None:
        if self._threads or self._asked:
            self._empty_since_s = None
        elif self._empty_since_s is None:
            self._empty_since_s = time.monotonic()
            words = "%s has no workers; waiting up to %.0f s for one"
            logging.getLogger(__name__).warning(words, self._address, NO_WORKERS_S)
        elif time.monotonic() > self._empty_since_s + NO_WORKERS_S:
            raise InputError(f"the scheduler at {self._address} has no workers")
