"""Commands from the ground: each is validated first, and a refused one changes nothing."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from flight.config import Guidance
from flight.errors import InputError
from flight.kernel import Plan, Status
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
from flight.vectors import Vector, numbers_or_nan

Trial = Callable[[State], Plan | None]  # None while there is no navigation to plan from


def _require(condition: bool, reason: str) -> None:
    if not condition:
        raise InputError(reason)


class Commander:
    def __init__(self, guidance: Guidance, capacity: int, trial: Trial) -> None:
        self._guidance = guidance
        self._capacity = capacity
        self._trial = trial

    def obey(self, state: State, telecommands: Iterable[Telecommand]) -> bool:
        """Whether any was accepted."""
        accepted = False
        for telecommand in telecommands:
            name = type(telecommand).__name__
            try:
                self._apply(state, telecommand)
            except InputError as refusal:
                state.report(EventKind.TELECOMMAND_REFUSED, f"{name}: {refusal}")
            else:
                accepted = state.disturbed = True
                state.report(EventKind.TELECOMMAND_ACCEPTED, name)
        return accepted

    def _apply(self, state: State, telecommand: Telecommand) -> None:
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
                state.target_m = self._reachable(state, numbers_or_nan(roe_m, 6))
            case NewWindow(start_s, end_s):
                start_s, end_s = numbers_or_nan((start_s, end_s), 2)
                _require(NEVER_S < start_s < end_s < -NEVER_S, "it is out of order or range")
                _require(end_s > now_s, "it has already ended")
                state.schedule = self._flyable(state, schedule.without([(start_s, end_s)]))
            case NewEndTime(end_s):
                (end_s,) = numbers_or_nan([end_s], 1)
                _require(max(now_s, schedule.end_s) < end_s < -NEVER_S, "it is not a later time")
                state.schedule = self._flyable(state, schedule.extended(end_s, now_s))
            case _:
                raise InputError("unknown telecommand")

    def _reachable(self, state: State, target_m: Vector) -> Vector:
        _require(all(abs(x) <= 2e6 for x in target_m), "not six values in range")
        plan = self._trial(replace(state, target_m=target_m))
        if plan is None:
            raise InputError("there is no navigation yet to check it from")
        _require(plan.flyable, plan.status)
        _require(self._affordable(state, plan), "the budget does not cover it")
        _require(
            plan.miss_m <= self._guidance.tolerance_m,
            f"the best plan within the limits would miss it by {plan.miss_m:.1f} m",
        )
        return target_m

    def _flyable(self, state: State, schedule: Schedule) -> Schedule:
        """It may put the target out of reach, but not the deputy into the sphere."""
        left, room = len(schedule.slots) - schedule.first_from(state.clock_s), self._capacity
        _require(left <= room, f"{left} burns would remain, and the kernel holds {room}")
        plan = self._trial(replace(state, schedule=schedule)) if self._guidance.keep_out_m else None
        if plan and not (plan.flyable and self._affordable(state, plan)):
            present = self._trial(state)
            _require(
                present is not None and present.status is Status.NO_CLEAR_PATH,  # nothing to lose
                "no plan within the limits is found to stay outside the keep-out sphere",
            )
        return schedule

    def _affordable(self, state: State, plan: Plan) -> bool:
        return plan.delta_v_m_s <= state.budget_left_m_s(self._guidance)
