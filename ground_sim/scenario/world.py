"""Reads a world: a scenario in which both orbits and both bodies are given as numbers."""

import math

from flight.orbit import Elements
from flight.vectors import Vector, as_vector
from ground_sim.astro.times import parse_epoch
from ground_sim.scenario.schema import Scenario
from ground_sim.truth.forces import Body
from ground_sim.truth.satellite import FullModel

BODY_KEYS = ("mass_kg", "area_m2", "drag_coefficient", "radiation_coefficient")
ELEMENT_KEYS = ("a_km", "u_deg", "ex", "ey", "i_deg", "raan_deg")


def osculating_chief(world: Scenario) -> Elements:
    a_km, u_deg, ex, ey, i_deg, raan_deg = (getattr(world.chief, key) for key in ELEMENT_KEYS)
    return Elements(a_km * 1e3, math.radians(u_deg), ex, ey, *map(math.radians, (i_deg, raan_deg)))


def initial_roe_m(world: Scenario) -> Vector:
    return as_vector(world.deputy.roe_m or ())


def bodies(scenario: Scenario) -> tuple[Body, Body]:
    """The chief's and the deputy's. What the chief leaves out is the same as the deputy's."""
    deputy = [getattr(scenario.deputy, key) for key in BODY_KEYS]
    chief = [getattr(scenario.chief, key) for key in BODY_KEYS]
    filled = [other if own is None else own for own, other in zip(chief, deputy, strict=True)]
    return Body(*filled), Body(*deputy)


def full_model(world: Scenario) -> FullModel | None:
    if world.truth.model != "full" or world.epoch is None:
        return None
    epoch = parse_epoch(world.epoch)
    return FullModel(epoch, world.truth.gravity_degree, world.deputy.specific_impulse_s)
