"""Checks a table that the ground has loaded. Each function raises InputError with the reason."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any

from flight.config import Config, Leg
from flight.config.legs import LONGEST_MISSION_S, LONGEST_TRANSFER_S, has_spiral_before
from flight.errors import InputError
from flight.inputs.frames import inertial_state, orbit_of
from flight.inputs.measurement import in_range, well_formed_fix
from flight.inputs.reception import fix_defect
from flight.kernel import AnyOrbit, Shape
from flight.messages import Fix
from flight.orbit import INTEGRATED_S, elements_after, state_after
from flight.state import State
from flight.vectors import Vector, distance, norm, number_or_nan, numbers_or_nan

MOST_LEGS, MOST_STATES = 100, 2048
_JUMP_M, _JUMP_M_S2, _JUMP_SIGMAS = 100.0, 1e-3, 10.0  # allowed between a row and the one before
_OTHER_ORBIT = 0.02  # as a share of the semi-major axis, and in radians

# The least distance from the chief of a relative orbit that coasts from a time, for a span.
Range = Callable[[State, Vector, float, float], float]


def require(condition: bool, reason: str) -> None:
    if not condition:
        raise InputError(reason)


def well_formed_legs(given: Any) -> tuple[Leg, ...]:
    is_a_list = isinstance(given, tuple | list) and all(isinstance(leg, Leg) for leg in given)
    require(is_a_list and 0 < len(given) <= MOST_LEGS, f"give 1 to {MOST_LEGS} legs")
    return tuple(
        Leg(
            number_or_nan(leg.end_s),
            None if leg.roe_m is None else numbers_or_nan(leg.roe_m, 6),
            None if leg.box_m is None else numbers_or_nan(leg.box_m, 6),
            tuple(sorted(set(map(int, leg.free)))),
            None if leg.tolerance_m is None else number_or_nan(leg.tolerance_m),
            None if leg.altitude_m is None else number_or_nan(leg.altitude_m),
            bool(leg.spiral),
        )
        for leg in given
    )


def check_legs(
    config: Config, shape: Shape, state: State, legs: tuple[Leg, ...], range_m: Range
) -> None:
    """All but whether the first can be flown, which takes a trial."""
    period_s, guidance = state.schedule.period_s, config.guidance
    require(period_s > 0, "the deployed schedule has no period_s, which legs need")
    flaw = config.flaw_of_spirals((state.leg,) * state.alone + legs)
    require(flaw is None, f"{flaw}")
    require(
        bool(legs[0].altitude_m or not state.leg.altitude_m),
        "within a change of altitude, the first leg must have an altitude too",
    )
    last_s = max((conjunction.time_s for conjunction in state.conjunctions), default=0.0)
    require(
        not (state.conjunctions and has_spiral_before(legs, last_s)),
        "a change of altitude would begin before a conjunction that is loaded",
    )
    start_s, target_m = max(state.clock_s, 0.0), state.target_m
    for k, leg in enumerate(legs):
        target_m, steers_some = leg.target_after(target_m), bool(leg.box_m or leg.free)
        flaws = {
            "does not end after the one before, or after the present": not leg.end_s > start_s,
            "ends too late": leg.end_s > LONGEST_MISSION_S,
            "is too long a transfer": not leg.box_m and leg.end_s - start_s > LONGEST_TRANSFER_S,
            "has a roe_m that is out of range": not in_range(target_m, config.model),
            "needs a tolerance above zero": not (leg.tolerance_m is None or leg.tolerance_m > 0),
            "has a tolerance, which a box does not take": leg.box_m and leg.tolerance_m,
            "has a box or free elements, which the deployed planner or kernel cannot fly": (
                steers_some and not (guidance.planner == "fuel" and shape.chosen_times)
            ),
            "is a spiral, which the deployed kernel cannot fly": leg.spiral and not shape.spirals,
        }
        for words, found in flaws.items():
            require(not found, f"legs[{k}] {words}")
        if not leg.altitude_m:
            subject = f"the orbit of legs[{k}]"
            check_clear(config, state, subject, replace(leg, roe_m=target_m), range_m)
        start_s = leg.end_s


def check_clear(config: Config, state: State, subject: str, leg: Leg, range_m: Range) -> None:
    """Whether its target is outside the sphere. If more than δiy is free, the plan decides that."""
    guidance = config.guidance
    if guidance.keep_out_m and leg.roe_m and not set(leg.free) - {5}:
        span_s = max(guidance.passive_safety_s, state.schedule.period_s * bool(leg.box_m))
        nearest_m = range_m(state, leg.roe_m, leg.end_s, span_s)
        require(
            not nearest_m < guidance.keep_out_m,
            f"{subject} comes within {nearest_m:.0f} m of the chief, and is not outside the "
            "keep-out sphere",
        )


def checked_ephemeris(config: Config, state: State, given: Any) -> tuple[Fix, ...]:
    require(isinstance(given, tuple | list), "give a list of fixes")
    require(len(given) <= MOST_STATES, f"give at most {MOST_STATES} states")
    states = tuple(map(well_formed_fix, given))
    for k, fix in enumerate(states):
        if defect := fix_defect(config, state, fix, was_mislabelled=False):
            raise InputError(f"state {k}: {defect[1]}")
        require(fix.sigma_m is not None, f"state {k} has no sigma_m, which an ephemeris needs")
    for k, (before, fix) in enumerate(pairwise(states), 1):
        span_s = fix.time_s - before.time_s
        require(span_s > 0, f"state {k} is not later than the one before")
        if span_s <= INTEGRATED_S:
            coasted = state_after(inertial_state(config, before), span_s)
            off_m = distance(coasted[:3], inertial_state(config, fix)[:3])
            stated_m = norm(fix.sigma_m) if isinstance(fix.sigma_m, tuple) else 0.0
            allowed_m = _JUMP_M + _JUMP_M_S2 * span_s * span_s + _JUMP_SIGMAS * stated_m
            require(
                off_m <= allowed_m, f"state {k} is {off_m:.0f} m off the orbit of the one before"
            )
    if states and state.estimate:
        known = state.estimate.chief
        fix = min(states, key=lambda fix: abs(fix.time_s - known.epoch_s))
        since_s, model = known.epoch_s - fix.time_s, config.model
        orbit = elements_after(orbit_of(config, fix), since_s, model.any_orbit)
        along_rad = orbit.u_rad - known.u_rad
        if model.equatorial and isinstance(known, AnyOrbit):
            along_rad += math.copysign(1.0, math.pi / 2 - known.i_rad) * (
                orbit.raan_rad - known.raan_rad
            )
        along_rad = math.remainder(along_rad, math.tau)
        off = norm((orbit.a_m / known.a_m - 1, along_rad, orbit.i_rad - known.i_rad))
        require(
            off <= _OTHER_ORBIT,
            f"it is {off * known.a_m / 1e3:.0f} km from the chief that the app has been following",
        )
    return states
