"""Navigation on a change of altitude, when the chief is left behind.

The filter then works about an orbit of the app's own, which moves to the deputy after each
measurement. Only δe stays: it holds what the thrust has done to the eccentricity, and guidance
undoes that. What the field does to the eccentricity goes into the orbit, and is left as it is.
"""

import math
from dataclasses import replace

from flight.config import Config
from flight.config.legs import ALTITUDE_DATUM_M
from flight.config.pointing import NEIGHBOURS
from flight.kernel import AnyOrbit
from flight.kernel.filter import Estimate
from flight.messages import Navigation
from flight.navigation.chief_states import left_out_m_s2
from flight.orbit import Elements, deputy_from_roe, roe_from_elements
from flight.vectors import Vector, norm

_CLEAR_M = 2e3  # beyond the sphere and the rules of the chief
_SECOND_ORDER_M = 10.0  # the ripple that J2 leaves in the mean elements of a low orbit
_DRAG_SIGMA_SHARE = 0.4
# Over the ripple of δa: that of each element, and its random walk in an orbit.
_RIPPLES, _WALKS = (1.0, 8.0, 4.0, 4.0, 4.0, 4.0), (0.005, 10.0, 1.0, 1.0, 1.0, 2.0)
_NOISES = 1.0, 10.0, 1.0, 1.0, 1.0, 1.0  # over that of the semi-major axis


def without_the_chief(config: Config) -> Config:
    """The configuration of a deputy that is alone."""
    unconstrained = {"keep_out_m": 0.0, "keep_out_margin_m": 0.0, "passive_safety_s": 0.0}
    rules = tuple(rule for rule in config.pointing.rules if rule.of != NEIGHBOURS)
    return replace(
        config,
        guidance=replace(config.guidance, use_filter=True, **unconstrained),  # type: ignore[arg-type]
        uncertainty=replace(config.uncertainty, radiation_m_s2=0.0, correlation_s=0.0),
        pointing=replace(config.pointing, rules=rules),
        model=replace(config.model, radiation_m_s2=0.0),
    )


def has_left_the_chief(config: Config, estimate: Estimate, altitude_m: float) -> bool:
    """Whether no sphere and no rule can matter on the way to an altitude."""
    reaches_m = [rule.within_m for rule in config.pointing.rules if rule.of == NEIGHBOURS]
    if not (reach_m := max([config.guidance.keep_out_m, *reaches_m])):
        return True
    da_m, along_m, ex_m, ey_m, *_ = estimate.roe_m
    outwards = da_m * (ALTITUDE_DATUM_M + altitude_m - estimate.chief.a_m) > 0
    swing_m = 2 * norm((ex_m, ey_m)) / (1 - estimate.eccentricity)
    apart = abs(da_m) * (1 - estimate.eccentricity) > reach_m + swing_m + _CLEAR_M
    return (outwards and apart) or abs(along_m) > config.linear_m


def orbit_of(chief: AnyOrbit) -> Elements:
    return Elements(chief.a_m, chief.u_rad, chief.ex, chief.ey, chief.i_rad, chief.raan_rad)


def deputy_of(config: Config, estimate: Estimate, roe_m: Vector | None = None) -> Elements:
    chief = orbit_of(AnyOrbit(*estimate.chief))
    return deputy_from_roe(chief, roe_m or estimate.roe_m, config.model.equatorial)


def about(config: Config, estimate: Estimate, navigation: Navigation) -> Navigation:
    """The same deputy, relative to the estimate's orbit."""
    equatorial, time_s = config.model.equatorial, navigation.time_s
    own = orbit_of(AnyOrbit(*estimate.chief).at(time_s))
    deputy = deputy_from_roe(navigation.chief, navigation.roe_m, equatorial)
    return Navigation(time_s, own, roe_from_elements(own, deputy, equatorial))


def sigmas_m(config: Config, estimate: Estimate, relative_m: Vector) -> Vector:
    """Of such a measurement. The ripple of the field no longer cancels against the chief's."""
    ripple_m, noise_m = _ripple_m(config, estimate), config.uncertainty.orbit_m
    parts = zip(relative_m, _RIPPLES, _NOISES, strict=True)
    return tuple(norm((own_m, a * ripple_m, b * noise_m)) for own_m, a, b in parts)


def walks_m(config: Config, estimate: Estimate, span_s: float) -> Vector:
    """On an ellipse, δa keeps a part of its ripple at each perigee."""
    orbits = span_s / orbit_of(AnyOrbit(*estimate.chief)).period_s
    size_m = _ripple_m(config, estimate) * math.sqrt(orbits)
    of_a, *others = _WALKS
    return tuple(share * size_m for share in (of_a + 0.3 * estimate.eccentricity, *others))


def _ripple_m(config: Config, estimate: Estimate) -> float:
    a_m, n = estimate.chief.a_m, math.tau / orbit_of(AnyOrbit(*estimate.chief)).period_s
    near = 1 - estimate.eccentricity
    field_m = left_out_m_s2(config, a_m * near) * near / (n * n)
    return field_m + _SECOND_ORDER_M / (near * near)


def drag_of(config: Config, orbit: Elements) -> tuple[float, float]:
    """The nominal one, and its standard deviation."""
    drag_m_s2 = config.model.drag_m_s2(orbit.a_m - ALTITUDE_DATUM_M)
    return drag_m_s2, _DRAG_SIGMA_SHARE * abs(drag_m_s2)


def moved_to_the_deputy(config: Config, predicted: Estimate, updated: Estimate) -> Estimate:
    """`predicted` is the estimate whose δe is the thrust's doing."""
    da_m, along_m, ex_m, ey_m, *tilt_m = updated.roe_m
    by_m = da_m, along_m, ex_m - predicted.roe_m[2], ey_m - predicted.roe_m[3], *tilt_m
    orbit = deputy_of(config, updated, by_m)
    (now_m_s2, _), (before_m_s2, _) = (
        drag_of(config, each) for each in (orbit, orbit_of(AnyOrbit(*updated.chief)))
    )
    chief = AnyOrbit(*config.model.chief(updated.time_s, orbit))
    return updated.moved(chief, by_m, now_m_s2 / before_m_s2 if before_m_s2 else 1.0)
