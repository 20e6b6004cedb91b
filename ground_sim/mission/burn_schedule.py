"""From the `[schedule]` section to slots in seconds."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from flight import InputError, Leg, Phase, Schedule, Spacecraft, open_schedule
from flight.config.schedule import ROUNDING_S, merged
from ground_sim.scenario.schedule import Timing
from ground_sim.scenario.validate import shown

DEFAULT_SAFETY_S = 10.0
SHORTEST_BURN_S = 1.0


def build_schedule(
    timing: Timing,
    period_s: float,
    craft: Spacecraft,
    leg: Leg,
    setting: str,
    windows_s: Sequence[Sequence[float]] = (),
) -> Schedule:
    """Of a leg that starts at time zero. `setting` is the key of its duration."""
    end_s, windows = leg.end_s, [*windows_s, *timing.no_thrust_s]
    windows += [[edge * period_s for edge in window] for window in timing.no_thrust_orbits]
    if craft.min_thrust_n and craft.min_firing_s > craft.max_duty * period_s:
        raise InputError(
            f"deputy.min_firing_s = {craft.min_firing_s:g} is more than deputy.max_duty = "
            f"{craft.max_duty:g} allows in an orbit, {craft.max_duty * period_s:.0f} s"
        )
    if leg.box_m or leg.spiral:  # the app schedules each cycle; these slots only check the keys
        unhindered = timing.model_copy(update={"no_thrust_s": [], "no_thrust_orbits": []})
        few = build_schedule(unhindered, period_s, craft, Leg(3 * period_s), setting)
        slots = tuple(slot for slot in few.slots if slot.end_s <= end_s)
        return replace(few, end_s=end_s, slots=slots, windows=merged(windows))
    if timing.times_chosen:
        schedule = open_schedule(
            end_s, period_s, craft, _safety_s(timing), timing.coast_s or 0.0, windows
        )
    else:
        schedule = _given(timing, period_s, craft, end_s, windows)
    if not schedule.slots:
        raise InputError(
            f"{setting}: no burn fits beside the last "
            f"coast of {schedule.coast_s:g} s and the no-thrust windows; allow more time"
        )
    return schedule


def _given(
    timing: Timing, period_s: float, craft: Spacecraft, end_s: float, windows: list[Sequence[float]]
) -> Schedule:
    coast_s, setting = _coast_s(timing, craft), _setting(timing, "burn_orbits", "phases", "burns_s")
    if timing.burns_s:
        _check_burns(timing.burns_s, end_s, craft)
    try:
        if timing.burns_s:
            schedule = Schedule.explicit(end_s, coast_s, timing.burns_s, windows)
        else:
            schedule = Schedule.phased(end_s, coast_s, _phases(timing, period_s, end_s), windows)
    except InputError as error:
        raise InputError(f"{setting}: {error}") from error
    longest_s = max((off_s - on_s for on_s, off_s in schedule.slots), default=0.0)
    if longest_s > craft.max_firing_s + ROUNDING_S:
        raise InputError(
            f"{setting}: a burn of {longest_s:.0f} s is past deputy.max_firing_s = "
            f"{craft.max_firing_s:g}; use shorter burns, or leave their length out"
        )
    return replace(schedule, period_s=period_s).within_duty(craft.max_duty)


def _setting(timing: Timing, *keys: str) -> str:
    given = timing.model_dump(exclude_none=True)
    key = next(key for key in keys if key in given)
    return f"schedule.{key} = {shown(given[key])}"


def _safety_s(timing: Timing) -> float:
    return DEFAULT_SAFETY_S if timing.safety_s is None else timing.safety_s


def _coast_s(timing: Timing, craft: Spacecraft) -> float:
    if timing.coast_s is None:
        return craft.lead_s + _safety_s(timing)
    if timing.coast_s < craft.lead_s - ROUNDING_S:
        raise InputError(
            f"{_setting(timing, 'coast_s')}: too short for {_lead(craft)}; use at least "
            f"{craft.lead_s:g} s"
        )
    return timing.coast_s


def _lead(craft: Spacecraft) -> str:
    """What takes the longest before a firing, by its keys."""
    if craft.warm_up_s >= craft.lead_s:
        return f"deputy.warm_up_s = {craft.warm_up_s:g}"
    keys = ["deputy.max_slew_rate_deg_s"]
    keys += ["max_slew_acceleration_deg_s2"] * (craft.max_slew_acceleration_rad_s2 < math.inf)
    keys += ["settling_s"] * bool(craft.settling_s)
    return f"a 180° slew ({', '.join(keys)})"


def _phases(timing: Timing, period_s: float, end_s: float) -> list[Phase]:
    if timing.phases:
        phases = [Phase(p.until_orbits * period_s, p.burn_orbits * period_s) for p in timing.phases]
    else:
        phases = [Phase(end_s, (timing.burn_orbits or 0.0) * period_s)]
    if any(after.until_s <= before.until_s for before, after in pairwise(phases)):
        raise InputError("until_orbits must rise from each phase to the next")
    if min(phase.burn_s for phase in phases) < SHORTEST_BURN_S:
        raise InputError(f"a burn must last at least {SHORTEST_BURN_S:g} s")
    return phases


def _check_burns(burns_s: list[list[float]], end_s: float, craft: Spacecraft) -> None:
    slew_s = craft.lead_s
    for index, (on_s, off_s) in enumerate(burns_s):
        gap_s = on_s - burns_s[index - 1][1] if index else slew_s
        faults = {
            f"it must lie between 0 and the end at {end_s:.1f} s": on_s < 0 or off_s > end_s,
            f"it must last at least {SHORTEST_BURN_S:g} s": off_s - on_s < SHORTEST_BURN_S,
            "it overlaps the burn before it; list the burns in order, with a coast of at least "
            f"{slew_s:g} s between them": gap_s < 0,
            f"the coast of {gap_s:g} s before it is too short for {_lead(craft)}; leave at least "
            f"{slew_s:g} s": gap_s < slew_s - ROUNDING_S,
        }
        for fault, found in faults.items():
            if found:
                raise InputError(f"schedule.burns_s[{index}] = [{on_s:g}, {off_s:g}]: {fault}")
