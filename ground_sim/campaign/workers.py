"""Runs numbered cases on a process pool or on dask, and survives the death of a worker."""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import AbstractContextManager, contextmanager
from typing import Any, NamedTuple

from flight import InputError

Row = dict[str, Any]
Task = Callable[[int], Row]

CRASHED = "crashed"
MOST_WORKERS = 256
_CONNECT_S = 10
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Pool(NamedTuple):
    executor: Executor
    size: Callable[[], int]


Opener = Callable[[], AbstractContextManager[Pool]]


def opener(workers: int | None, scheduler: str | None) -> Opener:
    if workers is not None and not 1 <= workers <= MOST_WORKERS:
        raise InputError(f"workers = {workers}: use 1 to {MOST_WORKERS}")
    if scheduler is None:
        return lambda: _processes(workers)
    return lambda: _cluster(scheduler)


def execute(
    task: Task, cases: Sequence[int], batch: int, open_pool: Opener
) -> Generator[list[Row], None, None]:
    """Yields rows as they come: exactly one for each case.

    The cases of a batch whose worker died are tried again, each alone. One that kills its
    worker even then is a crash.
    """
    batches = deque(cases[start : start + batch] for start in range(0, len(cases), batch))
    suspects: deque[int] = deque()
    while batches or suspects:
        with open_pool() as pool:
            while suspects:
                case = suspects.popleft()
                alone = pool.executor.submit(_rows, task, [case])
                if death := _death(alone):
                    yield [_crash(case, f"its worker died: {type(death).__name__}")]
                    break
                yield alone.result()
            else:
                yield from _in_parallel(task, batches, suspects, pool)


def _in_parallel(
    task: Task, batches: deque[Sequence[int]], suspects: deque[int], pool: Pool
) -> Iterator[list[Row]]:
    """Until the batches are done, or a worker dies."""
    running: dict[Future[list[Row]], Sequence[int]] = {}
    window = 2 * pool.size()
    while running or (batches and not suspects):
        while batches and not suspects and len(running) < window:
            cases = batches.popleft()
            try:
                running[pool.executor.submit(_rows, task, cases)] = cases
            except RuntimeError:  # the pool broke since the last wait
                suspects.extend(cases)
        done, _ = wait(running, timeout=2.0, return_when=FIRST_COMPLETED)
        window = 2 * pool.size()
        for future in done:
            cases = running.pop(future)
            if _death(future):
                suspects.extend(cases)
            else:
                yield future.result()


def _death(future: Future[list[Row]]) -> BaseException | None:
    wait([future])
    error = None if future.cancelled() else future.exception()
    if type(error).__name__ in ("TerminatedWorkerError", "KilledWorker"):
        return error
    if future.cancelled() or error:
        raise InputError(
            f"the workers cannot run the cases ({error or 'the scheduler is gone'}); each needs "
            "this version of unithrust. The same command resumes."
        )
    return None


def _rows(task: Task, cases: Sequence[int]) -> list[Row]:
    rows = []
    for case in cases:
        try:
            rows.append({"case": case, **task(case)})
        except Exception as error:  # any fault of one case must stay visible, and stop no other
            rows.append(_crash(case, f"{type(error).__name__}: {error}"))
    return rows


def _crash(case: int, message: str) -> Row:
    return {"case": case, "status": CRASHED, "message": message}


@contextmanager
def _processes(workers: int | None) -> Iterator[Pool]:
    """loky, unlike the standard pool, needs no main guard in the user's script."""
    import loky

    size = workers or loky.cpu_count()
    executor = loky.ProcessPoolExecutor(
        size, initializer=_follow, initargs=(os.getpid(),), env=_ONE_THREAD
    )
    try:
        yield Pool(executor, lambda: size)
    finally:
        executor.shutdown(kill_workers=True)


def _follow(parent: int) -> None:
    """A worker leaves Ctrl-C to its parent, and does not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[Pool]:
    try:
        import distributed
    except ImportError as error:
        raise InputError(
            "--scheduler needs dask: install unithrust with its cluster extra"
        ) from error
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler {address}: no dask scheduler answers there: {error}"
        ) from error
    with client:
        yield Pool(client.get_executor(pure=False), lambda: max(1, sum(client.nthreads().values())))
