"""What the firings that the app intends will lead to."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from flight.commands.arbiter import Arbiter
from flight.config import Config
from flight.config.schedule import ROUNDING_S
from flight.errors import InputError
from flight.guidance.ranges import Approach, closest_approach
from flight.guidance.request import request_in_flight
from flight.kernel import Kernel, Request
from flight.kernel.filter import Estimate
from flight.kernel.layout import BURN
from flight.kernel.plans import Records
from flight.messages import Firing, Slew
from flight.navigation.estimator import Estimator
from flight.state import State
from flight.vectors import Vector, as_vector


class Forecast:
    def __init__(
        self, config: Config, kernel: Kernel, estimator: Estimator, arbiter: Arbiter
    ) -> None:
        self._config, self._kernel = config, kernel
        self._estimator, self._arbiter = estimator, arbiter

    def after_the_burn(self, present: State, estimate: Estimate) -> tuple[State, Estimate]:
        """At the end of the burn under way. The clock stays."""
        state, arbiter = present.scratch(), self._arbiter
        arbiter.restrict(state)
        if arbiter.committed(state) and state.firing.between(state.clock_s, math.inf).on:
            arbiter.account(state, state.firing.end_s)
            estimate = self._estimator.predict(state, estimate, state.firing, state.firing.end_s)
        return state, estimate

    def at(self, present: State, estimate: Estimate, time_s: float) -> tuple[State, Estimate]:
        """As a cycle would find it then, or once a firing that spans that time has ended. The
        filter will go on measuring, so the covariance stays the present one."""
        state, predicted, attitude = present.scratch(), estimate, present.held_attitude
        self._arbiter.restrict(state)
        time_s = max(time_s, self._arbiter.undecided_from_s(state))
        for firing in [*self._arbiter.intended(state)]:
            if firing.start_s >= min(time_s, state.cleared_s):
                break
            state.firing, time_s = firing, max(time_s, firing.end_s)
            self._arbiter.account(state, firing.end_s)
            attitude = self._arbiter.pointer.expected(state, predicted, attitude, firing)
            predicted = self._estimator.predict(state, predicted, firing, firing.end_s)
        state.clock_s = state.slot_end_s = state.committed_s = time_s
        state.firing, state.slew = Firing(time_s, time_s), Slew(time_s, time_s, attitude)
        state.estimate = self._estimator.predict(state, predicted, state.firing, time_s)
        state.estimate, state.search = state.estimate.as_certain_as(estimate), None
        first = state.schedule.first_from(time_s + state.schedule.coast_s - ROUNDING_S)
        state.schedule = replace(state.schedule, slots=state.schedule.slots[first:])
        return state, state.estimate

    def attitudes(
        self, state: State, estimate: Estimate, firings: Sequence[Firing]
    ) -> Iterator[Vector]:
        """Each is the nearest to the one before, as the arbiter will choose it."""
        pointer, attitude, free_s = self._arbiter.pointer, state.held_attitude, state.clock_s
        for k, firing in enumerate(firings):
            if not k and state.firing.on and firing.end_s == state.firing.end_s:
                attitude = state.slew.attitude
            else:
                cycle_s = firing.start_s - state.schedule.coast_s
                idle = pointer.to_idle(state, estimate, attitude, free_s + self._config.safety_s)
                attitude = idle.attitude_at(cycle_s) if idle and idle.end_s < cycle_s else attitude
                attitude = pointer.expected(state, estimate, attitude, firing)
            yield attitude
            free_s = firing.end_s
            if self._config.pointing.rules and free_s > estimate.time_s:
                estimate = self._estimator.predict(state, estimate, firing, free_s)

    def miss_m(self, state: State, estimate: Estimate, firings: Sequence[Firing]) -> float:
        """At the end of the leg. It is NaN for a path that leaves the model's range."""
        request, burns = self._path(state, estimate, firings)
        return request.miss_m(self._predicted_m(request, burns, request.end_s))

    def roe_m(
        self, state: State, estimate: Estimate, firings: Sequence[Firing], time_s: float
    ) -> Vector:
        return self._predicted_m(*self._path(state, estimate, firings), time_s)

    def closest_approach(
        self, state: State, estimate: Estimate, firings: Sequence[Firing], until_s: float
    ) -> Approach:
        return closest_approach(self._kernel, *self._path(state, estimate, firings), until_s)

    def _predicted_m(self, request: Request, burns: Records, time_s: float) -> Vector:
        with suppress(InputError):
            return as_vector(self._kernel.predict(request, burns, [time_s])[0][0])
        return (math.nan,) * 6

    def _path(
        self, state: State, estimate: Estimate, firings: Sequence[Firing]
    ) -> tuple[Request, Records]:
        parts = [part for f in firings if (part := f.between(estimate.time_s, math.inf)).on]
        burns = np.zeros(len(parts), BURN)
        for name in "start_s", "end_s", "thrust_rtn_n":
            burns[name] = np.reshape([getattr(part, name) for part in parts], burns[name].shape)
        return request_in_flight(self._config, state, estimate, len(state.schedule.slots)), burns
