"""Gives numbered cases to a pool in batches, and finds out which case kills a worker, if any."""

import logging
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple, Protocol

from codegen.compiler import BuildError
from flight import InputError
from ground_sim.files.release import release

Row = dict[str, Any]
Task = Callable[[int], Row]

CRASHED = "crashed"
_MOST_DEATHS_IN_A_ROW = 4  # with no case finished between them; then the workers are suspected
_QUIET_S = 30.0


class Done(NamedTuple):
    rows: list[Row]
    trouble: str = ""  # of the worker's machine, which cut the batch short


class Pool(Protocol):
    """Each method raises InputError, with the cause, once the pool can do no more."""

    def room(self) -> int:
        """How many more batches it takes now."""

    def submit(self, cases: Sequence[int], work: Callable[[], Done]) -> None: ...

    def collect(self) -> list[tuple[Sequence[int], Done | None]]:
        """Waits for up to a second. A batch whose worker died has None."""


def execute(
    task: Task, cases: Sequence[int], size: int, pool: Pool, sound: int | None = None
) -> Iterator[list[Row]]:
    """Yields rows as they come: one for each case. `sound` is one that has finished before."""
    return _Execution(task, pool, sound).rows(cases, size)


class _Execution:
    """A worker can die for many reasons. A case is blamed only if it kills one twice more when
    it is alone, the second time just after a sound case has run."""

    def __init__(self, task: Task, pool: Pool, sound: int | None) -> None:
        self._task, self._pool, self._sound = task, pool, sound
        self._deaths_in_a_row = 0
        self._last_death = ""

    def rows(self, cases: Sequence[int], size: int) -> Iterator[list[Row]]:
        batches = [cases[start : start + size] for start in range(0, len(cases), size)]
        suspects: list[int] = []
        accused: list[int] = []
        try:
            yield from self._run(batches, suspects)
            for case in suspects:
                yield from self._run([[case]], accused)
            for case in accused:
                self._prove_the_workers()
                convicted: list[int] = []
                yield from self._run([[case]], convicted)
                if convicted:
                    yield [_crash(case, "its worker died three times, and other cases ran")]
        except InputError as error:
            raise InputError(
                f"{error}{self._last_death}. The finished cases are saved, and the same command "
                "resumes."
            ) from error

    def _run(self, batches: Sequence[Sequence[int]], dead: list[int]) -> Iterator[list[Row]]:
        """Adds to `dead` the cases of each batch whose worker dies."""
        waiting = deque(batches)
        while waiting:
            if self._deaths_in_a_row >= _MOST_DEATHS_IN_A_ROW:
                self._prove_the_workers()
            yield from self._drain(waiting, dead)

    def _drain(self, waiting: deque[Sequence[int]], dead: list[int]) -> Iterator[list[Row]]:
        """Until the batches are done, or too many workers have died."""
        running, trouble, heard_s = 0, "", time.monotonic()
        while True:
            healthy = not trouble and self._deaths_in_a_row < _MOST_DEATHS_IN_A_ROW
            for _ in range(min(len(waiting), self._pool.room()) if healthy else 0):
                cases, running = waiting.popleft(), running + 1
                self._pool.submit(cases, partial(_batch, self._task, cases))
            if not (running or (waiting and healthy)):
                break
            ended = self._pool.collect()
            self._deaths_in_a_row += any(done is None for _, done in ended)
            for cases, done in ended:
                running, heard_s = running - 1, time.monotonic()
                if done is None:
                    dead.extend(cases)
                    self._last_death = f"; the last worker to die was running {_named(cases)}"
                    continue
                trouble = trouble or done.trouble
                if done.rows:
                    self._sound, self._deaths_in_a_row = done.rows[-1]["case"], 0
                    yield done.rows
            if time.monotonic() > heard_s + _QUIET_S:
                logging.getLogger(__name__).warning("still waiting for %d batches", running)
                heard_s = time.monotonic()
        if trouble:
            raise InputError(f"a worker cannot run the cases ({trouble})")

    def _prove_the_workers(self) -> None:
        for _ in range(2 * (self._sound is not None)):
            self._deaths_in_a_row = 0
            if list(self._drain(deque([[self._sound or 0]]), [])):
                return
        raise InputError("every case kills its worker: check the workers' memory and their logs")


def _batch(task: Task, cases: Sequence[int]) -> Done:
    rows: list[Row] = []
    for case in cases:
        try:
            rows.append({"case": case, "release": release(), **task(case)})
        except (BuildError, ImportError, MemoryError, OSError) as error:
            return Done(rows, f"{type(error).__name__}: {error}")
        except Exception as error:  # any fault of one case must stay visible, and stop no other
            rows.append(_crash(case, f"{type(error).__name__}: {error}"))
    return Done(rows)


def _crash(case: int, message: str) -> Row:
    return {"case": case, "release": release(), "status": CRASHED, "message": message}


def _named(cases: Sequence[int]) -> str:
    return f"case {cases[0]}" if len(cases) == 1 else f"cases {cases[0]} to {cases[-1]}"
