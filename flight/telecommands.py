"""Commands from the ground: each is validated first, and a refused one changes nothing."""

from collections.abc import Callable

from flight.errors import InputError
from flight.kernel import Plan
from flight.messages import (
    Abort,
    EventKind,
    Hold,
    NewEndTime,
    NewTarget,
    NewWindow,
    Resume,
    Telecommand,
)
from flight.schedule import Schedule
from flight.state import NEVER_S, Mode, State
from flight.vectors import Vector, as_vector

Trial = Callable[[Vector], Plan | None]


def obey(state: State, telecommand: Telecommand, capacity: int, trial: Trial) -> None:
    """`trial` plans for a target, or gives None while there is no navigation to plan from."""
    name = type(telecommand).__name__
    try:
        _apply(state, telecommand, capacity, trial)
    except InputError as refusal:
        state.report(EventKind.TELECOMMAND_REFUSED, f"{name}: {refusal}")
    else:
        state.disturbed = True
        state.report(EventKind.TELECOMMAND_ACCEPTED, name)


def _require(condition: bool, reason: str) -> None:
    if not condition:
        raise InputError(reason)


def _apply(state: State, telecommand: Telecommand, capacity: int, trial: Trial) -> None:
    _require(state.mode is not Mode.ABORTED, "the manoeuvre has been aborted")
    now_s, schedule = state.clock_s, state.schedule
    match telecommand:
        case Abort():
            state.mode = Mode.ABORTED
        case Hold():
            _require(state.mode is Mode.RUNNING, "already holding")
            state.mode = Mode.HOLDING
        case Resume():
            _require(state.mode is Mode.HOLDING, "not holding")
            state.mode = Mode.RUNNING
        case NewTarget(roe_m):
            state.target_m = _reachable(roe_m, trial)
        case NewWindow(start_s, end_s):
            _require(NEVER_S < start_s < end_s < -NEVER_S, "its times are out of order or range")
            _require(end_s > now_s, "it has already ended")
            state.schedule = _fitting(schedule.without([(start_s, end_s)]), now_s, capacity)
        case NewEndTime(end_s):
            _require(max(now_s, schedule.end_s) < end_s < -NEVER_S, "it is not a later time")
            state.schedule = _fitting(schedule.extended(end_s, now_s), now_s, capacity)
        case _:
            raise InputError("unknown telecommand")


def _reachable(roe_m: Vector, trial: Trial) -> Vector:
    _require(len(roe_m) == 6 and all(abs(x) <= 2e6 for x in roe_m), "not six values in range")
    target_m = as_vector(roe_m)
    plan = trial(target_m)
    if plan is None:
        raise InputError("there is no navigation yet to check it from")
    if not plan.reaches:
        miss = f", it would be missed by {plan.miss_m:.0f} m" if plan.flyable else ""
        raise InputError(f"{plan.status}{miss}")
    return target_m


def _fitting(schedule: Schedule, now_s: float, capacity: int) -> Schedule:
    left = len(schedule.slots) - schedule.first_from(now_s)
    _require(left <= capacity, f"{left} burns would remain, and the kernel holds {capacity}")
    return schedule
