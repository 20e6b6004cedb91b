"""Between mean relative elements, states in the chief's RTN frame, and shapes."""

import cmath
import math

import numpy as np
from numpy.typing import ArrayLike

from flight.orbit import (
    Elements,
    chief_and_roe,
    deputy_from_roe,
    elements_from_state,
    mean_from_state,
    roe_from_elements,
    state_from_elements,
    state_from_mean,
)
from flight.vectors import Array, Vector
from ground_sim.astro.rtn import inertial_state, relative_state
from ground_sim.mission.model_choice import NEAR_CIRCULAR_ECCENTRICITY
from ground_sim.scenario.relative_orbits import Helix, ProjectedCircle


def roe_of_state(chief_eci: Array, state_rtn: Array, equatorial: bool) -> Vector:
    return chief_and_roe(chief_eci, inertial_state(chief_eci, state_rtn), equatorial)[1]


def state_of_roe(chief_eci: Array, roe_m: ArrayLike, equatorial: bool) -> Array:
    """In the chief's rotating frame, with the short-period motion of J2. Stacks give a stack."""
    pairs = zip(np.atleast_2d(chief_eci), np.atleast_2d(np.asarray(roe_m)), strict=True)
    means = (deputy_from_roe(mean_from_state(x, equatorial), roe, equatorial) for x, roe in pairs)
    deputy_eci = np.reshape([state_from_mean(mean, equatorial) for mean in means], chief_eci.shape)
    return relative_state(chief_eci, deputy_eci)


def roe_of_shape(chief: Elements, shape: Helix | ProjectedCircle, equatorial: bool) -> Vector:
    """`chief` is mean. At any eccentricity, R and N each span twice their amplitude."""
    phase_rad = math.radians(shape.phase_deg)
    if equatorial:  # there is no node, so the phase counts from the x axis
        phase_rad += math.copysign(1.0, math.cos(chief.i_rad)) * chief.raan_rad
    if isinstance(shape, Helix):
        radial_m, radial_rad = shape.radial_m, phase_rad + math.pi
        normal_m, normal_rad = shape.normal_m, phase_rad - math.pi / 2
    else:
        radial_m, radial_rad = shape.radius_m / 2, phase_rad
        normal_m, normal_rad = shape.radius_m, phase_rad
    orbit = _with_radial_motion(chief, radial_m, radial_rad)
    if chief.eccentricity > NEAR_CIRCULAR_ECCENTRICITY:  # a lead in time would add to R
        turned = complex(orbit.ex, orbit.ey) * cmath.rect(1.0, shape.along_m / chief.a_m)
        orbit = orbit._replace(ex=turned.real, ey=turned.imag)
    state = state_from_elements(orbit)
    deputy = elements_from_state(_with_normal_motion(chief, state, normal_m, normal_rad))
    _, along_m, *vectors_m = roe_from_elements(chief, deputy, equatorial)
    return 0.0, *(round(x_m, 6) + 0.0 for x_m in (along_m + shape.along_m, *vectors_m))


def _with_radial_motion(chief: Elements, amplitude_m: float, phase_rad: float) -> Elements:
    """R = amplitude · sin(θ + phase), where θ is the true argument of latitude. To first order,
    R = −a δe cos f + a e δM sin f / η, with η² = 1 − e²; and δω = −δM leaves δλ at zero."""
    perigee_rad, eta = math.atan2(chief.ey, chief.ex), math.sqrt(1 - chief.eccentricity**2)
    angle_rad = perigee_rad + phase_rad
    from_perigee = (
        -amplitude_m / chief.a_m * complex(math.sin(angle_rad), eta * math.cos(angle_rad))
    )
    change = from_perigee * cmath.rect(1.0, perigee_rad)
    return chief._replace(ex=chief.ex + change.real, ey=chief.ey + change.imag)


def _with_normal_motion(
    chief: Elements, state: Array, amplitude_m: float, phase_rad: float
) -> Array:
    """Tilts an orbit about the line at θ = −phase, so that N = r · tilt · sin(θ + phase)."""
    circle = chief._replace(u_rad=-phase_rad, ex=0.0, ey=0.0)
    axis = state_from_elements(circle)[:3] / chief.a_m
    along_the_axis = chief.ex * math.cos(phase_rad) - chief.ey * math.sin(phase_rad)
    sine = min(amplitude_m / (chief.a_m * math.sqrt(1 - along_the_axis**2)), 1.0)
    vectors, cosine = state.reshape(2, 3), math.sqrt(1 - sine * sine)
    kept = (1 - cosine) * np.outer(vectors @ axis, axis)
    return np.asarray(cosine * vectors + sine * np.cross(axis, vectors) + kept).ravel()
