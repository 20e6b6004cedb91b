"""Commands from the ground: each is validated first, and a refused one changes nothing."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

from flight.config import Config
from flight.config.formation import MOST_CHIEF_BURNS, KnownBurn
from flight.config.legs import LONGEST_TRANSFER_S
from flight.config.parameters import TUNABLE, tuned
from flight.config.schedule import Schedule
from flight.errors import InputError
from flight.flight_plan import Reason
from flight.inputs import conjunctions, loads
from flight.inputs.crosslink import well_formed_burn
from flight.inputs.loads import require
from flight.inputs.measurement import in_range
from flight.inputs.step_rate import LONGEST_INTERVAL_S
from flight.kernel import Plan, Shape, Status
from flight.kernel.calls import Answer, Search
from flight.messages import (
    Abort,
    Approve,
    ChiefBurn,
    EventKind,
    Hold,
    NewConjunction,
    NewEndTime,
    NewEphemeris,
    NewLegs,
    NewTarget,
    NewWindow,
    Reject,
    Resume,
    SetParameter,
    Telecommand,
)
from flight.state import LATEST_S, NEVER_S, Mode, State
from flight.vectors import less, number_or_nan, numbers_or_nan

Trial = Callable[[State], Answer | None]  # None while there is no navigation to plan from

_TRIED = NewTarget, NewWindow, NewEndTime, NewLegs
_LEAVE_THE_PLAN = Approve, Reject, NewEphemeris  # which the others make out of date
_MOST_WAITING = 64
_LAST_WAIT_S = 100.0  # this near the end, there may be no cycle left to answer in


def as_numbers(telecommand: Telecommand) -> Telecommand:
    """As a checkpoint can hold it."""
    match telecommand:
        case NewTarget(roe_m):
            return NewTarget(numbers_or_nan(roe_m, 6))
        case NewWindow(start_s, end_s):
            return NewWindow(*numbers_or_nan((start_s, end_s), 2))
        case NewEndTime(end_s):
            return NewEndTime(number_or_nan(end_s))
        case ChiefBurn():
            return ChiefBurn(**vars(well_formed_burn(telecommand)))
        case NewConjunction():
            return conjunctions.well_formed_conjunction(telecommand)
        case NewLegs(legs):
            return NewLegs(loads.well_formed_legs(legs))
        case SetParameter(name, value):
            known = (known for known in TUNABLE if isinstance(name, str) and name == known)
            return SetParameter(next(known, ""), number_or_nan(value))
    return telecommand


def _announce(state: State, burn: KnownBurn) -> None:
    """The navigation has already taken in what has begun, so that can no longer be changed."""
    require(burn.is_valid, "its times or its delta_v_rtn_m_s are out of range")
    require(burn.start_s >= state.clock_s, "it has already begun")
    require(not state.alone, "the deputy has left its chief")
    replaced = [old for old in state.chief_burns if old.share_within(burn.start_s, burn.end_s)]
    require(all(old.start_s >= state.clock_s for old in replaced), "it overlaps one under way")
    added = [burn] * any(burn.delta_v_rtn_m_s)
    require(bool(added or replaced), "it has no delta-v, and no burn to cancel")
    burns = [*(old for old in state.chief_burns if old not in replaced), *added]
    require(len(burns) <= MOST_CHIEF_BURNS, f"{MOST_CHIEF_BURNS} are known already")
    state.chief_burns = tuple(sorted(burns, key=lambda known: known.start_s))
    state.unreviewed_burns = (*added, *(old for old in state.unreviewed_burns if old in burns))


class Telecommands:
    def __init__(
        self, configured: Callable[[], Config], shape: Shape, trial: Trial, range_m: loads.Range
    ) -> None:
        """`configured` brings the app to the parameters in force, and returns its configuration."""
        self._configured, self._shape = configured, shape
        self._trial, self._range_m = trial, range_m
        self._resumed: Search | None = None  # by the trial of the telecommand in hand

    @property
    def _config(self) -> Config:
        return self._configured()

    def obey(self, state: State, telecommands: Iterable[Telecommand]) -> bool:
        """Whether any has changed what is to be flown. If a trial is not finished in this cycle,
        its telecommand waits for the next, and so do the later ones that need a trial."""
        changed, earlier, state.waiting = False, state.waiting, ()
        for given in (*earlier, *telecommands):
            name = type(given).__name__
            try:
                self._check_at_once(state, telecommand := as_numbers(given))
                if waits := bool(state.waiting) and isinstance(telecommand, _TRIED):
                    require(len(state.waiting) < _MOST_WAITING, "too many are waiting")
                else:
                    waits = not self._settled(state, telecommand)
            except InputError as refusal:
                state.report(EventKind.TELECOMMAND_REFUSED, f"{name}: {refusal}")
                state.trial_search = state.trial_search if state.waiting else None
                continue
            if waits:
                state.waiting += (telecommand,)
                state.report(EventKind.TELECOMMAND_WAITING, name)
                continue
            reason = state.replan_reason
            state.report(EventKind.TELECOMMAND_ACCEPTED, name)
            if isinstance(telecommand, _LEAVE_THE_PLAN):
                state.replan_reason = reason
                changed |= isinstance(telecommand, Reject)
            else:
                changed = state.disturbed = True
                state.delta_v_account = state.search = None
                state.withdraw_proposal(name)
        if not state.waiting:
            state.trial_search = None
        return changed

    def _check_at_once(self, state: State, telecommand: Telecommand) -> None:
        """What needs no trial is not kept waiting for one."""
        require(state.mode is not Mode.ABORTED, "the manoeuvre has been aborted")
        match telecommand:
            case NewTarget(roe_m):
                require(not state.leg.altitude_m, "this leg's target is an altitude; load new legs")
                require(in_range(roe_m, self._config.model), "not six values in range")
                leg = replace(state.leg, roe_m=roe_m)
                loads.check_clear(self._config, state, "it", leg, self._range_m)
            case NewWindow(start_s, end_s):
                require(NEVER_S < start_s < end_s < LATEST_S, "it is out of order or range")
                require(end_s > state.clock_s, "it has already ended")
            case NewEndTime(end_s):
                latest_s = max(state.clock_s, state.end_s)
                require(latest_s < end_s < LATEST_S, "it is not a later time")
            case NewLegs(legs):
                loads.check_legs(self._config, self._shape, state, legs, self._range_m)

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
            raise
        state.trial_search = None
        return True

    def _tried(self, state: State, hypothetical: State) -> Plan | None:
        if (answer := self._trial(replace(hypothetical, search=self._resumed))) is None:
            return None
        state.trial_search = None if answer.finished else Search.of(answer.memory)
        return answer.best

    def _apply(self, state: State, telecommand: Telecommand) -> None:
        match telecommand:
            case Abort():
                state.mode = Mode.ABORTED
            case Hold():
                require(state.mode is Mode.RUNNING, "already holding")
                state.mode = Mode.HOLDING
            case Resume():
                require(state.mode is Mode.HOLDING or state.overspent, "not holding")
                state.mode, state.overspent = Mode.RUNNING, False
            case NewTarget(roe_m):
                self._require_reachable(state, replace(state, target_m=roe_m))
                state.target_m = roe_m
                state.revoke_approval()
            case NewWindow(start_s, end_s):
                state.schedule = self._flyable(state, state.schedule.without([(start_s, end_s)]))
            case NewEndTime(end_s):
                self._extend(state, end_s)
            case NewLegs(legs):
                (changed := state.scratch()).revoke_approval()
                changed.begin_leg(legs)
                self._require_reachable(state, changed)
                state.legs_added += len(legs) - len(state.legs)
                state.revoke_approval()
                state.begin_leg(legs)
            case NewEphemeris(states):
                state.ephemeris = loads.checked_ephemeris(self._config, state, states)
                state.ephemeris_is_new = True
            case ChiefBurn(start_s, end_s, delta_v_rtn_m_s):
                _announce(state, KnownBurn(start_s, end_s, delta_v_rtn_m_s))
            case NewConjunction():
                conjunctions.load(self._config, self._shape, state, telecommand)
            case SetParameter(name, value):
                self._set(state, name, value)
            case Approve(plan):
                self._approve(state, number_or_nan(plan))
            case Reject(plan):
                self._reject(state, number_or_nan(plan))
            case _:
                raise InputError("unknown telecommand")

    def _set(self, state: State, name: str, value: float) -> None:
        before = self._config
        after = tuned(before, {name: value})
        missing = self._shape.lack(after.needs(self._shape.n_dir))
        require(missing is None, f"the deployed kernel lacks {missing}")
        flaw = after.flaw_of_spirals(state.legs)
        require(flaw is None, f"{flaw}")
        if name == "tolerance_m":
            require(not state.leg.tolerance_m, "this leg has a tolerance of its own; load new legs")
        state.parameters = state.parameters | {name: value}
        self._configured()
        if after.operations.approval_s and not before.operations.approval_s:
            state.cleared_s = NEVER_S
            state.drop_burns()
        elif not after.operations.approval_s:
            state.approved, state.cleared_s = None, math.inf

    def _approve(self, state: State, number: float) -> None:
        if not (proposal := state.proposed):
            raise InputError("no plan is waiting for approval")
        require(proposal.number == number, f"the plan that is proposed is number {proposal.number}")
        require(not proposal.approved, "it is approved already")
        require(state.clock_s <= proposal.deadline_s + LONGEST_INTERVAL_S, "it has lapsed")
        state.proposal = replace(proposal, approved=True)

    def _reject(self, state: State, number: float) -> None:
        """A proposal that follows an approved plan has counted on that plan's firings."""
        proposed = bool(state.proposed and state.proposed.number == number)
        flying = bool(state.approved) and state.plan_number == number
        require(proposed or flying, "no plan of that number is proposed or approved")
        if flying:
            state.revoke_approval()
        state.withdraw_proposal("Reject")
        state.replan_reason = Reason.PLAN_REJECTED

    def _extend(self, state: State, end_s: float) -> None:
        """The last leg takes the extra time."""
        if not (state.legs and state.legs[-1].box_m):
            start_s = state.legs[-2].end_s if state.legs[1:] else max(state.clock_s, 0.0)
            require(end_s - start_s <= LONGEST_TRANSFER_S, "the transfer would be too long")
        if len(state.legs) <= 1 and (state.leg.box_m or state.leg.spiral):
            state.schedule = replace(state.schedule, end_s=end_s)
        elif len(state.legs) <= 1:
            longer = state.schedule.extended(end_s, state.clock_s, self._config.spacecraft.max_duty)
            state.schedule = self._flyable(state, longer)
        if state.legs:
            state.legs = (*state.legs[:-1], replace(state.legs[-1], end_s=end_s))

    def _require_reachable(self, state: State, changed: State) -> None:
        if (box_m := changed.leg.box_m) and state.estimate:
            off_m = less(state.estimate.roe_m, changed.target_m, changed.leg.free)
            inside = all(abs(x) < half for x, half in zip(off_m, box_m, strict=True))
            require(inside, "the deputy would be outside its box")
            return
        if changed.leg.spiral:  # only its cycles show how far it gets
            return
        changed.revoke_approval()
        plan = self._tried(state, changed)
        if plan is None:
            raise InputError("there is no navigation yet to check it from")
        require(plan.flyable, f"no plan leads there ({plan.status})")
        require(self._affordable(state, plan), "the budget does not cover it")
        clear = " and outside the keep-out sphere" * bool(self._config.guidance.keep_out_m)
        require(
            plan.miss_m <= changed.tolerance_m(self._config.guidance),
            f"the best plan within the limits{clear} would miss it by {plan.miss_m:.1f} m",
        )

    def _flyable(self, state: State, schedule: Schedule) -> Schedule:
        """It may put the target out of reach, but not the deputy into the sphere."""
        left, room = len(schedule.slots) - schedule.first_from(state.clock_s), self._shape.capacity
        require(
            left <= room or schedule.times_chosen,
            f"{left} burns would remain, and the kernel holds {room}",
        )
        changed = replace(state, schedule=schedule)
        plan = self._tried(state, changed) if self._config.guidance.keep_out_m else None
        if plan and not (plan.flyable and self._affordable(state, plan)):
            present = None if state.trial_search else self._trial(replace(state, search=None))
            require(
                present is not None
                and present.best.status is Status.NO_CLEAR_PATH,  # nothing to lose
                "no plan within the limits is found to stay outside the keep-out sphere",
            )
        return schedule

    def _affordable(self, state: State, plan: Plan) -> bool:
        return plan.delta_v_m_s <= state.budget_left_m_s(self._config.guidance)
