"""Why there is no plan, and about how much more time or thrust would give one."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from flight import InputError
from flight.kernel import Plan, Status
from flight.kernel.shape import CHOOSING_LADDER, CONSTRAINED_LADDER, LADDER
from flight.vectors import Vector
from ground_sim.mission.mission import Mission
from ground_sim.scenario.load import with_overrides
from ground_sim.scenario.validate import validated

_GROWTH = 1.5
_MOST_FACTOR = 1000.0
_PRECISION = 1.02
_LONG_ORBITS, _SHORT_ORBITS = 0.5, 0.2  # in a long burn, constant thrust undoes its own work

_CAUSES = {
    Status.ITERATION_LIMIT: "The planner reached its iteration cap undecided, as it can at the "
    "very edge of what is reachable. Allow a little more time or thrust.",
    Status.CHECK_FAILED: "The planner's answer failed its independent check, so there is no plan.",
    Status.BAD_REQUEST: "The kernel refused the problem: a value is outside its range.",
}


def why_no_plan(mission: Mission, start_m: Vector, plan: Plan) -> str:
    if plan.status in _CAUSES:
        return _CAUSES[plan.status]
    remedies = _remedies(mission, start_m)
    if plan.status is Status.NO_CLEAR_PATH:
        advice = remedies or "more time or thrust, or a smaller sphere or margin"
        also = ", and is passively safe" * bool(mission.request.passive_s)
        return f"No plan was found that stays outside the keep-out sphere{also}. Try {advice}."
    advice = remedies or "more burns, or burns at other places in the orbit"
    return f"The target is out of reach by {plan.miss_m:.1f} m. It needs {advice}."


def over_budget(mission: Mission, delta_v_m_s: float) -> str:
    return (
        f"The plan needs {delta_v_m_s:.4f} m/s, past guidance.delta_v_budget_m_s = "
        f"{mission.config.guidance.delta_v_budget_m_s:g}. Raise that, or allow more time."
    )


def _remedies(mission: Mission, start_m: Vector) -> str:
    timing = mission.world.schedule
    if mission.is_rehearsed:  # each trial would be a whole flight
        return "more time or thrust in the first leg"
    with suppress(InputError):
        key, long = "schedule.burn_orbits", (timing.burn_orbits or 0) >= _LONG_ORBITS
        if long and _works(mission, start_m, key, _SHORT_ORBITS):
            return f"shorter burns ({key} = {_SHORT_ORBITS})"
    key = timing.duration_key or ""
    levers = [("thrust", "deputy.max_thrust_mN", mission.world.deputy.max_thrust_mN)]
    if not timing.burns_s:  # more time adds no burn to an explicit list
        levers.insert(0, ("time", f"schedule.{key}", getattr(timing, key)))
    remedies = [
        f"about {100 * (least / given - 1):.0f} % more {what} ({key} = {least:g})"
        for what, key, given in levers
        if (least := _least(partial(_works, mission, start_m, key), given))
    ]
    return " or ".join(remedies)


def _works(mission: Mission, start_m: Vector, key: str, value: float) -> bool:
    changes = {key: value, "deputy.roe_m": start_m, "faults": []}
    table = with_overrides(mission.world.model_dump(exclude_none=True), changes)
    trial = Mission.of(validated(table))
    ladder = CONSTRAINED_LADDER if mission.shape.keep_out else LADDER
    ladder = CHOOSING_LADDER if trial.shape.chosen_times else ladder
    if trial.shape.capacity > max(ladder[-1], mission.shape.capacity):
        raise InputError("advice is not worth the wait for a larger kernel")
    return trial.planned().plan.reaches


def _least(works: Callable[[float], bool], given: float) -> float | None:
    """Near the least value that works. The value itself has been tried."""
    try:
        low, high = given, _rounded(given * _GROWTH)
        while not works(high):
            low, high = high, _rounded(high * _GROWTH)
            if high > _MOST_FACTOR * given:
                return None
        while high > _PRECISION * low:
            middle = _rounded(math.sqrt(low * high))
            low, high = (low, middle) if works(middle) else (middle, high)
    except InputError:
        return None  # past a limit of the scenario
    return high


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
