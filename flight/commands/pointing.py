"""Chooses each attitude: one that obeys the pointing rules for a firing, and the idle one."""

import math
from dataclasses import replace

import numpy as np

from flight.commands.attitude import Turn, point, rolled, slew_within, turn_between
from flight.config import Config
from flight.config.pointing import BODIES, SUN
from flight.formation.neighbours import others_of
from flight.kernel.filter import Estimate
from flight.kernel.layout import doubles_in, pointers
from flight.kernel.libraries import navigation
from flight.messages import Firing, Slew
from flight.navigation.bias import position_error_m
from flight.navigation.chief import chief_at
from flight.orbit import state_from_elements
from flight.quaternions import X_AXIS, Y_AXIS, Z_AXIS, frame_along, product, rotate
from flight.state import State
from flight.vectors import Array, Vector, norm

IDLE_RAD = math.radians(2.0)  # the body is left where it is within this of its idle attitude
_HOLD_RAD = math.radians(1.5)  # twice the error that one rate may leave
_EVEN_ECCENTRICITY = 0.01  # up to there, the mean motion is within 1.2° of the frame


class Pointer:
    """Each estimate is one from before the time in question."""

    def __init__(self, config: Config) -> None:
        self._config, self._craft, self._pointing = config, config.spacecraft, config.pointing
        self._model, self._c = config.model, navigation(config.model.any_orbit)
        self._record = config.pointing.record(config.spacecraft.thrust_axis)
        self._thruster = frame_along(config.spacecraft.thrust_axis)

    def for_firing(
        self, state: State, estimate: Estimate | None, attitude: Vector, firing: Firing
    ) -> Turn | None:
        """The least turn to an attitude that gives the thrust. None if none obeys the rules."""
        if not self._pointing.rules:
            return self._least_turn(attitude, firing)
        thruster = product(attitude, self._thruster)
        axes = np.array([*rotate(thruster, X_AXIS), *rotate(thruster, Y_AXIS)])
        counts, *others = others_of(self._config, state, estimate.time_s if estimate else 0.0)
        given = self._record, self._deputy(state, estimate), np.array(counts, np.int32), *others
        fired = np.array([firing.start_s, firing.end_s, *firing.thrust_rtn_n])
        if self._c.ut_point_among(*pointers(*given, fired, axes)):
            return None
        turned, y_axis = self._least_turn(attitude, firing).attitude, rotate(self._thruster, Y_AXIS)
        turned = rolled(turned, self._craft.thrust_axis, y_axis, tuple(axes[3:].tolist()))
        return turn_between(attitude, turned)

    def expected(
        self, state: State, estimate: Estimate, attitude: Vector, firing: Firing
    ) -> Vector:
        """Of a firing that is still to come, which a replan may yet bring within the rules."""
        turn = self.for_firing(state, estimate, attitude, firing)
        return (turn or self._least_turn(attitude, firing)).attitude

    def to_idle(
        self, state: State, estimate: Estimate | None, attitude: Vector, start_s: float
    ) -> Slew | None:
        """The quickest slew. None without an idle attitude, or without the navigation for it."""
        if not (idle := self._pointing.idle):
            return None
        slew = Slew(start_s, start_s, attitude)
        for _ in range(2 if idle.of == SUN else 1):  # the Sun moves while the body turns
            if (direction := self._direction(state, estimate, idle.of, slew.end_s)) is None:
                return None
            turned = point(attitude, direction, idle.axis).attitude
            if idle.normal_axis:
                turned = rolled(turned, idle.axis, idle.normal_axis, Z_AXIS)
            slew = slew_within(turn_between(attitude, turned), start_s, start_s, self._craft)
        if idle.of == SUN and state.chief:
            return replace(slew, hold_rate_rad_s=-self._rtn_turn(state, slew.end_s)[0])
        return slew

    def hold_s(self, state: State) -> float:
        """How long one rate follows the Sun well enough."""
        if not (state.slew.hold_rate_rad_s and state.chief):
            return math.inf
        change_rad_s2 = self._rtn_turn(state, state.clock_s)[1]
        return math.sqrt(_HOLD_RAD / change_rad_s2) if change_rad_s2 else math.inf

    def _rtn_turn(self, state: State, time_s: float) -> tuple[float, float]:
        """The frame's rate about N, and the most that this changes in a second at that height."""
        orbit = chief_at(self._model, state, time_s)
        if not self._model.any_orbit or (e := orbit.eccentricity) <= _EVEN_ECCENTRICITY:
            return math.tau / state.chief.period_s if state.chief else 0.0, 0.0
        n = math.tau / orbit.period_s
        nearness = orbit.a_m / norm(state_from_elements(orbit)[:3].tolist())
        rate_rad_s = n * nearness * nearness
        return rate_rad_s * math.sqrt(1 - e * e), 2 * e * n * nearness * rate_rad_s

    def _least_turn(self, attitude: Vector, firing: Firing) -> Turn:
        return point(attitude, firing.thrust_rtn_n, self._craft.thrust_axis)

    def _direction(
        self, state: State, estimate: Estimate | None, of: str, time_s: float
    ) -> Vector | None:
        direction = np.zeros(3)
        record, deputy, written = pointers(self._record, self._deputy(state, estimate), direction)
        refused = self._c.ut_direction_to(record, deputy, BODIES.index(of) + 1, time_s, written)
        return None if refused else tuple(direction.tolist())

    def _deputy(self, state: State, estimate: Estimate | None) -> Array:
        """As a `ut_deputy`. Without an estimate it is one that the kernel refuses."""
        if estimate is None:
            return np.zeros(doubles_in("ut_deputy"))
        known = estimate.time_s, *chief_at(self._model, state, estimate.time_s), *estimate.roe_m
        error_m = position_error_m(state, estimate)
        return np.array([*known, error_m, self._craft.mass_kg, self._model.equatorial])
