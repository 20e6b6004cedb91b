"""No-thrust windows from the calendar: eclipses, contacts and UTC intervals."""

import math
from collections.abc import Iterator

import numpy as np

from flight import Sky
from flight.config.model import perigee_speed_ratio
from flight.config.schedule import Interval
from flight.orbit import Elements
from flight.vectors import Array, as_vector
from ground_sim.astro.sky import (
    elevation_rad,
    moon_shadow_depth_rad,
    shadow_depth_rad,
    site_at,
    sun_ellipse,
)
from ground_sim.astro.times import parse_epoch
from ground_sim.mission.model_choice import ANY_ORBIT
from ground_sim.scenario.schema import Scenario
from ground_sim.truth.trajectory import Trajectory, positions_at

# The deputy may stray from its planned path: 2 km along the track, and 700 m or more across it.
# Across is what counts where it only grazes the shadow. The angle covers aberration too.
MARGIN_S, MARGIN_RAD = 0.25, 3e-4
_ON_BOARD_RAD = 1e-3  # for the app's Sun, and the field beyond J2
_NOISE_TIMES = 15.0  # five standard deviations, of a latitude that takes the noise three times
_STEP_S = 5.0


def utc_windows(world: Scenario) -> list[Interval]:
    return [
        Interval(*(parse_epoch(edge) - parse_epoch(world.epoch or "") for edge in window))
        for window in world.schedule.no_thrust_utc
    ]


def depths_rad(world: Scenario, times_s: Array, path: Trajectory) -> dict[str, Array]:
    """How far the deputy is within each place where the scenario forbids thrust."""
    epoch, timing = parse_epoch(world.epoch or ""), world.schedule
    positions_m, depths = positions_at(times_s, path.times_s, path.deputy), {}
    if timing.no_thrust_in_eclipse:
        depths["the Earth's shadow"] = shadow_depth_rad(epoch, times_s, positions_m)
        depths["the Moon's shadow"] = moon_shadow_depth_rad(epoch, times_s, positions_m)
    for k, station in enumerate(timing.no_thrust_in_contact):
        site = station.longitude_deg, station.latitude_deg, station.altitude_m
        name = " ".join(filter(None, (f"contact with station {k}", station.name)))
        least_rad = math.radians(station.min_elevation_deg)
        depths[name] = elevation_rad(epoch, times_s, positions_m, site) - least_rad
    return depths


def has_sky_windows(world: Scenario) -> bool:
    return bool(world.schedule.no_thrust_in_eclipse or world.schedule.no_thrust_in_contact)


def sky_for_the_app(world: Scenario, chief: Elements) -> Sky:
    epoch, timing = parse_epoch(world.epoch or ""), world.schedule
    stations = (
        np.r_[
            *site_at(epoch, (s.longitude_deg, s.latitude_deg, s.altitude_m)),
            math.radians(s.min_elevation_deg),
        ]
        for s in timing.no_thrust_in_contact
    )
    return Sky(
        as_vector(sun_ellipse(epoch)) if timing.no_thrust_in_eclipse else None,
        tuple(map(as_vector, stations)),
        _ON_BOARD_RAD + navigation_margin_rad(world, chief),
    )


def navigation_margin_rad(world: Scenario, chief: Elements) -> float:
    """By which the app may misplace the deputy on its orbit."""
    errors = world.errors
    noise_m = errors.position_sigma_m + errors.velocity_sigma_m_s * chief.period_s / math.tau
    gain = perigee_speed_ratio(chief.eccentricity) if world.guidance.model == ANY_ORBIT else 1.0
    return _NOISE_TIMES * gain * (noise_m + float(np.max(errors.roe_sigma_m))) / chief.a_m


def sky_windows(world: Scenario, path: Trajectory, stray_m: float = 0.0) -> list[Interval]:
    """Along a path, and for a deputy that is so much further off it along the track."""
    times_s = np.linspace(0.0, path.times_s[-1], 2 + min(int(path.times_s[-1] / _STEP_S), 10**6))
    speeds_m_s = np.linalg.norm(path.deputy[:, 3:], axis=1)
    speed_m_s = speeds_m_s.min() if world.guidance.model == ANY_ORBIT else speeds_m_s[0]
    margin_s = MARGIN_S + stray_m / float(speed_m_s)
    return [
        Interval(start_s - margin_s, end_s + margin_s)
        for depth_rad in depths_rad(world, times_s, path).values()
        for start_s, end_s in positive_spans(times_s, depth_rad + MARGIN_RAD)
    ]


def positive_spans(times_s: Array, values: Array) -> Iterator[Interval]:
    inside = values > 0
    before = np.flatnonzero(inside[1:] != inside[:-1])
    shares = values[before] / (values[before] - values[before + 1])
    crossings_s = times_s[before] + shares * (times_s[before + 1] - times_s[before])
    edges_s = np.r_[times_s[:1][inside[:1]], crossings_s, times_s[-1:][inside[-1:]]]
    yield from map(Interval._make, edges_s.reshape(-1, 2).tolist())
