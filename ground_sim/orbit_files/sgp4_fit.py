"""Coasts as SGP4 would, for an ephemeris that was made from a TLE."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from sgp4.api import WGS72, Satrec

from flight.orbit import elements_from_state
from flight.vectors import Array
from ground_sim.astro.earth import MU_M3_S2
from ground_sim.astro.offline import brahe
from ground_sim.astro.times import Epoch

_ORIGIN_MJD = 33281.0
_PASSES = 4  # each gains a factor of about J2


def satellite_of(epoch: Epoch, bstar: float, *elements: float) -> Any:
    """From the eccentricity, the perigee, the inclination, the anomaly, the mean motion in
    radians a minute, and the node. SGP4 does not use the rates of the mean motion."""
    satellite = Satrec()
    days = epoch.mjd_as_time_system(brahe.TimeSystem.UTC) - _ORIGIN_MJD
    satellite.sgp4init(WGS72, "i", 0, days, bstar, 0.0, 0.0, *elements)
    return satellite


def coasted_by_sgp4(epoch: Epoch, state_gcrf: Array, times_s: Sequence[float]) -> Array:
    """Finds the mean elements that give the state, and runs them without drag."""
    rotation = np.kron(np.eye(2), brahe.rotation_gcrf_to_teme(epoch))
    mean = wanted = np.array(elements_from_state(rotation @ state_gcrf))
    for _ in range(_PASSES):
        mean = mean + wanted - elements_from_state(_states(epoch, mean, [0.0])[0])
    return np.asarray(_states(epoch, mean, times_s) @ rotation)


def _states(epoch: Epoch, mean: Array, times_s: Sequence[float]) -> Array:
    a_m, u_rad, ex, ey, i_rad, raan_rad = mean.tolist()
    perigee_rad, motion_rad_min = math.atan2(ey, ex), 60 * math.sqrt(MU_M3_S2 / abs(a_m) ** 3)
    elements = math.hypot(ex, ey), perigee_rad, i_rad, u_rad - perigee_rad, motion_rad_min, raan_rad
    satellite = satellite_of(epoch, 0.0, *elements)
    return 1e3 * np.reshape([satellite.sgp4_tsince(t / 60)[1:] for t in times_s], (-1, 6))
