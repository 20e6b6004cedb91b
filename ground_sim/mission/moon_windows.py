"""The Moon's shadow, for a mission whose app works out only the Earth's.

Its path is not known beforehand. So a window lasts while the shadow touches any part of the chief's
orbit in which the deputy could be by then.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from flight.config.schedule import Interval
from flight.orbit import Elements, elements_after, state_from_elements
from flight.vectors import Array, Vector
from ground_sim.astro.rtn import rtn_from_eci
from ground_sim.astro.sky import moon_shadow_depth_rad
from ground_sim.astro.times import Epoch
from ground_sim.mission.no_thrust_windows import MARGIN_RAD, positive_spans
from ground_sim.truth.trajectory import positions_at

_MOON_M = 3.5e8  # at its nearest
_SEARCH_STEP_S, _STEP_S, _PLACES = 1800.0, 10.0, 73
_NODE_STEP_S = 200.0
_SEARCH_RAD = 0.01  # more than the shadow moves in one step of the search
_LATERAL_M = 50e3  # for the ripple of J2, and the gaps between the places
# How far the prediction may be off: a share of the distance flown, a share of the node's drift,
# and a multiple of the drag of the epoch.
_DISTANCE_SHARE, _NODE_RAD_S, _DRAG_TIMES = 1e-4, 1e-8, 3.0


def moon_windows(
    epoch: Epoch,
    end_s: float,
    chief: Elements,
    orbits_m: Sequence[Vector],
    drag_m_s2: float,
    any_orbit: bool = False,
) -> Iterator[Interval]:
    """`chief` is mean, and `orbits_m` are the relative orbits that the deputy visits."""
    sizes_m = np.abs(orbits_m).max(axis=0)
    off_circle_m = 2 * chief.a_m * chief.eccentricity * (not any_orbit)
    lateral_m = _LATERAL_M + off_circle_m + 2 * sizes_m[[0, 2, 3, 4, 5]].sum()
    highest_m = chief.a_m * (1 + chief.eccentricity * any_orbit)
    alongs_m = [roe_m[1] for roe_m in orbits_m]
    for near in _near_the_shadow(epoch, end_s, highest_m):
        times_s = np.arange(near.start_s, near.end_s + _STEP_S, _STEP_S)
        flown_m = math.tau * chief.a_m * near.end_s / chief.period_s
        uncertainty_m = _DISTANCE_SHARE * flown_m + _DRAG_TIMES * 1.5 * drag_m_s2 * near.end_s**2
        first_rad = (min(alongs_m) - uncertainty_m) / chief.a_m
        last_rad = min((max(alongs_m) + uncertainty_m) / chief.a_m, first_rad + math.tau)
        places_m = _places_m(chief, times_s, np.linspace(first_rad, last_rad, _PLACES), any_orbit)
        margin_rad = MARGIN_RAD + (lateral_m + _NODE_RAD_S * near.end_s * highest_m) / _MOON_M
        depth_rad = moon_shadow_depth_rad(epoch, times_s, places_m).max(axis=0)
        yield from positive_spans(times_s, depth_rad + margin_rad)


def moon_windows_within(epoch: Epoch, end_s: float, radius_m: float) -> Iterator[Interval]:
    """For a deputy that may be anywhere within a distance of the Earth's centre."""
    for near in _near_the_shadow(epoch, end_s, radius_m):
        times_s = np.arange(near.start_s, near.end_s + _STEP_S, _STEP_S)
        at_the_centre_rad = moon_shadow_depth_rad(epoch, times_s, np.zeros(3))
        yield from positive_spans(times_s, at_the_centre_rad + radius_m / _MOON_M + MARGIN_RAD)


def _near_the_shadow(epoch: Epoch, end_s: float, radius_m: float) -> Iterator[Interval]:
    times_s = np.arange(0.0, end_s + _SEARCH_STEP_S, _SEARCH_STEP_S)
    at_the_centre_rad = moon_shadow_depth_rad(epoch, times_s, np.zeros(3))
    yield from positive_spans(times_s, at_the_centre_rad + radius_m / _MOON_M + _SEARCH_RAD)


def _places_m(chief: Elements, times_s: Array, aheads_rad: Array, any_orbit: bool) -> Array:
    """For each angle ahead of the chief, the position at each time."""
    if any_orbit:  # a deputy that is ahead is where the chief will be
        later_s = np.add.outer(aheads_rad * chief.period_s / math.tau, times_s)
        nodes_s = np.arange(later_s.min(), later_s.max() + 2 * _NODE_STEP_S, _NODE_STEP_S)
        path = [state_from_elements(elements_after(chief, t, True)) for t in nodes_s.tolist()]
        return positions_at(later_s.ravel(), nodes_s, np.array(path)).reshape(*later_s.shape, 3)
    states = np.array([state_from_elements(elements_after(chief, t)) for t in times_s.tolist()])
    axes = rtn_from_eci(states)
    directions = np.multiply.outer(np.cos(aheads_rad), axes[:, 0])
    directions += np.multiply.outer(np.sin(aheads_rad), axes[:, 1])
    return np.asarray(chief.a_m * directions)
