"""The state at a later time, with what fires until then counted as fired."""

import math
from dataclasses import replace

from flight.commands.arbiter import Arbiter
from flight.commands.attitude import point
from flight.config.schedule import ROUNDING_S
from flight.kernel.filter import Estimate
from flight.messages import Firing, Slew
from flight.navigation.estimator import Estimator
from flight.state import State


class Forecast:
    def __init__(self, estimator: Estimator, arbiter: Arbiter) -> None:
        self._estimator, self._arbiter = estimator, arbiter

    def after_the_burn(self, present: State, estimate: Estimate) -> tuple[State, Estimate]:
        """At the end of the burn under way. The clock stays."""
        state, arbiter = present.scratch(), self._arbiter
        arbiter.restrict(state)
        if arbiter.committed(state) and state.firing.between(state.clock_s, math.inf).on:
            arbiter.account(state, state.firing.end_s)
            estimate = self._estimator.predict(estimate, state.firing, state.firing.end_s)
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
            predicted = self._estimator.predict(predicted, firing, firing.end_s)
            attitude = point(attitude, firing.thrust_rtn_n)[0]
        state.clock_s = state.slot_end_s = state.committed_s = time_s
        state.firing, state.slew = Firing(time_s, time_s), Slew(time_s, time_s, attitude)
        state.estimate = self._estimator.predict(predicted, state.firing, time_s)
        state.estimate, state.search = state.estimate.as_certain_as(estimate), None
        first = state.schedule.first_from(time_s + state.schedule.coast_s - ROUNDING_S)
        state.schedule = replace(state.schedule, slots=state.schedule.slots[first:])
        return state, state.estimate
