"""Tells the kernel's `ut_guide` what the app knows, and takes in what it decides."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from flight.config import Config
from flight.config.schedule import Interval
from flight.formation.neighbours import others_of
from flight.guidance.conjunctions import NO_CONJUNCTIONS, Listed
from flight.guidance.request import SIGMAS
from flight.kernel import Request, layout
from flight.kernel.calls import (
    MODES,
    NO_SEARCH,
    NO_THRUSTS,
    RELAXATIONS,
    Answer,
    Call,
    Memory,
    Search,
)
from flight.kernel.plans import Records, Timing
from flight.navigation.bias import position_error_m
from flight.navigation.chief import chief_at
from flight.quaternions import frame_along, product
from flight.state import NEVER_S, Opportunity, State, StationKeepingCycle
from flight.vectors import Array, as_vector

_ZEROS = (0.0,) * 6
_NO_CYCLE = StationKeepingCycle(0.0, 0.0, _ZEROS)
_NO_BURNS = np.zeros(0, layout.BURN)
_MOST_STRAYED_M = 1e3
_ANY_PERIOD_S = 6000.0  # a schedule without one has no use for it


class Task(NamedTuple):
    mode: str  # of `enum ut_mode`
    work: float
    keep_plan: bool = False
    safety_only: bool = False
    nominal_mass_kg: float = 0.0
    conjunctions: Listed = NO_CONJUNCTIONS


def timing_of(config: Config) -> Timing:
    """Zero stands for no limit."""
    craft, schedule = config.spacecraft, config.schedule
    accel = craft.max_slew_acceleration_rad_s2
    return Timing(
        slew_rate_rad_s=min(craft.max_slew_rate_rad_s, 1e3),
        slew_acceleration_rad_s2=accel if accel <= 1e3 else 0.0,
        safety_s=max(config.safety_s, 0.0),
        settling_s=craft.settling_s,
        warm_up_s=craft.warm_up_s,
        rest_s=schedule.rest_s,
        max_firing_s=craft.max_firing_s if craft.max_firing_s <= 1e7 else 0.0,
        max_duty=craft.max_duty if craft.max_duty < 1 else 0.0,
        period_s=schedule.period_s if 1e3 <= schedule.period_s <= 1e7 else _ANY_PERIOD_S,
        spare_orbits=0.0,
    )


def _settings_of(config: Config) -> Records:
    schedule, guidance, sky = config.schedule, config.guidance, config.sky
    sun = sky.sun if sky and sky.sun else (0.0,) * 9
    values = (
        timing_of(config).record().item(),
        0.0 if schedule.times_chosen else max(schedule.last_burn_s, 1e-3),
        guidance.thrust_reserve,
        guidance.correction_s,
        config.far_m,
        sky.margin_rad if sky else 0.0,
        (*sun[:3], sun[3:6], sun[6:]),
        bool(sky and sky.sun),
        len(sky.stations) if sky else 0,
        config.pointing.record(config.spacecraft.thrust_axis)[0],
    )
    return np.array([values], layout.SETTINGS)


class Calls:
    def __init__(self, config: Config) -> None:
        self._config, self._settings = config, _settings_of(config)
        self._stations = np.array(config.sky.stations if config.sky else (), np.float64)
        self._thruster = frame_along(config.spacecraft.thrust_axis)
        self._needs_orbit = bool(config.sky or config.pointing.rules)

    def of(self, state: State, request: Request, opportunity: Opportunity, task: Task) -> Call:
        guidance, epoch_s = self._config.guidance, request.chief.epoch_s
        windows = state.schedule.window_rows
        if len(windows):
            windows = windows[(windows[:, 1] > epoch_s) & (windows[:, 0] < request.end_s)]
        w, x, y, z = product(state.held_attitude, self._thruster)
        others = others_of(self._config, state, epoch_s)
        values = (
            request.values(),
            chief_at(self._config.model, state, epoch_s) if self._needs_orbit else _ZEROS,
            state.leg.box_m or _ZEROS,
            self._tolerance_m(state),
            state.budget_left_m_s(guidance),
            max(opportunity.next_s, epoch_s),
            max(opportunity.free_s, epoch_s, 0.0),
            state.rested_s,
            (1 - 2 * (y * y + z * z), 2 * (x * y + w * z), 2 * (x * z - w * y)),
            task.nominal_mass_kg,
            task.work,
            MODES.index(task.mode),
            task.keep_plan,
            state.long_to_go,
            task.safety_only,
            len(windows),
            len(state.fired),
            (2 * (x * y - w * z), 1 - 2 * (x * x + z * z), 2 * (y * z + w * x)),
            self._position_error_m(state),
            state.leg.spiral,
            state.turns is not None and state.is_in_turns and state.turns.taken > 1,
            others.formation,
            *(len(task.conjunctions.numbers), 0),
        )
        situation, fired = np.array([values], layout.SITUATION), np.array(state.fired, np.float64)
        memory = self._memory(
            state, state.schedule.slot_rows[opportunity.slot :], task.conjunctions
        )
        settings, lists = self._settings_in(state), (*others[1:], task.conjunctions.records)
        return Call(settings, self._stations, situation, windows, fired, memory, *lists)

    def _settings_in(self, state: State) -> Records:
        """What the coasts have grown by counts as time to plan."""
        if not (extra_s := state.schedule.coast_s - self._config.schedule.coast_s):
            return self._settings
        settings = self._settings.copy()
        settings["timing"]["safety_s"] += extra_s
        return settings

    def _tolerance_m(self, state: State) -> float:
        """An altitude is not chased within the noise of its estimate."""
        noise_m = SIGMAS * state.estimate.sigmas[0] if state.alone and state.estimate else 0.0
        return max(state.tolerance_m(self._config.guidance), noise_m)

    def _position_error_m(self, state: State) -> float:
        """A plan that is kept must also bear the deputy's straying from it."""
        if not (self._config.pointing.rules and state.estimate):
            return 0.0
        strayed_m = min(self._config.guidance.replan_threshold_m, _MOST_STRAYED_M)
        return position_error_m(state, state.estimate) + strayed_m

    def _memory(self, state: State, slots: Array, conjunctions: Listed) -> Memory:
        schedule, burns = state.schedule, _NO_BURNS if state.burns is None else state.burns
        as_given = not (schedule.times_chosen or self._config.sky) and bool(schedule.slots)
        as_given &= not state.leg.spiral
        values = (
            len(slots),
            len(burns),
            state.burns is not None,
            state.disturbed,
            state.out_of_reach,
            state.coast_unsafe,
            as_given or state.scheduled_s != NEVER_S,
            RELAXATIONS.index(state.relaxation) if state.relaxation in RELAXATIONS else 0,
            conjunctions.bits_of(state.avoided),
            state.conjunction_threatened,
            state.scheduled_s,
            state.scheduled_a_m,
            state.safe_by_s,
            tuple(state.station_keeping_cycle or _NO_CYCLE),
        )
        search, thrusts = state.search.records() if state.search else (NO_SEARCH, NO_THRUSTS)
        return Memory(np.array([values], layout.IN_FORCE), search, slots, burns, thrusts)


