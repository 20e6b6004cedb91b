"""Keeps the deputy in its box: the same planner, over a receding horizon.

Nothing fires while the predicted path stays well inside. When it would not, a round is planned:
a few firings within the next orbits, aimed at the far end of as long a coast as the box allows.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from flight.config import Config
from flight.errors import InputError
from flight.guidance.box import PLANNED, SLACK, TRIGGER, Box
from flight.guidance.fallbacks import yielding
from flight.guidance.sky_windows import SkyWindows
from flight.guidance.switching_times import Option, Start, SwitchingTimes
from flight.kernel import Kernel, Request, Status
from flight.messages import EventKind
from flight.state import Round, State
from flight.vectors import as_vector

_LEAD_ORBITS = 1.25  # one firing on either side of the orbit
_SHORTEST_ORBITS = 3.0
_SHORTER = 1.0, 0.7, 0.5, 0.35
_BUSY_SHARE = 0.3  # of the time on offer: firings that fill more are long and wasteful


class _Candidate(NamedTuple):
    excess: float  # the greatest share of the box beyond what was allowed; zero for none
    option: Option
    round: Round


class Keeper:
    def __init__(
        self, config: Config, kernel: Kernel, times: SwitchingTimes, sky: SkyWindows
    ) -> None:
        self._guidance, self._kernel, self._times, self._sky = config.guidance, kernel, times, sky
        craft, rest_s = config.spacecraft, max(config.schedule.rest_s, config.spacecraft.warm_up_s)
        duty = min(craft.max_duty, 1 / (1 + rest_s / craft.max_firing_s))
        self._open_share = duty * (0.6 if config.sky else 1.0)

    def keep(self, state: State, request: Request, free_s: float) -> None:
        """No firing can begin before `free_s`."""
        try:
            self._keep(state, request, free_s)
        except InputError:  # the state is beyond the model's range
            state.report(EventKind.REPLAN_FAILED, Status.BAD_REQUEST)

    def _keep(self, state: State, request: Request, free_s: float) -> None:
        request = request.changed(passive_s=0.0) if state.coast_unsafe else request
        box = Box(self._kernel, state, request)
        lead_s = self._lead_s(state, box)
        if not state.round and state.schedule.slots:  # those of the configuration are not needed
            state.schedule = replace(state.schedule, slots=())
        if (
            self._holds(state, box, lead_s)
            or free_s + state.schedule.coast_s >= state.schedule.end_s
        ):
            return
        if state.budget_left_m_s(self._guidance) < 2 * request.max_thrust_n / request.mass_kg:
            return  # not even two seconds are left
        best = None
        for candidate in self._candidates(state, box, free_s, lead_s):
            best = candidate if best is None or candidate.excess < best.excess - 0.02 else best
            if not best.excess or candidate.option.plan.status is Status.NO_ANSWER:
                break
        if best:
            self._adopt(state, best)

    def _holds(self, state: State, box: Box, lead_s: float) -> bool:
        """Whether the firings that are left, if any, will do until there is time for others."""
        now_s, burns, present = state.clock_s, state.burns, state.round
        due = None if burns is None else burns[burns["start_s"] >= now_s]
        last_s = now_s if due is None or len(due) == 0 else float(due["end_s"][-1])
        disturbed, state.disturbed = state.disturbed, False
        if disturbed and last_s > now_s:
            return False
        allowed = np.full(6, TRIGGER)
        if present and now_s + lead_s < present.end_s:
            allowed = np.maximum(allowed, np.add(present.shares, SLACK))
        until_s = max(now_s + lead_s + 0.3 * box.period_s, last_s)
        inside = (box.shares(due, until_s) <= allowed).all()
        return bool(inside) and (last_s > now_s or box.coasts_clear(until_s))

    def _lead_s(self, state: State, box: Box) -> float:
        """A weak thruster must begin earlier."""
        request = box.request
        spare_m_s2 = self._accel_m_s2(request) - abs(request.drag_m_s2)
        stopping_s = box.n * abs(box.off_m[0]) / 2 / max(spare_m_s2, 1e-12)
        usual_s = state.round.lead_s if state.round else _LEAD_ORBITS * box.period_s
        return max(min(usual_s, 4 * box.period_s), min(stopping_s, 15 * box.period_s))

    def _accel_m_s2(self, request: Request) -> float:
        return self._open_share * request.max_thrust_n / request.mass_kg

    def _candidates(
        self, state: State, box: Box, free_s: float, lead_s: float
    ) -> Iterator[_Candidate]:
        now_s, period_s = state.clock_s, box.period_s
        allowed = np.maximum(box.shares(None, now_s + lead_s) + 0.02, PLANNED)
        longest_s = box.longest_coast_s(self._accel_m_s2(box.request))
        longest_s = min(longest_s, state.schedule.end_s - now_s)
        spans_s = (max(share * longest_s, _SHORTEST_ORBITS * period_s) for share in _SHORTER)
        requests = [
            yielding(box.aimed(max(now_s + span_s, free_s + 2.5 * period_s)))
            for span_s in dict.fromkeys(spans_s)
        ]
        # Half an orbit later, the firings that turn δe swap, and so does their jolt to δλ.
        ways = list(product(requests, (0.0, period_s / 2)))
        if 1 not in box.request.free:  # or else δλ is put right first, alone
            ways.append((requests[-1].changed(free=(0, 2, 3, 4, 5)), 0.0))
        for request, delay_s in ways:
            if free_s + delay_s + state.schedule.coast_s >= state.schedule.end_s:
                continue
            option = self._soonest(state, request, free_s + delay_s)
            plan, taken_s = option.plan, option.schedule.end_s - free_s - delay_s
            shares = box.shares(plan.burns if plan.flyable else None, request.end_s)
            excess = max(float((shares - allowed).max()), 0.0) if plan.flyable else math.inf
            yield _Candidate(excess, option, Round(request.end_s, taken_s, as_vector(shares)))

    def _soonest(self, state: State, request: Request, free_s: float) -> Option:
        """Its firings come within as few orbits as will do."""
        period_s, last_s = state.schedule.period_s, min(request.end_s, state.schedule.end_s)
        orbits = _LEAD_ORBITS
        while True:
            end_s = min(free_s + orbits * period_s, last_s)
            window = replace(state.schedule, end_s=end_s, slots=())
            foreseen = self._sky.foreseen(state, window, request)
            option = self._times.for_keeping(foreseen, request, Start(free_s, state.fired))
            plan, offered_m_s = option.plan, self._accel_m_s2(request) * (end_s - free_s)
            at_ease = plan.delta_v_m_s <= _BUSY_SHARE * offered_m_s
            arrives = plan.flyable and plan.miss_m <= SLACK * min(state.leg.box_m or ())
            if (at_ease and arrives) or end_s >= last_s or plan.status is Status.NO_ANSWER:
                return option
            orbits = 2 * orbits - 0.25

    def _adopt(self, state: State, best: _Candidate) -> None:
        plan = best.option.plan
        if not plan.flyable:
            state.report(EventKind.REPLAN_FAILED, plan.status)
            if plan.status is Status.NO_CLEAR_PATH:
                state.report(EventKind.KEEP_OUT_THREATENED, plan.status)
            return
        fires = np.asarray(plan.burns["thrust_rtn_n"].any(axis=1))
        slots = tuple(s for s, on in zip(best.option.schedule.slots, fires, strict=True) if on)
        state.schedule = replace(state.schedule, slots=slots)
        state.burns, state.round = plan.burns[fires], best.round
        state.report(EventKind.REPLANNED, plan.status, plan.delta_v_m_s)
        if (worst := max(best.round.shares)) > 1:
            state.report(EventKind.BOX_THREATENED, value=worst)
