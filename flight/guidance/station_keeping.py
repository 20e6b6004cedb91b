"""Station keeping: holds the deputy in its control box, by receding-horizon planning.

Nothing fires while the predicted path stays well inside. When it would not, a station-keeping cycle
is planned: a few firings within the next orbits, aimed at the end of the longest coast that the box
allows.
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
from flight.guidance.fallbacks import with_soft_terminal_constraint
from flight.guidance.sky_windows import SkyWindows
from flight.guidance.switching_times import Option, Start, SwitchingTimes
from flight.kernel import Kernel, Request, Status
from flight.messages import EventKind
from flight.state import State, StationKeepingCycle
from flight.vectors import as_vector

_LEAD_ORBITS = 1.25  # one firing on either side of the orbit
_SHORTEST_ORBITS = 3.0
_COAST_SHARES = 1.0, 0.7, 0.5, 0.35
_MAX_FIRING_SHARE = 0.3  # of the available time: firings that fill more are long and wasteful


class _Candidate(NamedTuple):
    excess: float  # the greatest share of the box beyond what was allowed; zero for none
    option: Option
    cycle: StationKeepingCycle


class StationKeeping:
    def __init__(
        self, config: Config, kernel: Kernel, times: SwitchingTimes, sky: SkyWindows
    ) -> None:
        self._guidance, self._kernel, self._times, self._sky = config.guidance, kernel, times, sky
        craft, rest_s = config.spacecraft, max(config.schedule.rest_s, config.spacecraft.warm_up_s)
        duty = min(craft.max_duty, 1 / (1 + rest_s / craft.max_firing_s))
        self._usable_duty = duty * (0.6 if config.sky else 1.0)

    def update(self, state: State, request: Request, free_s: float) -> None:
        """No firing can begin before `free_s`."""
        try:
            self._update(state, request, free_s)
        except InputError:  # the state is beyond the model's range
            state.report(EventKind.REPLAN_FAILED, Status.BAD_REQUEST)

    def _update(self, state: State, request: Request, free_s: float) -> None:
        request = request.changed(passive_s=0.0) if state.coast_unsafe else request
        box = Box(self._kernel, state, request)
        lead_s = self._lead_s(state, box)
        if not state.station_keeping_cycle and state.schedule.slots:  # drop the configured slots
            state.schedule = replace(state.schedule, slots=())
        if (
            self._plan_suffices(state, box, lead_s)
            or free_s + state.schedule.coast_s >= state.schedule.end_s
        ):
            return
        if state.budget_left_m_s(self._guidance) < 2 * request.max_thrust_n / request.mass_kg:
            return  # the budget does not cover two seconds of thrust
        best = None
        for candidate in self._candidates(state, box, free_s, lead_s):
            best = candidate if best is None or candidate.excess < best.excess - 0.02 else best
            if not best.excess or candidate.option.plan.status is Status.NO_ANSWER:
                break
        if best:
            self._adopt(state, best)

    def _plan_suffices(self, state: State, box: Box, lead_s: float) -> bool:
        """Whether the remaining firings, if any, hold the box until new ones could take effect."""
        now_s, burns, present = state.clock_s, state.burns, state.station_keeping_cycle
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
        """How far ahead of a box exit the firings must begin. A weak thruster needs longer."""
        request = box.request
        net_m_s2 = self._accel_m_s2(request) - abs(request.drag_m_s2)
        stopping_s = box.n * abs(box.off_m[0]) / 2 / max(net_m_s2, 1e-12)
        cycle = state.station_keeping_cycle
        usual_s = cycle.lead_s if cycle else _LEAD_ORBITS * box.period_s
        return max(min(usual_s, 4 * box.period_s), min(stopping_s, 15 * box.period_s))

    def _accel_m_s2(self, request: Request) -> float:
        return self._usable_duty * request.max_thrust_n / request.mass_kg

    def _candidates(
        self, state: State, box: Box, free_s: float, lead_s: float
    ) -> Iterator[_Candidate]:
        now_s, period_s = state.clock_s, box.period_s
        allowed = np.maximum(box.shares(None, now_s + lead_s) + 0.02, PLANNED)
        longest_s = box.longest_coast_s(self._accel_m_s2(box.request))
        longest_s = min(longest_s, state.schedule.end_s - now_s)
        spans_s = (max(share * longest_s, _SHORTEST_ORBITS * period_s) for share in _COAST_SHARES)
        requests = [
            with_soft_terminal_constraint(box.aimed(max(now_s + span_s, free_s + 2.5 * period_s)))
            for span_s in dict.fromkeys(spans_s)
        ]
        # Half an orbit later, the firings that turn δe swap, and so does their step in δλ.
        attempts = list(product(requests, (0.0, period_s / 2)))
        if 1 not in box.request.free:  # the last candidate corrects δλ alone
            attempts.append((requests[-1].changed(free=(0, 2, 3, 4, 5)), 0.0))
        for request, delay_s in attempts:
            if free_s + delay_s + state.schedule.coast_s >= state.schedule.end_s:
                continue
            option = self._soonest(state, request, free_s + delay_s)
            plan, taken_s = option.plan, option.schedule.end_s - free_s - delay_s
            shares = box.shares(plan.burns if plan.flyable else None, request.end_s)
            excess = max(float((shares - allowed).max()), 0.0) if plan.flyable else math.inf
            cycle = StationKeepingCycle(request.end_s, taken_s, as_vector(shares))
            yield _Candidate(excess, option, cycle)

    def _soonest(self, state: State, request: Request, free_s: float) -> Option:
        """The plan whose firings fit in the fewest orbits."""
        period_s, last_s = state.schedule.period_s, min(request.end_s, state.schedule.end_s)
        orbits = _LEAD_ORBITS
        while True:
            end_s = min(free_s + orbits * period_s, last_s)
            window = replace(state.schedule, end_s=end_s, slots=())
            predicted = self._sky.predicted(state, window, request)
            option = self._times.for_station_keeping(predicted, request, Start(free_s, state.fired))
            plan, available_m_s = option.plan, self._accel_m_s2(request) * (end_s - free_s)
            low_duty = plan.delta_v_m_s <= _MAX_FIRING_SHARE * available_m_s
            arrives = plan.flyable and plan.miss_m <= SLACK * min(state.leg.box_m or ())
            if (low_duty and arrives) or end_s >= last_s or plan.status is Status.NO_ANSWER:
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
        state.burns, state.station_keeping_cycle = plan.burns[fires], best.cycle
        state.report(EventKind.REPLANNED, plan.status, plan.delta_v_m_s)
        if (worst := max(best.cycle.shares)) > 1:
            state.report(EventKind.BOX_THREATENED, value=worst)
