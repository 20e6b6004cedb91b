"""Changes of altitude: which can be flown, and what the app is told of the air on the way."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from flight import Config, InputError
from flight.config.legs import ALTITUDE_DATUM_M
from flight.kernel import Request
from flight.orbit import Elements
from flight.vectors import Vector
from ground_sim.mission import model_limits
from ground_sim.mission.world import drags_m_s2
from ground_sim.scenario.schema import Scenario

_DRAG_STEP_M, _MOST_DRAG_ROWS = 25e3, 40


def _setting(name: str, altitude_m: float) -> str:
    return f"{name}.altitude_km = {altitude_m / 1e3:g}"


def check_altitudes(world: Scenario, chief: Elements) -> Iterator[str]:
    """Refuses by name what cannot be flown, and yields warnings. `chief` is mean."""
    for name, altitude_m in world.altitudes_m.items():
        model_limits.check_altitude(_setting(name, altitude_m), altitude_m, chief.eccentricity)
        if conflict := next(_conflicts(world), None):
            raise InputError(f"{_setting(name, altitude_m)}: {conflict}")
    for (before, first), (name, leg) in pairwise(world.every_leg.items()):
        follows = first.altitude_km and not (leg.altitude_km or name.endswith(".legs[0]"))
        if follows and (lack := _lack_of_a_chief(world)):
            raise InputError(f"{name} is relative to the orbit that {before} reaches, {lack}")
    sides = {ALTITUDE_DATUM_M + altitude_m > chief.a_m for altitude_m in world.altitudes_m.values()}
    if len(sides) > 1 and not world.chief.virtual:
        yield (
            "the deputy comes back through the chief's altitude; that pass is judged, but not "
            "planned for"
        )


def _conflicts(world: Scenario) -> Iterator[str]:
    if world.schedule.phases or world.schedule.burns_s:
        yield "schedule.phases and burns_s cannot serve; give burn_orbits, or neither"
    if world.operations and world.operations.approval_s:
        yield "its cycles follow each other at once, so remove operations.approval_s"


def _lack_of_a_chief(world: Scenario) -> str | None:
    if not world.chief.virtual:
        return "which only a virtual chief can become; set chief.virtual = true"
    if world.navigation and world.navigation.ephemeris:
        return "which no ephemeris has foreseen; remove navigation.ephemeris"
    return None


def _span_m(world: Scenario, chief: Elements) -> tuple[float, float]:
    """The least and the greatest semi-major axis."""
    legs = world.every_leg.values()
    heights_m = [roe_m[0] for roe_m in (world.deputy.roe_m, *(x.roe_m for x in legs)) if roe_m]
    sizes_m = [chief.a_m, *(ALTITUDE_DATUM_M + x_m for x_m in world.altitudes_m.values())]
    return min(sizes_m) + min([0.0, *heights_m]), max(sizes_m) + max([0.0, *heights_m])


def highest_m(world: Scenario, chief: Elements) -> float:
    """The deputy's greatest distance from the Earth's centre, with room for its δe."""
    return _span_m(world, chief)[1] * (1.01 + chief.eccentricity)


def drag_table(world: Scenario, chief: Elements) -> tuple[Vector, ...]:
    """As `flight.Model.drags`."""
    if not world.altitudes_m or world.truth.model != "full":
        return ()
    low_m, high_m = _span_m(world, chief)
    count = min(1 + math.ceil((high_m - low_m) / _DRAG_STEP_M), _MOST_DRAG_ROWS)
    altitudes_m = np.geomspace(low_m - ALTITUDE_DATUM_M, high_m - ALTITUDE_DATUM_M, count).tolist()
    return tuple(
        (x_m, drags_m_s2(world, chief._replace(a_m=ALTITUDE_DATUM_M + x_m))[1])
        for x_m in altitudes_m
    )


def at_altitude(config: Config, request: Request, altitude_m: float) -> Request:
    """With the orbit that is reached there as its chief."""
    chief = request.chief._replace(a_m=ALTITUDE_DATUM_M + altitude_m)
    return request.changed(chief=chief, drag_m_s2=config.model.drag_m_s2(altitude_m))
