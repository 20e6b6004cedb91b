"""A target that will not stay where it is put: how it drifts, and what holding it costs."""

import math
from collections.abc import Iterator

import numpy as np

from codegen import kernel_for
from flight import Config, Guidance, InputError
from flight.guidance.request import request_for
from flight.kernel import Request, Shape
from flight.orbit import Elements, elements_from_state, mean_from_state, state_from_elements
from flight.vectors import Array, Vector
from ground_sim.astro.earth import MU_M3_S2
from ground_sim.astro.rtn import inertial_state, relative_state
from ground_sim.mission.model_choice import NEAR_CIRCULAR_ECCENTRICITY
from ground_sim.mission.targets import chief_state
from ground_sim.mission.world import osculating_chief
from ground_sim.scenario.fields import DAY_S
from ground_sim.scenario.legs import Leg
from ground_sim.scenario.schema import Scenario
from ground_sim.scenario.validate import shown

WILL_NOT_STAY = "will not stay where it is put"
_SAMPLES_AN_ORBIT = 180


def on_drifting_targets(world: Scenario, config: Config, start: Request) -> Iterator[str]:
    """A target that another transfer follows is only a waypoint."""
    named, legs = [*world.named_legs.items()], config.itinerary
    for k, ((name, keys), leg) in enumerate(zip(named, legs, strict=True)):
        is_last = k == len(legs) - 1
        is_kept = bool(leg.box_m or (not is_last and legs[k + 1].box_m))
        if not (leg.roe_m and (is_last or is_kept)) or leg.spiral:
            continue
        at_s = [0.0, *(one.end_s for one in legs)][k if leg.box_m else k + 1]
        there = _there(config, start, leg.roe_m, at_s)
        there = there.changed(drag_m_s2=0.0) if world.altitudes_m else there  # it was the start's
        if keys.rtn_m and not any(keys.rtn_m_s or ()):
            if told := [*_on_a_position(world, config, name, keys, at_s, is_kept)]:
                yield from told
                continue
        elif keys.helix or keys.projected_circle:
            yield from _on_an_ellipse(world, config, name, keys, there)
        if not is_kept and 0 not in leg.free:
            yield from _on_an_orbit(config, name, keys, there)


def _noticed_m(keys: Leg) -> float:
    return keys.tolerance_m or Guidance.tolerance_m


def _there(config: Config, start: Request, roe_m: Vector, at_s: float) -> Request:
    """From that orbit back to itself, in a day or an orbit, whichever is the longer."""
    end_s = at_s + max(DAY_S, config.schedule.period_s)
    request = request_for(config, start.chief.at(at_s), roe_m, target_m=roe_m, end_s=end_s, free=())
    unconstrained = {"keep_out_m": 0.0, "min_thrust_n": 0.0, "passive_s": 0.0, "chief_burns": ()}
    slots = np.array([[at_s, end_s, 1.0]])
    return request.changed(planner="fuel", slots=slots, drag_m_s2=start.drag_m_s2, **unconstrained)


def _coasting(there: Request, spans_s: Array) -> tuple[Array, Array]:
    kernel = kernel_for(Shape.fitting(1, any_orbit=there.any_orbit))
    return kernel.predict(there, None, there.chief.epoch_s + spans_s)


def _on_an_orbit(config: Config, name: str, keys: Leg, there: Request) -> Iterator[str]:
    period_s, span_s = config.schedule.period_s, there.end_s - there.chief.epoch_s
    subject = f"The orbit of {name}.{keys.given_key} {WILL_NOT_STAY}:"
    if abs(along_m := -3 * math.pi * there.roe_m[0]) > _noticed_m(keys):
        yield (
            f"{subject} with δa at {there.roe_m[0]:.1f} m, it drifts {abs(along_m):.0f} m "
            f"{'ahead' if along_m > 0 else 'back'} in each orbit."
        )
        return
    unforced = there.changed(drag_m_s2=0.0, radiation_m_s2=0.0)
    later_m, by_j2_m = (_coasting(x, np.array([span_s]))[0][0] for x in (there, unforced))
    pushed_m, moved_m = math.dist(later_m, by_j2_m), math.dist(later_m, there.roe_m)
    is_pushed = pushed_m > _noticed_m(keys)
    if (is_pushed or keys.helix or keys.projected_circle) and moved_m > _noticed_m(keys):
        bound = kernel_for(Shape.choosing(1, any_orbit=there.any_orbit)).lower_bound(there)
        cost = f"costs at least {bound.delta_v_m_s:.2g} m/s" if bound else "needs more thrust"
        span = "an orbit" if period_s > DAY_S else "a day"
        cause = ", with the unequal drag or radiation pressure" * is_pushed
        yield (
            f"{subject} its elements drift by {moved_m:.0f} m in {span}{cause}; "
            f"undoing that {cost}."
        )


