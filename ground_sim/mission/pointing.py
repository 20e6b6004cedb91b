"""From `[[pointing]]` and `[idle_attitude]` to what the app is told, with margins for errors."""

import math

from flight import Pointing, PointingRule
from flight.config.pointing import EARTH, MOON, NEIGHBOURS, SUN
from flight.orbit import Elements
from flight.quaternions import X_AXIS, unit
from flight.vectors import Vector, as_vector
from ground_sim.astro.sky import moon_arguments, sun_ellipse
from ground_sim.astro.times import parse_epoch
from ground_sim.mission.model_choice import ANY_ORBIT
from ground_sim.mission.no_thrust_windows import navigation_margin_rad
from ground_sim.scenario.schema import Scenario

_SIGMAS = 5.0
# What the app's models leave out: the short-period terms of J2, and those of the Moon's orbit.
_MODEL_DEG = {SUN: 0.15, MOON: 0.65, EARTH: 0.05, NEIGHBOURS: 0.6}
_NEIGHBOUR_RAD = 4.0  # times the chief's eccentricity, which the map to position leaves out
# For each metre from the Earth: the Sun's parallax, and the change of the Moon's with its distance.
_PARALLAX_RAD_M = {SUN: 1 / 1.47e11, MOON: 0.1 / 3.85e8}


def thrust_axis_of(world: Scenario) -> Vector:
    return unit(as_vector(world.deputy.thrust_axis)) if world.deputy.thrust_axis else X_AXIS


def margin_rad(world: Scenario, of: str, chief: Elements) -> float:
    """For the pointing error, the navigation of the orbit, and the app's models."""
    errors_rad = _SIGMAS * math.radians(world.errors.pointing_arcsec / 3600)
    errors_rad += navigation_margin_rad(world, chief) + math.radians(_MODEL_DEG[of])
    if world.guidance.model == ANY_ORBIT:
        return min(
            errors_rad + _PARALLAX_RAD_M.get(of, 0) * chief.a_m * (1 + chief.eccentricity), 1
        )
    return min(errors_rad + _NEIGHBOUR_RAD * chief.eccentricity * (of == NEIGHBOURS), 1.0)


def pointing_for_the_app(world: Scenario, chief: Elements) -> Pointing:
    rules = tuple(
        PointingRule(
            as_vector(rule.axis),
            rule.of,
            math.radians(rule.angle_deg),
            rule.keeps_out,
            margin_rad(world, rule.of, chief),
            rule.within_m or 0.0,
            name,
        )
        for name, rule in world.named_rules.items()
    )
    idle = world.idle_attitude.for_the_app() if world.idle_attitude else None
    if world.epoch is None or not (rules or idle):
        return Pointing(rules, idle)
    epoch = parse_epoch(world.epoch)
    return Pointing(rules, idle, as_vector(sun_ellipse(epoch)), as_vector(moon_arguments(epoch)))
