"""No-thrust windows from the calendar: eclipses, contacts and UTC intervals."""

import math
from collections.abc import Iterator

import numpy as np

from flight.orbit import rtn_from_eci
from flight.orbit.earth import RADIUS_M
from flight.schedule import Interval
from flight.vectors import Array
from ground_sim.astro.frames import working_from_gcrf
from ground_sim.astro.offline import brahe
from ground_sim.astro.times import parse_epoch
from ground_sim.scenario.schema import Scenario, Station
from ground_sim.truth.formation import satellites
from ground_sim.truth.satellite import steps
from ground_sim.truth.trajectory import positions_at

MARGIN_S = 0.25  # added at each edge; the deputy may stray 2 km along its track from the plan
_STEP_S = 5.0
_SUN_STEP_S = 3600.0
_SUN_RADIUS_M = 6.957e8
_EARTH_RATE_RAD_S = 7.2921151467e-5


def utc_windows(world: Scenario) -> list[Interval]:
    return [
        Interval(*(parse_epoch(edge) - parse_epoch(world.epoch or "") for edge in window))
        for window in world.schedule.no_thrust_utc
    ]


class Sky:
    """What the deputy sees of the Sun and the ground stations, on its coasting path or near it."""

    def __init__(self, world: Scenario, end_s: float) -> None:
        self._timing = world.schedule
        self._epoch = parse_epoch(world.epoch or "")
        self._rotation = working_from_gcrf(self._epoch)[:3, :3]
        _, deputy = satellites(world)
        nodes_s = steps(0.0, end_s)
        self._coasting = np.r_[0.0, nodes_s], np.vstack([deputy.state, deputy.path(nodes_s)])
        self.times_s = np.linspace(0.0, end_s, 2 + int(end_s / _STEP_S))

    def windows(self, offsets_rtn_m: Array | None = None) -> list[Interval]:
        """`offsets_rtn_m` move the deputy off its coasting path, at each of `times_s`."""
        positions_m = self._positions_m(offsets_rtn_m)
        depths = [self._shadow(positions_m)] if self._timing.no_thrust_in_eclipse else []
        depths += [self._height(positions_m, site) for site in self._timing.no_thrust_in_contact]
        return [window for depth in depths for window in _positive(self.times_s, depth)]

    def _positions_m(self, offsets_rtn_m: Array | None) -> Array:
        nodes_s, states = self._coasting
        if offsets_rtn_m is None:
            return positions_at(self.times_s, nodes_s, states)
        # Along the track an offset is a shift in time, which follows the orbit's curve.
        times_s = self.times_s + offsets_rtn_m[:, 1] / np.linalg.norm(states[0, 3:])
        here_m, ahead_m = (positions_at(times_s + lead_s, nodes_s, states) for lead_s in (0, 1))
        axes = rtn_from_eci(np.c_[here_m, ahead_m - here_m])
        return np.asarray(here_m + np.einsum("kij,ki->kj", axes, offsets_rtn_m * [1, 0, 1]))

    def _shadow(self, positions_m: Array) -> Array:
        """The angle by which the Earth's disc overlaps the Sun's. Penumbra counts as eclipse."""
        nodes_s = np.arange(0.0, self.times_s[-1] + _SUN_STEP_S, _SUN_STEP_S)
        suns_m = self._rotation @ np.array([brahe.sun_position(self._epoch + t) for t in nodes_s]).T
        to_sun_m = np.array([np.interp(self.times_s, nodes_s, x) for x in suns_m]).T - positions_m
        to_earth, to_sun = np.linalg.norm(positions_m, axis=1), np.linalg.norm(to_sun_m, axis=1)
        cosine = -np.sum(positions_m * to_sun_m, axis=1) / (to_earth * to_sun)
        radii_rad = np.arcsin(RADIUS_M / to_earth) + np.arcsin(_SUN_RADIUS_M / to_sun)
        return np.asarray(radii_rad - np.arccos(np.clip(cosine, -1, 1)))

    def _height(self, positions_m: Array, station: Station) -> Array:
        """The sine of the elevation, less that of the station's least."""
        place = [station.longitude_deg, station.latitude_deg]
        foot_m, site_m, top_m = (
            self._rotation
            @ brahe.position_itrf_to_gcrf(
                self._epoch, brahe.position_geodetic_to_ecef([*place, h], brahe.AngleFormat.DEGREES)
            )
            for h in (0.0, station.altitude_m, 1e3)
        )
        # In the working frame the Earth turns about z.
        turned = (positions_m[:, 0] + 1j * positions_m[:, 1]) * np.exp(
            -1j * _EARTH_RATE_RAD_S * self.times_s
        )
        sight_m = np.c_[turned.real, turned.imag, positions_m[:, 2]] - site_m
        sines = sight_m @ (top_m - foot_m) / (1e3 * np.linalg.norm(sight_m, axis=1))
        return np.asarray(sines - math.sin(math.radians(station.min_elevation_deg)))


def _positive(times_s: Array, values: Array) -> Iterator[Interval]:
    inside = values > 0
    before = np.flatnonzero(inside[1:] != inside[:-1])
    shares = values[before] / (values[before] - values[before + 1])
    crossings_s = times_s[before] + shares * (times_s[before + 1] - times_s[before])
    edges_s = np.r_[times_s[:1][inside[:1]], crossings_s, times_s[-1:][inside[-1:]]]
    for start_s, end_s in edges_s.reshape(-1, 2).tolist():
        yield Interval(start_s - MARGIN_S, end_s + MARGIN_S)
