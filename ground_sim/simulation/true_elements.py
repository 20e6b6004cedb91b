"""The truth in mean relative elements, in which the target is given."""

import numpy as np

from flight import Model, Navigation
from flight.config.settings import LINEAR_M
from flight.vectors import Array, Vector, as_vector
from ground_sim.simulation.record import Truth
from ground_sim.truth.formation import Formation
from ground_sim.truth.trajectory import Trajectory

_NEAR_CIRCULAR = Model()
_ELLIPSE = 0.1


def true_navigation(
    formation: Formation, time_s: float, along_m: float = 0.0, model: Model = _NEAR_CIRCULAR
) -> Navigation:
    """`along_m` is a recent δλ, which tells how many turns the deputy is ahead."""
    states = formation.states_at(time_s)
    return Navigation.from_states(time_s, *states, model.equatorial).unwrapped(along_m)


def roe_along(trajectory: Trajectory, along_m: float, model: Model = _NEAR_CIRCULAR) -> Array:
    rows = np.empty((len(trajectory.times_s), 6))
    for k, (chief, deputy) in enumerate(zip(trajectory.chief, trajectory.deputy, strict=True)):
        navigation = Navigation.from_states(0.0, chief, deputy, model.equatorial)
        rows[k] = roe_m = navigation.unwrapped(along_m).roe_m
        along_m = roe_m[1]
    return rows


def orbit_means(times_s: Array, roe_m: Array, period_s: float) -> Array:
    """Over the orbit that is centred on each time, or the nearest that the samples cover."""
    areas = np.diff(times_s)[:, None] * (roe_m[1:] + roe_m[:-1] - 2 * roe_m[0]) / 2
    integrals = np.cumsum(np.r_[np.zeros_like(roe_m[:1]), areas], axis=0)
    span_s = min(period_s, float(np.ptp(times_s)))
    from_s = np.clip(times_s - span_s / 2, times_s[0], times_s[-1] - span_s)
    sums = [
        np.interp(from_s + span_s, times_s, c) - np.interp(from_s, times_s, c) for c in integrals.T
    ]
    return np.asarray(roe_m[0] + np.transpose(sums) / span_s)


def truth_of(formation: Formation, along_m: float = 0.0, model: Model = _NEAR_CIRCULAR) -> Truth:
    """Of a flight that has ended."""
    mass_kg, final_m = formation.deputy.body.mass_kg, settled_roe_m(formation, along_m, model)
    new_chiefs_s = tuple(formation.new_chiefs_s)
    return Truth(formation.trajectory, final_m, mass_kg, formation.delta_v_m_s, new_chiefs_s)


def settled_roe_m(formation: Formation, along_m: float, model: Model) -> Vector:
    """A full gravity field leaves a ripple in mean elements, and far from the chief so do J2's
    terms of second order. It is averaged out over the coasting orbit centred on the present.

    The model for any orbit plans for what drag and radiation pressure do within an orbit, so its
    average leaves that in. On an ellipse the ripple lies at the perigee, and is a lasting step."""
    now = true_navigation(formation, formation.time_s, along_m, model)
    smooth = not formation.chief.full and abs(now.roe_m[1]) <= LINEAR_M
    if smooth or now.chief.eccentricity > _ELLIPSE:
        return now.roe_m
    coasting, halves = formation.with_equal_bodies() if model.any_orbit else formation, []
    for sign in (-1, 1):
        half = coasting.coasting_to(formation.time_s + sign * now.chief.period_s / 2)
        samples = np.vstack([now.roe_m, roe_along(half, along_m, model)])
        halves.append(np.trapezoid(samples, axis=0) / len(half.times_s))
    return as_vector(np.mean(halves, axis=0))
