"""The paper's stand-ins for the sensors and the actuator. Each has its own random stream."""

import math

import numpy as np

from flight import Command, Navigation
from flight.attitude import rotate
from flight.messages import OFF, Firing
from flight.orbit import elements_from_state, state_from_elements
from flight.vectors import Vector, as_vector
from ground_sim.random_streams import Streams
from ground_sim.scenario.schema import Scenario


class Sensors:
    def __init__(self, world: Scenario, streams: Streams) -> None:
        errors = world.errors
        self._state_sigmas = np.repeat([errors.position_sigma_m, errors.velocity_sigma_m_s], 3)
        self._roe_sigma_m = errors.roe_sigma_m
        self._absolute = streams.named("absolute navigation")
        self._relative = streams.named("relative navigation")

    def measure(self, truth: Navigation) -> Navigation:
        """The chief's mean elements get their noise as a Cartesian state."""
        noise = self._state_sigmas * self._absolute.standard_normal(6)
        chief = elements_from_state(state_from_elements(truth.chief) + noise)
        roe_m = truth.roe_m + self._roe_sigma_m * self._relative.standard_normal(6)
        return Navigation(truth.time_s, chief, as_vector(roe_m))


class Thruster:
    def __init__(self, world: Scenario, nominal: Scenario, streams: Streams) -> None:
        self._max_thrust_n = nominal.deputy.max_thrust_mN / 1e3
        rating = world.deputy.max_thrust_mN / nominal.deputy.max_thrust_mN
        self._scale = world.truth.thrust_scale * rating
        about_y, about_z = map(math.radians, world.truth.misalignment_deg)
        self._mounting = _turn((0.0, about_y, about_z), math.hypot(about_y, about_z))
        self._pointing_rad = math.radians(world.errors.pointing_arcsec / 3600)
        self._pointing = streams.named("pointing")

    def deliver(self, command: Command, health: float) -> Firing:
        """What a firing gives: saturated, scaled, misaligned, and turned about a random axis."""
        firing = command.firing
        *axis, share = self._pointing.standard_normal(4).tolist()
        size_n = min(math.hypot(*firing.thrust_rtn_n), self._max_thrust_n) * self._scale * health
        if size_n == 0:
            return Firing(firing.start_s, firing.end_s, OFF)
        aimed_n = rotate(command.slew.attitude, rotate(self._mounting, (size_n, 0.0, 0.0)))
        error = _turn(tuple(axis), share * self._pointing_rad)
        return Firing(firing.start_s, firing.end_s, rotate(error, aimed_n))


def _turn(axis: Vector, angle_rad: float) -> Vector:
    scale = math.sin(angle_rad / 2) / (math.hypot(*axis) or 1.0)
    return math.cos(angle_rad / 2), *(scale * part for part in axis)