def _on_an_ellipse(
    world: Scenario, config: Config, name: str, keys: Leg, there: Request
) -> Iterator[str]:
    if osculating_chief(world).eccentricity > NEAR_CIRCULAR_ECCENTRICITY:
        spans_s = np.linspace(0, config.schedule.period_s, 20 * _SAMPLES_AN_ORBIT)
        positions_m = _coasting(there.changed(drag_m_s2=0.0, radiation_m_s2=0.0), spans_s)[1]
        ends_m = zip("RTN", positions_m.min(axis=0), positions_m.max(axis=0), strict=True)
        spans = ", ".join(f"{axis} from {low:.0f} to {high:.0f} m" for axis, low, high in ends_m)
        yield f"The chief's eccentricity distorts {name}.{keys.given_key}: it spans {spans}."


def _on_a_position(
    world: Scenario, config: Config, name: str, keys: Leg, at_s: float, is_kept: bool
) -> Iterator[str]:
    chief, place_m = chief_state(world, at_s), np.array(keys.rtn_m)
    deputy = inertial_state(chief, np.r_[place_m, np.zeros(3)])
    equatorial = bool(world.chief.equatorial)
    chief_s, deputy_s = (mean_from_state(x, equatorial).period_s for x in (chief, deputy))
    ratio = 1.0 if is_kept else chief_s / deputy_s  # a box stops the drift
    strayed_m = _strayed_m(chief, deputy, ratio)
    if strayed_m <= (math.hypot(*keys.box_m) if keys.box_m else _noticed_m(keys)):
        return
    hover_m_s2 = _hover_m_s2(elements_from_state(chief), place_m)
    words = (
        f"{name}.rtn_m = {shown(keys.rtn_m)} {WILL_NOT_STAY}: left to coast, the "
        f"deputy strays {strayed_m:.0f} m from it within an orbit. Hovering there would take "
        f"{hover_m_s2 * DAY_S:.3g} m/s a day, at a mean thrust of "
        f"{1e3 * hover_m_s2 * config.spacecraft.mass_kg:.3g} mN"
    )
    if (
        not place_m[::2].any()
        and osculating_chief(world).eccentricity <= NEAR_CIRCULAR_ECCENTRICITY
    ):
        words += f"; roe_m = [0, {place_m[1]:g}, 0, 0, 0, 0] stays on the chief's own orbit"
    if keys.box_m:
        raise InputError(
            f"{words}. A box holds an orbit, and not a position; centre it by roe_m or a shape"
        )
    yield f"The position of {words}." + " The box holds its orbit, and not that position." * is_kept


def _strayed_m(chief: Array, deputy: Array, ratio: float) -> float:
    """In an orbit of two-body motion. Under J2, the mean elements set the ratio of the rates."""
    first, second = elements_from_state(chief), elements_from_state(deputy)
    turns_rad = np.linspace(0, math.tau, _SAMPLES_AN_ORBIT + 1)
    positions_m = relative_state(_round(first, turns_rad), _round(second, ratio * turns_rad))[:, :3]
    return float(np.linalg.norm(positions_m - positions_m[0], axis=1).max())


def _round(orbit: Elements, turns_rad: Array) -> Array:
    return np.array([state_from_elements(orbit._replace(u_rad=orbit.u_rad + x)) for x in turns_rad])


def _hover_m_s2(chief: Elements, place_m: Array) -> float:
    """The mean size of the thrust that cancels the relative acceleration of a deputy at rest."""
    states = _round(chief, np.linspace(0, math.tau, 20 * _SAMPLES_AN_ORBIT, endpoint=False))
    positions_m, velocities_m_s = states[:, :3], states[:, 3:]
    r_m = np.linalg.norm(positions_m, axis=1)
    spin = np.linalg.norm(np.cross(positions_m, velocities_m_s), axis=1) / r_m**2
    spin_rate = -2 * spin * np.sum(positions_m * velocities_m_s, axis=1) / r_m**2
    x, y, z = place_m
    pull = MU_M3_S2 / ((r_m + x) ** 2 + y * y + z * z) ** 1.5
    radial = spin**2 * x + spin_rate * y - pull * (r_m + x) + MU_M3_S2 / r_m**2
    return float(
        np.linalg.norm([radial, (spin**2 - pull) * y - spin_rate * x, pull * z], axis=0).mean()
    )
