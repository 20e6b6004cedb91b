"""Workers on this computer. loky, unlike the standard pool, needs no main guard in a script."""

import gc
import os
import signal
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from importlib import import_module
from typing import Any

import loky

from flight import InputError
from ground_sim.campaign.batches import Done

_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class ProcessPool:
    """One worker's death ends them all, with their batches. They are then started again."""

    def __init__(self, workers: int | None) -> None:
        self._size: int = workers or loky.cpu_count()
        self._running: dict[Future[Done], Sequence[int]] = {}
        self._executor = self._started()

    def room(self) -> int:
        return 2 * self._size - len(self._running)

    def submit(self, cases: Sequence[int], work: Callable[[], Done]) -> None:
        try:
            future = self._executor.submit(work)
        except BrokenExecutor:
            self.close()
            self._executor = self._started()
            future = self._executor.submit(work)
        self._running[future] = cases

    def collect(self) -> list[tuple[Sequence[int], Done | None]]:
        ended, _ = wait(self._running, timeout=1.0, return_when=FIRST_COMPLETED)
        if any(isinstance(future.exception(), BrokenExecutor) for future in ended):
            ended, _ = wait(self._running, timeout=1.0)
        return [(self._running.pop(future), _outcome(future)) for future in ended]

    def close(self) -> None:
        self._executor.shutdown(kill_workers=True)

    def _started(self) -> Any:
        executor = loky.ProcessPoolExecutor(
            self._size, initializer=_prepare, initargs=(os.getpid(),), env=_ONE_THREAD
        )
        executor.submit(int)  # they start with their first task
        return executor


def _outcome(future: Future[Done]) -> Done | None:
    if isinstance(error := future.exception(), BrokenExecutor):
        return None
    if error:
        raise InputError(f"the workers cannot run the cases ({type(error).__name__}: {error})")
    return future.result()


def _prepare(parent: int) -> None:
    """A worker leaves Ctrl-C to its parent, and does not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
    gc.set_threshold(50_000)  # a case makes many objects, and little garbage
    for module in "cases", "sweep_rows":
        import_module(f"ground_sim.campaign.{module}")
