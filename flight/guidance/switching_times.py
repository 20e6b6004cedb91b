"""Has the kernel choose the slots, and falls back on a grid where that does better."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from flight.config import Config, Schedule
from flight.config.chosen_times import GRID_ORBITS, on_a_grid
from flight.config.schedule import Interval, rows_of
from flight.errors import InputError
from flight.guidance.fallbacks import CORRECTION_SHARE
from flight.guidance.slot_limits import SlotLimits
from flight.kernel import Kernel, Plan, Planner, Request, Status
from flight.kernel.guidance import Chooser
from flight.kernel.plans import Timing
from flight.vectors import Array

CORRECTION_SLOT_ORBITS = 0.25  # the spacing of the correction slots
_FIRING_SHARE = 4e-3  # the cost of a firing's wear, as a share of a station-keeping cycle's ΔV
_STATION_KEEPING_PACE_ORBITS = 0.27  # the widest grid spacing that can still steer δe and δi
_MISS_COST = 0.05  # m/s per m²: ranks plans that miss
_BETTER_SHARE = 0.998  # in flight, other slots must gain more than the filter's noise does


class Reserves(NamedTuple):
    share: float  # of the thrust, that may be planned with
    correction_s: float

    def applied_to(self, intervals: list[Interval], end_s: float) -> Array:
        """The thrust intervals as slot rows with their thrust limits. The interval in which the
        terminal reserve begins is split there."""
        cut_s, pieces = end_s - self.correction_s, []
        for span in intervals:
            inside = span.start_s + 1.0 < cut_s < span.end_s - 1.0
            pieces += (
                [span._replace(end_s=cut_s), span._replace(start_s=cut_s)] if inside else [span]
            )
        rows = rows_of(pieces)
        rows[:, 2] = self.share
        rows[rows[:, :2].mean(axis=1) > cut_s, 2] = min(CORRECTION_SHARE, self.share)
        return rows


_NO_RESERVES = Reserves(1.0, 0.0)


class Start(NamedTuple):
    time_s: float  # no new slot begins earlier
    fired: tuple[Interval, ...] = ()  # the firings before it that count towards the duty


class Option(NamedTuple):
    schedule: Schedule
    plan: Plan
    # Where the slots come from: "chosen" by the kernel; "grid" as a fallback, or "dense" if passive
    # safety needs the grid; "given" by the user; or "kept" for the slots in force
    source: str

    @property
    def cost(self) -> float:
        if not self.plan.flyable:
            return math.inf
        miss_m = 0.0 if self.plan.status is Status.OK else self.plan.miss_m
        return self.plan.delta_v_m_s + _MISS_COST * miss_m * miss_m / 2

    @property
    def arrives(self) -> bool:
        return self.cost <= self.plan.delta_v_m_s + 1e-3


class SwitchingTimes:
    def __init__(self, config: Config, kernel: Kernel, planner: Planner) -> None:
        self._config, self._capacity = config, kernel.shape.capacity
        self._kernel, self._planner = kernel, planner
        self._chooser = planner if isinstance(planner, Chooser) else kernel
        self._limits = SlotLimits(config)

    def for_a_plan(self, request: Request) -> Option:
        """For the open-loop plan: from the start, with no reserves and no correction slots."""
        schedule = self._config.schedule
        grid = self._option(schedule, request, "grid")
        chosen = self._chosen(schedule, request, Start(0.0), _NO_RESERVES, self._timing)
        return chosen if chosen and chosen.cost <= grid.cost else grid

    def in_flight(self, schedule: Schedule, request: Request, start: Start, first: bool) -> Option:
        """`request` has the slots in force, which stay unless others are better."""
        if not schedule.times_chosen:
            return self._given(schedule, request, start)
        options = [] if first else [Option(schedule, self._planner.plan(request), "kept")]
        if request.passive_s and options and options[0].arrives:  # a search costs too much
            return options[0]
        with_corrections = self._timing._replace(spare_orbits=CORRECTION_SLOT_ORBITS)
        for reserves in self._reserves(request):
            if chosen := self._chosen(schedule, request, start, reserves, with_corrections):
                options.append(chosen)
                if chosen.arrives:
                    break
        best, *others = *options, self._option(self.grid(schedule, start), request, "grid")
        for other in others:
            best = other if other.cost < _BETTER_SHARE * best.cost else best
        return best

    def for_station_keeping(self, schedule: Schedule, request: Request, start: Start) -> Option:
        """Slots up to the schedule's end, which is before the request's. No correction slots."""
        if not schedule.times_chosen:
            return self._given(schedule, request, start)
        few_firings = self._timing._replace(firing_share=_FIRING_SHARE)
        chosen = self._chosen(schedule, request, start, _NO_RESERVES, few_firings)
        if chosen and chosen.arrives:
            return chosen
        grid = self._option(self.grid(self._with_duty_rests(schedule), start), request, "grid")
        return chosen if chosen and chosen.cost <= grid.cost else grid

    def grid(self, schedule: Schedule, start: Start) -> Schedule:
        slotted = on_a_grid(schedule, self._config.spacecraft, start.time_s, self._capacity)
        return self._limits.after(start.fired, slotted)

    def _with_duty_rests(self, schedule: Schedule) -> Schedule:
        """Lengthens the rests, so that a low duty gives fewer firings and not shorter ones."""
        craft, period_s = self._config.spacecraft, schedule.period_s
        burn_s = min(GRID_ORBITS * period_s, craft.max_firing_s)
        pace_s = min(burn_s / craft.max_duty, _STATION_KEEPING_PACE_ORBITS * period_s)
        return replace(schedule, rest_s=max(schedule.rest_s, pace_s - burn_s))

    def _reserves(self, request: Request) -> Iterable[Reserves]:
        """From the largest reserves to none. A long drift applies only the thrust reserve: its
        correction slots make the final corrections."""
        guidance = self._config.guidance
        share, final_s = 1 - guidance.thrust_reserve, 0.0 if request.far else guidance.correction_s
        return dict.fromkeys((Reserves(share, final_s), Reserves(share, 0.0), _NO_RESERVES))

    def _given(self, schedule: Schedule, request: Request, start: Start) -> Option:
        max_duty = self._config.spacecraft.max_duty
        try:
            slotted = schedule.rescheduled(start.time_s - schedule.coast_s, max_duty)
        except InputError:
            return self._option(self.grid(schedule, start), request, "given")
        slotted = replace(slotted, slots=slotted.slots[: self._capacity])
        return self._option(self._limits.after(start.fired, slotted), request, "given")

    def _chosen(
        self,
        schedule: Schedule,
        request: Request,
        start: Start,
        reserves: Reserves,
        timing: Timing,
    ) -> Option | None:
        intervals = schedule.thrust_intervals(start.time_s)
        room = self._capacity - (reserves.correction_s > 0)
        if (half := room // 2) * 2 < len(intervals):  # a drift fires at its two ends
            intervals = intervals[:half] + intervals[-half:]
        asked = request.changed(
            slots=reserves.applied_to(intervals, schedule.end_s), guess_rtn_n=None
        )
        status, slots_s = self._chooser.choose(asked, timing)
        if status is not Status.OK:
            return None
        chosen = replace(schedule, slots=tuple(map(Interval._make, slots_s)))
        chosen = self._limits.after(start.fired, chosen)
        if not request.passive_s or request.far:
            return self._option(chosen, request, "chosen")
        # The coasts were sized for the plan without the sphere, so only that plan is tried.
        option = self._option(chosen, request.changed(keep_out_m=0.0), "chosen")
        safe = self._kernel.check(
            request.changed(
                slots=chosen.slot_rows,
                guess_rtn_n=None,
                keep_out_m=request.keep_out_m + request.keep_out_margin_m,
            ),
            option.plan,
        )
        return option if safe else None

    def _option(self, schedule: Schedule, request: Request, source: str) -> Option:
        asked = request.changed(slots=schedule.slot_rows, guess_rtn_n=None)
        source = "dense" if source == "grid" and request.passive_s else source
        return Option(schedule, self._planner.plan(asked), source)

    @cached_property
    def _timing(self) -> Timing:
        """Zero stands for no limit."""
        craft, schedule = self._config.spacecraft, self._config.schedule
        accel = craft.max_slew_acceleration_rad_s2
        return Timing(
            slew_rate_rad_s=craft.max_slew_rate_rad_s,
            slew_acceleration_rad_s2=accel if accel <= 1e3 else 0.0,
            safety_s=self._config.safety_s,
            settling_s=craft.settling_s,
            warm_up_s=craft.warm_up_s,
            rest_s=schedule.rest_s,
            max_firing_s=craft.max_firing_s if craft.max_firing_s <= 1e7 else 0.0,
            max_duty=craft.max_duty if craft.max_duty < 1 else 0.0,
            period_s=schedule.period_s,
            spare_orbits=0.0,
        )
