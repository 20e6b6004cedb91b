"""Which model a mission flies, and which kind of relative elements it has."""

import math
from collections.abc import Iterator

from flight import InputError, Model
from flight.orbit import Elements
from ground_sim.astro.sky import sun_longitude_rad
from ground_sim.astro.times import parse_epoch
from ground_sim.mission.legs import has_spirals
from ground_sim.mission.world import BODY_KEYS, bodies, osculating_chief
from ground_sim.scenario.schema import Scenario

ANY_ORBIT = "any-orbit"
NEAR_CIRCULAR_ECCENTRICITY = 0.01
NEAR_CIRCULAR_M = 5e7
EQUATORIAL_DEG, MOST_EQUATORIAL_DEG = 1.0, 45.0
RADIATION_DRIFT_M = 1.0  # of δe in an orbit: more is planned for
_RADIATION_SIGMA_SHARE = 0.25  # of the greater of the two satellites' pressures


def is_equatorial(scenario: Scenario, chief: Elements) -> bool:
    """`chief` is osculating, at the start."""
    tilt_deg, asked = math.degrees(chief.tilt_rad), scenario.chief.equatorial
    lacks_a_node = tilt_deg < EQUATORIAL_DEG - 1e-9
    if asked is False and lacks_a_node:
        raise InputError(
            f"chief.equatorial = false: the chief is {tilt_deg:.3g}° from the equator, and the "
            f"paper's elements need {EQUATORIAL_DEG:g}°; remove the key"
        )
    if asked and tilt_deg > MOST_EQUATORIAL_DEG:
        raise InputError(
            f"chief.equatorial = true: the chief is {tilt_deg:.3g}° from the equator, and those "
            f"elements serve within {MOST_EQUATORIAL_DEG:g}°; remove the key"
        )
    return bool(asked or lacks_a_node)


def with_model(world: Scenario) -> Scenario:
    """The near-circular model is the faster, so it flies all that it can."""
    chief, guidance = osculating_chief(world), world.guidance
    need = next(_needs(world, chief), None)
    if guidance.model == "near-circular" and need:
        raise InputError(f'guidance.model = "near-circular" cannot fly {need}; remove the key')
    pushed = radiation_drift_m(world, chief.period_s) > RADIATION_DRIFT_M
    if not (guidance.model == ANY_ORBIT or (guidance.model is None and (need or pushed))):
        return world
    chosen: dict[str, str | float] = {"model": ANY_ORBIT}
    if "navigation_timeout_s" not in guidance.model_fields_set:
        chosen["navigation_timeout_s"] = max(guidance.navigation_timeout_s, round(chief.period_s))
    return world.model_copy(update={"guidance": guidance.model_copy(update=chosen)})


def _needs(world: Scenario, chief: Elements) -> Iterator[str]:
    if chief.eccentricity > NEAR_CIRCULAR_ECCENTRICITY:
        yield f"an eccentricity above {NEAR_CIRCULAR_ECCENTRICITY}"
    if world.chief.equatorial:
        yield "an equatorial chief"
    if has_spirals(world, chief.period_s):
        yield "a change of altitude"
    if chief.a_m > NEAR_CIRCULAR_M:
        yield f"a semi-major axis beyond {NEAR_CIRCULAR_M / 1e3:,.0f} km"


def model_of(world: Scenario) -> Model:
    if world.guidance.model != ANY_ORBIT:
        return Model()
    if not (world.truth.model == "full" and world.epoch):
        return Model(True, bool(world.chief.equatorial))
    sun_rad = sun_longitude_rad(parse_epoch(world.epoch))
    return Model(True, bool(world.chief.equatorial), radiation_m_s2(world), sun_rad)


def radiation_m_s2(world: Scenario) -> float:
    """Deputy minus chief, from the nominal bodies."""
    chief, deputy = bodies(world)
    return (deputy.radiation_m_s2 - chief.radiation_m_s2) * (world.truth.model == "full")


def radiation_sigma_m_s2(world: Scenario) -> float:
    """For a filter that estimates it. It is sure of nothing but two bodies that are the same."""
    if (asked_m_s2 := world.guidance.radiation_sigma_m_s2) is not None:
        return asked_m_s2
    chief, deputy = bodies(world)
    dispersed = any(key.split(".")[-1] in BODY_KEYS for key in world.dispersions)
    unsure = world.truth.model == "full" and (dispersed or chief != deputy)
    return unsure * _RADIATION_SIGMA_SHARE * max(chief.radiation_m_s2, deputy.radiation_m_s2)


def radiation_drift_m(world: Scenario, period_s: float) -> float:
    greater_m_s2 = max(abs(radiation_m_s2(world)), radiation_sigma_m_s2(world))
    return 1.5 * greater_m_s2 * period_s**2 / math.tau