def take_in(
    state: State, answer: Answer, first_slot: int, conjunctions: Listed = NO_CONJUNCTIONS
) -> None:
    """All but the events."""
    memory, (finished, new_plan, new_slots, *_) = answer.memory, answer.report.item()
    plan: dict[str, Any] = dict(zip(layout.IN_FORCE.names or (), memory.plan.item(), strict=True))
    state.disturbed, state.out_of_reach = bool(plan["disturbed"]), bool(plan["out_of_reach"])
    state.coast_unsafe, state.safe_by_s = bool(plan["coast_unsafe"]), plan["safe_by_s"]
    state.scheduled_s, state.scheduled_a_m = plan["scheduled_s"], plan["scheduled_a_m"]
    state.avoided = tuple(sorted({*state.avoided, *conjunctions.numbers_of(plan["avoided"])}))
    state.conjunction_threatened = bool(plan["threatened"])
    state.search = None if finished else Search.of(memory)
    if new_plan:
        state.burns, state.relaxation = memory.burns, RELAXATIONS[plan["relaxation"]]
        end_s, lead_s, shares = plan["keeping"]
        cycle = StationKeepingCycle(end_s, lead_s, as_vector(shares))
        state.station_keeping_cycle = cycle if lead_s else None
    schedule, times_s = state.schedule, memory.slots[:, :2]
    if new_slots or times_s.tobytes() != schedule.slot_rows[first_slot:, :2].tobytes():
        past = () if new_slots else schedule.slots[:first_slot]
        state.schedule = replace(
            schedule, slots=past + tuple(map(Interval._make, times_s.tolist()))
        )
