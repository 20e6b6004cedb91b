"""From the `[schedule]` section to slots in seconds."""

from collections.abc import Sequence
from itertools import pairwise

from flight import InputError, Phase, Schedule
from flight.schedule import ROUNDING_S
from ground_sim.scenario.fields import MAX_DURATION_S
from ground_sim.scenario.schema import Timing
from ground_sim.scenario.validate import shown

DEFAULT_SAFETY_S = 10.0
SHORTEST_BURN_S = 1.0


def duration_s(timing: Timing, period_s: float) -> float:
    seconds = timing.duration_s or (timing.duration_orbits or 0.0) * period_s
    if seconds > MAX_DURATION_S:
        raise InputError(
            f"{_setting(timing, 'duration_orbits')}: this is past the limit of "
            f"{MAX_DURATION_S / 86400:.0f} days; use at most {MAX_DURATION_S // period_s:.0f}"
        )
    return seconds


def build_schedule(
    timing: Timing, period_s: float, slew_s: float, windows_s: Sequence[Sequence[float]] = ()
) -> Schedule:
    end_s, coast_s = duration_s(timing, period_s), _coast_s(timing, slew_s)
    windows = [*windows_s, *timing.no_thrust_s]
    windows += [[edge * period_s for edge in window] for window in timing.no_thrust_orbits]
    if timing.burns_s:
        _check_burns(timing.burns_s, end_s, slew_s)
    try:
        if timing.burns_s:
            schedule = Schedule.explicit(end_s, coast_s, timing.burns_s, windows)
        else:
            schedule = Schedule.phased(end_s, coast_s, _phases(timing, period_s, end_s), windows)
    except InputError as error:
        setting = _setting(timing, "burn_orbits", "phases", "burns_s")
        raise InputError(f"{setting}: {error}") from error
    if not schedule.slots:
        raise InputError(
            f"{_setting(timing, 'duration_orbits', 'duration_s')}: no burn fits beside the last "
            f"coast of {coast_s:g} s and the no-thrust windows; allow more time"
        )
    return schedule


def _setting(timing: Timing, *keys: str) -> str:
    given = timing.model_dump(exclude_none=True)
    key = next(key for key in keys if key in given)
    return f"schedule.{key} = {shown(given[key])}"


def _coast_s(timing: Timing, slew_s: float) -> float:
    if timing.coast_s is None:
        return slew_s + (DEFAULT_SAFETY_S if timing.safety_s is None else timing.safety_s)
    if timing.coast_s < slew_s - ROUNDING_S:
        raise InputError(
            f"{_setting(timing, 'coast_s')}: too short for a 180° slew; use at least {slew_s:g} s, "
            "or raise deputy.max_slew_rate_deg_s"
        )
    return timing.coast_s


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


def _check_burns(burns_s: list[list[float]], end_s: float, slew_s: float) -> None:
    for index, (on_s, off_s) in enumerate(burns_s):
        gap_s = on_s - burns_s[index - 1][1] if index else slew_s
        faults = {
            f"it must lie between 0 and the end at {end_s:.1f} s": on_s < 0 or off_s > end_s,
            f"it must last at least {SHORTEST_BURN_S:g} s": off_s - on_s < SHORTEST_BURN_S,
            "it overlaps the burn before it; list the burns in order, with a coast of at least "
            f"{slew_s:g} s between them": gap_s < 0,
            f"the coast of {gap_s:g} s before it is too short for a 180° slew; leave at least "
            f"{slew_s:g} s": gap_s < slew_s - ROUNDING_S,
        }
        for fault, found in faults.items():
            if found:
                raise InputError(f"schedule.burns_s[{index}] = [{on_s:g}, {off_s:g}]: {fault}")
