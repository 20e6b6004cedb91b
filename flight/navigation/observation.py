"""From what has arrived since the last cycle to one measurement of the relative orbit."""

import math
from operator import mul
from typing import NamedTuple

from flight.config import Config, Model
from flight.errors import InputError
from flight.inputs.frames import inertial_state
from flight.inputs.measurement import is_valid
from flight.inputs.reception import HISTORY_S
from flight.messages import OFF, EventKind, Fix, Navigation
from flight.navigation.chief_states import A_PER_POSITION, Accuracy, accuracy_at, nearest, state_at
from flight.orbit import Elements
from flight.state import State
from flight.vectors import Vector, norm

_AGE_COST_M_S = 2e-3  # an older fix must gain this much accuracy for each second


class Observation(NamedTuple):
    navigation: Navigation
    sigma_m: Vector  # of each relative element
    stated: bool = False  # whether a fix or an ephemeris had a part in that
    fresh: bool = True  # False if the chief is known from an ephemeris or an old fix
    bias_m: Vector = OFF  # the part of the chief's error that lasts: 1σ in R, T and N
    final_bias_m: Vector = OFF  # the same at the end of the leg, as far as its source can tell


def element_sigmas_m(rtn_m: Vector) -> Vector:
    """Of a state with these errors of position, whose velocity is as good."""
    r_m, t_m, n_m = rtn_m
    e_m = math.sqrt(3.0) * r_m
    return A_PER_POSITION * r_m, norm((t_m, 2 * r_m)), e_m, e_m, n_m, n_m


def _gains(model: Model, chief: Elements, state: Vector) -> Vector:
    """How many times more each element errs there than on a circle, for the same error of the
    position. Near the perigee that is much more."""
    if not model.any_orbit:
        return (1.0,) * 6
    near, e = chief.a_m / norm(state[:3]), chief.eccentricity
    of_angles = near / math.sqrt(1 - e * e)
    of_node = 0.0 if model.equatorial else e / chief.tilt_rad  # an error of it turns δe
    of_e = norm((1.0, of_node)) * of_angles
    return near * near * math.sqrt(1 + 1.5 * e), of_angles, of_e, of_e, of_angles, of_angles


def observe(config: Config, state: State) -> Observation | None:
    """It uses up what it takes. Relative elements come before fixes."""
    navigation, state.navigation = state.navigation, None
    unused = [f for f in state.deputy_fixes if state.navigated_s < f.time_s <= state.clock_s]
    used_s = state.clock_s - config.guidance.navigation_age_s - HISTORY_S
    seen = None
    if navigation:
        seen = Observation(navigation, config.uncertainty.each_roe_m)
    elif state.alone and unused:
        seen, used_s = _of_the_deputy(config, unused[-1]), unused[-1].time_s
    elif pair := _best_pair(config, state, unused):
        seen, used_s = _observation(config, state, *pair), max(used_s, pair[0].time_s)
    elif not any(event.kind.startswith("navigation") for event in state.events):
        lacking = "chief" if unused else "deputy" if state.chief_fixes or state.ephemeris else ""
        state.report(EventKind.NAVIGATION_MISSING, lacking)
    state.deputy_fixes = tuple(fix for fix in state.deputy_fixes if fix.time_s > used_s)
    if state.ephemeris[2:] and state.ephemeris[1].time_s < used_s:
        passed = sum(fix.time_s < used_s for fix in state.ephemeris[1:-1])
        state.ephemeris = state.ephemeris[passed:]
    return seen


def _of_the_deputy(config: Config, deputy: Fix) -> Observation:
    """Its fix alone, as its own chief."""
    state_eci, model = inertial_state(config, deputy), config.model
    navigation = Navigation.from_states(deputy.time_s, state_eci, state_eci, model.equatorial)
    if not isinstance(deputy.sigma_m, tuple):
        return Observation(navigation, config.uncertainty.each_roe_m)
    gains = _gains(model, navigation.chief, state_eci)
    return Observation(navigation, tuple(map(mul, gains, element_sigmas_m(deputy.sigma_m))))


