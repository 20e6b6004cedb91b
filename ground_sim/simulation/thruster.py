"""The thruster: what a commanded firing really gives."""

import math

from flight import Command
from flight.messages import OFF, Firing
from flight.quaternions import IDENTITY, frame_along, product, rotate
from flight.vectors import Vector
from ground_sim.mission.pointing import thrust_axis_of
from ground_sim.mission.random_streams import Streams
from ground_sim.scenario.schema import Scenario
from ground_sim.simulation.body import Body
from ground_sim.simulation.faults import Injector
from ground_sim.simulation.record import Burn

_ROUNDING_S = 1e-5


class Thruster:
    def __init__(
        self, world: Scenario, nominal: Scenario, streams: Streams, faults: Injector
    ) -> None:
        self.burns: list[Burn] = []
        self._faults = faults
        self._body = Body(world.deputy)
        self._warm_up_s, self._powered_s = world.deputy.warm_up_s or 0.0, math.inf
        self._delivered = Firing(-math.inf, -math.inf)
        self._max_thrust_n = nominal.deputy.max_thrust_mN / 1e3
        rating = world.deputy.max_thrust_mN / nominal.deputy.max_thrust_mN
        self._scale = world.truth.thrust_scale * rating
        about_y, about_z = map(math.radians, world.truth.misalignment_deg)
        misaligned = _turn((0.0, about_y, about_z), math.hypot(about_y, about_z))
        self._mounting, self._error = (
            product(frame_along(thrust_axis_of(world)), misaligned),
            IDENTITY,
        )
        self._pointing_rad = math.radians(world.errors.pointing_arcsec / 3600)
        self._pointing = streams.named("pointing")

    def actuate(self, command: Command, start_s: float, end_s: float) -> Burn | None:
        """The burn so far, if the command fires between two times. It gets its errors once,
        however many cycles fall within it."""
        self._body.follow(command, start_s, end_s)
        firing = command.firing
        asked_s = firing.start_s if command.power_on_s is None else command.power_on_s
        if not firing.on or asked_s > end_s:
            self._powered_s = math.inf
            return None
        resumed = firing.start_s == self._delivered.start_s
        if not resumed and (
            self._powered_s <= self._delivered.start_s or self._powered_s > asked_s
        ):
            self._powered_s = max(asked_s, start_s)
        lit_s = max(firing.start_s, self._powered_s + self._warm_up_s - _ROUNDING_S)
        if not (part := firing.between(max(start_s, lit_s), end_s)).on:
            return None
        if not resumed:
            self._delivered = self._deliver(command, self._faults.thruster_health(firing))
        if not self._delivered.on:
            return None
        if resumed:
            self.burns.pop()
        readiness = self._body.at_rest_s, self._powered_s
        flown = lit_s, part.end_s, self._delivered.thrust_rtn_n
        self.burns.append(Burn(*flown, command.slew, *readiness, self._error))
        return self.burns[-1]

    def _deliver(self, command: Command, health: float) -> Firing:
        """What a firing gives: saturated, scaled, misaligned, and turned about a random axis."""
        firing = command.firing
        *axis, share = self._pointing.standard_normal(4).tolist()
        size_n = min(math.hypot(*firing.thrust_rtn_n), self._max_thrust_n) * self._scale * health
        if size_n == 0:
            return Firing(firing.start_s, firing.end_s, OFF)
        aimed_n = rotate(command.slew.attitude, rotate(self._mounting, (size_n, 0.0, 0.0)))
        self._error = _turn(tuple(axis), share * self._pointing_rad)
        return Firing(firing.start_s, firing.end_s, rotate(self._error, aimed_n))


def _turn(axis: Vector, angle_rad: float) -> Vector:
    scale = math.sin(angle_rad / 2) / (math.hypot(*axis) or 1.0)
    return math.cos(angle_rad / 2), *(scale * part for part in axis)
