"""Commands from the ground: each is validated first, and a refused one changes nothing."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from flight.config import Config
from flight.config.legs import LONGEST_TRANSFER_S
from flight.config.schedule import Schedule
from flight.errors import InputError
from flight.inputs.measurement import in_range
from flight.kernel import Plan, Status
from flight.kernel.calls import Answer, Search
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
from flight.state import LATEST_S, NEVER_S, Mode, State
from flight.vectors import Vector, less, numbers_or_nan

Trial = Callable[[State], Answer | None]  # None while there is no navigation to plan from

_TRIED = NewTarget, NewWindow, NewEndTime
_MOST_WAITING = 64
_LAST_WAIT_S = 100.0  # this near the end, there may be no cycle left to answer in


def _require(condition: bool, reason: str) -> None:
    if not condition:
        raise InputError(reason)


def _as_numbers(telecommand: Telecommand) -> Telecommand:
    """As a checkpoint can hold it."""
    match telecommand:
        case NewTarget(roe_m):
            return NewTarget(numbers_or_nan(roe_m, 6))
        case NewWindow(start_s, end_s):
            return NewWindow(*numbers_or_nan((start_s, end_s), 2))
        case NewEndTime(end_s):
            return NewEndTime(*numbers_or_nan([end_s], 1))
    return telecommand


class Telecommands:
    def __init__(self, config: Config, capacity: int, trial: Trial) -> None:
        self._guidance, self._max_duty = config.guidance, config.spacecraft.max_duty
        self._capacity = capacity
        self._trial = trial
        self._resumed: Search | None = None  # by the trial of the telecommand in hand

    def obey(self, state: State, telecommands: Iterable[Telecommand]) -> bool:
        """Whether any was accepted. If a trial is not finished in this cycle, its telecommand waits
        for the next, and so do the later ones that need a trial."""
        accepted, earlier, state.waiting = False, state.waiting, ()
        for telecommand in (*earlier, *telecommands):
            name = type(telecommand).__name__
            try:
                if waits := bool(state.waiting) and isinstance(telecommand, _TRIED):
                    _require(len(state.waiting) < _MOST_WAITING, "too many are waiting")
                else:
                    waits = not self._settled(state, telecommand)
            except InputError as refusal:
                state.report(EventKind.TELECOMMAND_REFUSED, f"{name}: {refusal}")
                continue
            if waits:
                state.waiting += (_as_numbers(telecommand),)
                state.report(EventKind.TELECOMMAND_WAITING, name)
            else:
                accepted = state.disturbed = True
                state.delta_v_account = state.search = None
                state.report(EventKind.TELECOMMAND_ACCEPTED, name)
        if not state.waiting:
            state.trial_search = None
        return accepted

    def _settled(self, state: State, telecommand: Telecommand) -> bool:
        """False if an unfinished trial may yet find the plan that would have it accepted."""
        if not isinstance(telecommand, _TRIED):
            self._apply(state, telecommand)
            return True
        self._resumed, state.trial_search = state.trial_search, None
        try:
            self._apply(state, telecommand)
        except InputError:
            if state.trial_search and state.clock_s < state.end_s - _LAST_WAIT_S:
                return False
            state.trial_search = None
            raise
        state.trial_search = None
        return True

    def _tried(self, state: State, hypothetical: State) -> Plan | None:
        if (answer := self._trial(replace(hypothetical, search=self._resumed))) is None:
            return None
        state.trial_search = None if answer.finished else Search.of(answer.memory)
        return answer.best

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
                _require(state.mode is Mode.HOLDING or state.overspent, "not holding")
                state.mode, state.overspent = Mode.RUNNING, False
            case NewTarget(roe_m):
                state.target_m = self._reachable(state, numbers_or_nan(roe_m, 6))
            case NewWindow(start_s, end_s):
                start_s, end_s = numbers_or_nan((start_s, end_s), 2)
                _require(NEVER_S < start_s < end_s < LATEST_S, "it is out of order or range")
                _require(end_s > now_s, "it has already ended")
                state.schedule = self._flyable(state, schedule.without([(start_s, end_s)]))
            case NewEndTime(end_s):
                (end_s,) = numbers_or_nan([end_s], 1)
                _require(max(now_s, state.end_s) < end_s < LATEST_S, "it is not a later time")
                self._extend(state, end_s)
            case _:
                raise InputError("unknown telecommand")

    def _extend(self, state: State, end_s: float) -> None:
        """The last leg takes the extra time."""
        if not (state.legs and state.legs[-1].box_m):
            start_s = state.legs[-2].end_s if state.legs[1:] else max(state.clock_s, 0.0)
            _require(end_s - start_s <= LONGEST_TRANSFER_S, "the transfer would be too long")
        if len(state.legs) <= 1 and state.leg.box_m:
            state.schedule = replace(state.schedule, end_s=end_s)
        elif len(state.legs) <= 1:
            longer = state.schedule.extended(end_s, state.clock_s, self._max_duty)
            state.schedule = self._flyable(state, longer)
        if state.legs:
            state.legs = (*state.legs[:-1], replace(state.legs[-1], end_s=end_s))

    def _reachable(self, state: State, target_m: Vector) -> Vector:
        _require(in_range(target_m), "not six values in range")
        if (box_m := state.leg.box_m) and state.estimate:
            off_m = less(state.estimate.roe_m, target_m, state.leg.free)
            inside = all(abs(x) < half for x, half in zip(off_m, box_m, strict=True))
            _require(inside, "the deputy would be outside its box")
            return target_m
        plan = self._tried(state, replace(state, target_m=target_m))
        if plan is None:
            raise InputError("there is no navigation yet to check it from")
        _require(plan.flyable, f"no plan leads there ({plan.status})")
        _require(self._affordable(state, plan), "the budget does not cover it")
        clear = " and outside the keep-out sphere" * bool(self._guidance.keep_out_m)
        _require(
            plan.miss_m <= state.tolerance_m(self._guidance),
            f"the best plan within the limits{clear} would miss it by {plan.miss_m:.1f} m",
        )
        return target_m

    def _flyable(self, state: State, schedule: Schedule) -> Schedule:
        """It may put the target out of reach, but not the deputy into the sphere."""
        left, room = len(schedule.slots) - schedule.first_from(state.clock_s), self._capacity
        _require(
            left <= room or schedule.times_chosen,
            f"{left} burns would remain, and the kernel holds {room}",
        )
        changed = replace(state, schedule=schedule)
        plan = self._tried(state, changed) if self._guidance.keep_out_m else None
        if plan and not (plan.flyable and self._affordable(state, plan)):
            present = None if state.trial_search else self._trial(replace(state, search=None))
            _require(
                present is not None
                and present.best.status is Status.NO_CLEAR_PATH,  # nothing to lose
                "no plan within the limits is found to stay outside the keep-out sphere",
            )
        return schedule

    def _affordable(self, state: State, plan: Plan) -> bool:
        return plan.delta_v_m_s <= state.budget_left_m_s(self._guidance)
