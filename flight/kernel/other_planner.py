"""Lets a planner in Python answer the questions of `ut_guide`, in place of the kernel's own."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from flight.kernel import layout
from flight.kernel.layout import ffi
from flight.kernel.plans import STATUSES, Chooser, Plan, Planner, Records, Request, Status, Timing

_FUNCTION = "int32_t(void *, void *, void *, void *, void *)"


def _view(pointer: Any, dtype: np.dtype[Any], count: int = 1) -> Records:
    memory: Any = ffi.buffer(pointer, count * dtype.itemsize)
    return np.frombuffer(memory, dtype)


def _request(pointer: Any, slots: Any, guess: Any = None) -> Request:
    record = _view(pointer, layout.REQUEST)
    count = int(record["slot_count"][0])
    rows = _view(slots, layout.SLOT, count).view(np.float64).reshape(-1, 3).copy()
    guessed = _view(guess, layout.GUESS, count)["guess_rtn_n"] if record["has_guess"][0] else None
    return Request.from_record(record, rows, None if guessed is None else guessed.copy())


@contextmanager
def answering(library: Any, planner: Planner, capacity: int) -> Iterator[None]:
    """Whatever the planner raises is raised afterwards, since it cannot pass through C."""
    raised: list[BaseException] = []

    def plan(request: Any, slots: Any, guess: Any, result: Any, burns: Any) -> int:
        asked = _request(request, slots, guess)
        _view(result, layout.RESULT)[:] = Plan.failed(Status.NO_ANSWER).record()
        if not raised:
            answer = planner.plan(asked)
            if len(answer.burns) == len(asked.slots):
                _view(burns, layout.BURN, len(asked.slots))[:] = answer.burns
            elif answer.flyable:
                answer = Plan.failed(Status.CHECK_FAILED)
            _view(result, layout.RESULT)[:] = answer.record()
        return 1

    def choose(request: Any, intervals: Any, timing: Any, choice: Any, slots: Any) -> int:
        if not isinstance(planner, Chooser):
            return 0
        limits = dict(
            zip(layout.TIMING.names or (), _view(timing, layout.TIMING).item(), strict=True)
        )
        status, slots_s = planner.choose(_request(request, intervals), Timing(**limits))
        rows = [(*slot_s, 1.0) for slot_s in slots_s[:capacity]]
        _view(slots, layout.SLOT, len(rows))[:] = np.array(rows, layout.SLOT)
        _view(choice, layout.CHOICE)[0] = STATUSES.index(status), len(rows), 0.0
        return 1

    def keep(_kind: object, error: BaseException, _trace: object) -> None:
        raised.append(error)

    functions = [ffi.callback(_FUNCTION, each, 1, keep) for each in (plan, choose)]
    library.ut_use_planner(*functions)
    try:
        yield
    finally:
        library.ut_use_planner(ffi.NULL, ffi.NULL)
    if raised:
        raise raised[0]