def _best_pair(
    config: Config, state: State, deputies: list[Fix]
) -> tuple[Fix, tuple[Fix, ...], Accuracy] | None:
    """A fix of the deputy, and the chief's states that give the most accurate one at its time. When
    the chief's fixes stop, the filter's own prediction is at first better than an old or predicted
    state, so those wait for half of the time-out."""
    waits = state.clock_s - state.fresh_chief_s < config.guidance.navigation_timeout_s / 2
    pairs = [
        (deputy, states, accuracy)
        for states in filter(None, (state.chief_fixes, state.ephemeris))
        for deputy in deputies
        for accuracy in [accuracy_at(config, states, deputy.time_s)]
        if not waits or _is_fresh(config, state, states, accuracy)
        if not _crosses_a_burn(state, states, deputy.time_s)
    ]

    def cost_m(pair: tuple[Fix, tuple[Fix, ...], Accuracy]) -> float:
        deputy, _, (stated_m, carried_m, _) = pair
        return norm((*(stated_m or ()), *carried_m)) - _AGE_COST_M_S * deputy.time_s

    return min(pairs, key=cost_m, default=None)


def _crosses_a_burn(state: State, states: tuple[Fix, ...], time_s: float) -> bool:
    """Whether the chief thrusts between a time and its states on either side of that."""
    if not state.chief_burns:
        return False
    before_s = max((fix.time_s for fix in states if fix.time_s <= time_s), default=time_s)
    after_s = min((fix.time_s for fix in states if fix.time_s >= time_s), default=time_s)
    return any(burn.share_within(before_s, after_s) for burn in state.chief_burns)


def _is_fresh(config: Config, state: State, states: tuple[Fix, ...], accuracy: Accuracy) -> bool:
    recent = accuracy.extrapolated_s <= config.guidance.navigation_age_s
    return recent and states is not state.ephemeris


def _observation(
    config: Config, state: State, deputy: Fix, chief: tuple[Fix, ...], accuracy: Accuracy
) -> Observation | None:
    time_s = deputy.time_s
    try:
        states = state_at(config, chief, time_s), inertial_state(config, deputy)
    except InputError:
        states = (), ()
    navigation = Navigation.from_states(time_s, *states, config.model.equatorial)
    if not is_valid(navigation, config.model):
        state.report(EventKind.NAVIGATION_INVALID, "the two fixes give no relative orbit in range")
        return None
    deputy_m = deputy.sigma_m if isinstance(deputy.sigma_m, tuple) else None
    mixed = any(fix.frame != deputy.frame for fix, _ in nearest(chief, time_s))
    frame_m = (config.earth.error_m * mixed,) * 3
    parts_m = [*filter(None, (deputy_m, accuracy.stated_m)), accuracy.carried_m, frame_m]
    gains = _gains(config.model, navigation.chief, states[0])
    sigmas_m = [tuple(map(mul, gains, element_sigmas_m(part_m))) for part_m in parts_m]
    if not (deputy_m and accuracy.stated_m):
        sigmas_m.append(config.uncertainty.each_roe_m)

    if fresh := _is_fresh(config, state, chief, accuracy):
        # A chief that is known worse than the deputy is not known from such a receiver.
        pairs_m = zip(accuracy.stated_m or OFF, deputy_m or OFF, strict=True)
        excess_m = tuple(math.sqrt(max(own * own - other * other, 0.0)) for own, other in pairs_m)
        bias_m = final_m = _together(excess_m, frame_m)
    else:
        at_the_end = accuracy_at(config, chief, max(state.schedule.end_s, time_s))
        bias_m, final_m = (
            _together(known.stated_m or OFF, known.carried_m, frame_m)
            for known in (accuracy, at_the_end)
        )
    stated = bool(deputy_m or accuracy.stated_m) or not fresh
    return Observation(navigation, _together(*sigmas_m), stated, fresh, bias_m, final_m)


def _together(*sigmas: Vector) -> Vector:
    return tuple(map(norm, zip(*sigmas, strict=True)))
