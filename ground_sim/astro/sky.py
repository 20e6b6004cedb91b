"""The shadows of the Earth and the Moon, and the ground stations, as a satellite sees them.

Times are seconds from an epoch, and positions are in that epoch's working frame.
"""

from collections.abc import Callable
from typing import Any

import erfa
import numpy as np

from flight.vectors import Array
from ground_sim.astro.earth import RADIUS_M, RATE_RAD_S
from ground_sim.astro.earth_orientation import oriented_at
from ground_sim.astro.frames import working_from_gcrf
from ground_sim.astro.offline import brahe
from ground_sim.astro.times import Epoch

_SUN_RADIUS_M, _MOON_RADIUS_M = 6.957e8, 1.7374e6
_SUN_AU3_DAY2 = 2.959131e-4  # the gravitational parameter, with the Earth's and the Moon's
_SIDEREAL_YEAR_S = 365.256363 * 86400
_SUN_STEP_S = 6 * 3600.0  # a chord this long turns the Sun by less than 1e-8 rad
_MOON_STEP_S = 600.0  # and one this long moves the Moon by less than 200 m


def sun_m(epoch: Epoch, times_s: Array) -> Array:
    """Geometric. The analytic Sun of brahe is a tenth of a degree off, which moves a shadow's
    edge by seconds."""
    return -_sampled_m(lambda *date: erfa.epv00(*date)[0], _SUN_STEP_S, epoch, times_s)


def moon_m(epoch: Epoch, times_s: Array) -> Array:
    """Geometric, and good to about 30 km."""
    return _sampled_m(erfa.moon98, _MOON_STEP_S, epoch, times_s)


def _sampled_m(model: Callable[..., Any], step_s: float, epoch: Epoch, times_s: Array) -> Array:
    nodes_s = np.arange(times_s.min(), times_s.max() + 2 * step_s, step_s)
    days = epoch.mjd_as_time_system(brahe.TimeSystem.TT) + nodes_s / erfa.DAYSEC
    nodes_m = working_from_gcrf(epoch)[:3, :3] @ (erfa.DAU * model(erfa.DJM0, days)["p"].T)
    return np.array([np.interp(times_s, nodes_s, part_m) for part_m in nodes_m]).T


def sun_ellipse(epoch: Epoch) -> list[float]:
    """The Sun's osculating orbit about the Earth and the Moon together: its mean anomaly and
    rate, its eccentricity, and the directions of its perigee and of a quarter of a turn on."""
    barycentre = erfa.plan94(erfa.DJM0, epoch.mjd_as_time_system(brahe.TimeSystem.TT), 3)
    r, v = (-working_from_gcrf(epoch)[:3, :3] @ barycentre[part] for part in "pv")
    momentum = np.cross(r, v)
    apse = np.cross(v, momentum) / _SUN_AU3_DAY2 - r / np.linalg.norm(r)
    e = float(np.linalg.norm(apse))
    beyond = np.cross(momentum / np.linalg.norm(momentum), apse / e)
    true_rad = np.arctan2(r @ beyond, r @ apse / e)
    mean_rad = true_rad - 2 * e * np.sin(true_rad) + 0.75 * e * e * np.sin(2 * true_rad)
    return [mean_rad, 2 * np.pi / _SIDEREAL_YEAR_S, e, *(apse / e), *beyond]


def sun_longitude_rad(epoch: Epoch) -> float:
    """The mean one, from the equinox of date."""
    centuries = _centuries(epoch)
    return float(erfa.anp(erfa.faf03(centuries) + erfa.faom03(centuries) - erfa.fad03(centuries)))


def moon_arguments(epoch: Epoch) -> list[float]:
    """Its mean elongation, anomaly and argument of latitude."""
    return [argument(_centuries(epoch)) for argument in (erfa.fad03, erfa.fal03, erfa.faf03)]


def _centuries(epoch: Epoch) -> float:
    """From J2000."""
    return float((erfa.DJM0 - erfa.DJ00 + epoch.mjd_as_time_system(brahe.TimeSystem.TT)) / erfa.DJC)


def shadow_depth_rad(epoch: Epoch, times_s: Array, positions_m: Array) -> Array:
    """The angle by which the Earth's disc overlaps the Sun's: positive from the penumbra on."""
    return _overlap_rad(-positions_m, RADIUS_M, sun_m(epoch, times_s) - positions_m)


def moon_shadow_depth_rad(epoch: Epoch, times_s: Array, positions_m: Array) -> Array:
    """The same for the Moon's disc. `positions_m` may hold several positions for each time, along
    a first axis."""
    to_moon_m, to_sun_m = (body(epoch, times_s) - positions_m for body in (moon_m, sun_m))
    return _overlap_rad(to_moon_m, _MOON_RADIUS_M, to_sun_m)


def _overlap_rad(to_body_m: Array, radius_m: float, to_sun_m: Array) -> Array:
    to_body, to_sun = np.linalg.norm(to_body_m, axis=-1), np.linalg.norm(to_sun_m, axis=-1)
    cosine = np.sum(to_body_m * to_sun_m, axis=-1) / (to_body * to_sun)
    radii_rad = np.arcsin(radius_m / to_body) + np.arcsin(_SUN_RADIUS_M / to_sun)
    return np.asarray(radii_rad - np.arccos(np.clip(cosine, -1, 1)))


def elevation_rad(
    epoch: Epoch, times_s: Array, positions_m: Array, site: tuple[float, float, float]
) -> Array:
    """Above the horizon of a site: its longitude and latitude in degrees, and its altitude."""
    site_m, zenith = site_at(epoch, site)
    # In the working frame the Earth turns about z.
    turned = (positions_m[:, 0] + 1j * positions_m[:, 1]) * np.exp(-1j * RATE_RAD_S * times_s)
    sight_m = np.c_[turned.real, turned.imag, positions_m[:, 2]] - site_m
    sines = sight_m @ zenith / np.linalg.norm(sight_m, axis=1)
    return np.asarray(np.arcsin(np.clip(sines, -1, 1)))


def site_at(epoch: Epoch, site: tuple[float, float, float]) -> tuple[Array, Array]:
    """Its position, and its zenith."""
    with oriented_at(epoch):
        to_working = working_from_gcrf(epoch)[:3, :3] @ brahe.rotation_itrf_to_gcrf(epoch)
    foot_m, site_m, top_m = (
        to_working @ brahe.position_geodetic_to_ecef([*site[:2], h], brahe.AngleFormat.DEGREES)
        for h in (0.0, site[2], 1e3)
    )
    return site_m, (top_m - foot_m) / 1e3
