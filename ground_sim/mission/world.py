"""Reads a world: a scenario in which both orbits and both bodies are given as numbers."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from flight.orbit import (
    Elements,
    deputy_from_roe,
    mean_from_osculating,
    osculating_from_mean,
    state_from_elements,
)
from flight.vectors import Vector, as_vector
from ground_sim.astro.space_weather import FixedActivity
from ground_sim.astro.times import parse_epoch
from ground_sim.mission.chief_burns import timed_burns
from ground_sim.mission.legs import has_spirals
from ground_sim.scenario.schema import ELEMENT_KEYS, Scenario
from ground_sim.truth.forces import Body, mean_drag_m_s2
from ground_sim.truth.formation import Formation
from ground_sim.truth.satellite import FullModel, Satellite

BODY_KEYS = ("mass_kg", "area_m2", "drag_coefficient", "radiation_coefficient", "radiation_area_m2")
_DRAG_SAMPLES, _PERIGEE_SAMPLES = 24, 240
_EVEN_DRAG_ECCENTRICITY = 0.015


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
    if scenario.chief.area_m2 is not None:
        filled[-1] = scenario.chief.radiation_area_m2
    if scenario.chief.virtual:
        filled[1], filled[-1] = 0.0, None
    return Body(*filled), Body(*deputy)


def full_model(world: Scenario) -> FullModel | None:
    if world.truth.model != "full" or world.epoch is None:
        return None
    epoch, truth = parse_epoch(world.epoch), world.truth
    activity = FixedActivity(truth.f107, truth.ap)
    return FullModel(epoch, truth.gravity_degree, world.deputy.specific_impulse_s, activity)


def loses_mass(world: Scenario) -> bool:
    """The j2 model keeps the mass, as the paper does, but for a change of altitude."""
    return world.truth.model == "full" or has_spirals(world, osculating_chief(world).period_s)


def chief_burn_rows(world: Scenario) -> tuple[Vector, ...]:
    """As a request and the truth have them."""
    period_s = mean_from_osculating(osculating_chief(world)).period_s
    return tuple(timed.burn.row for timed in timed_burns(world, period_s))


def satellites(world: Scenario) -> tuple[Satellite, Satellite]:
    """The chief and the deputy, at time zero."""
    chief, full = osculating_chief(world), full_model(world)
    equatorial = bool(world.chief.equatorial)
    mean = deputy_from_roe(
        mean_from_osculating(chief, equatorial), initial_roe_m(world), equatorial
    )
    deputy = osculating_from_mean(mean, equatorial)
    chief_body, deputy_body = bodies(world)
    specific_impulse_s = world.deputy.specific_impulse_s if loses_mass(world) else None
    return (
        Satellite(state_from_elements(chief), chief_body, full, burns=chief_burn_rows(world)),
        Satellite(state_from_elements(deputy), deputy_body, full, specific_impulse_s),
    )


def flown(world: Scenario, burns: Iterable[Sequence[Any]], end_s: float) -> Formation:
    """Each burn is its start, its end and its thrust."""
    formation = Formation(*satellites(world))
    for start_s, off_s, thrust_rtn_n, *_ in burns:
        formation.burn(start_s, off_s, as_vector(thrust_rtn_n))
    formation.coast(end_s)
    return formation


def drags_m_s2(world: Scenario, orbit: Elements) -> list[float]:
    """The chief's and the deputy's, averaged round an orbit."""
    if not (full := full_model(world)):
        return [0.0, 0.0]
    latitudes_rad, weights = np.linspace(-np.pi, np.pi, _DRAG_SAMPLES, endpoint=False), None
    if (e := orbit.eccentricity) > _EVEN_DRAG_ECCENTRICITY:  # even steps of the eccentric anomaly
        anomalies_rad = np.linspace(-np.pi, np.pi, _PERIGEE_SAMPLES, endpoint=False)
        latitudes_rad = anomalies_rad - e * np.sin(anomalies_rad) + math.atan2(orbit.ey, orbit.ex)
        weights = 1 - e * np.cos(anomalies_rad)
        orbits = [osculating_from_mean(orbit._replace(u_rad=u_rad)) for u_rad in latitudes_rad]
    else:
        orbits = [orbit._replace(u_rad=u_rad) for u_rad in latitudes_rad]
    states = [state_from_elements(each) for each in orbits]
    return [mean_drag_m_s2(b, states, full.epoch, full.activity, weights) for b in bodies(world)]
