"""The flight app: the paper's Algorithm 1, one cycle at a time."""

import math
from dataclasses import replace
from typing import Self

from flight import checkpoint
from flight.arbiter import Arbiter
from flight.config import Config
from flight.errors import InputError
from flight.filter import Filter
from flight.kernel import Kernel, Plan, Planner
from flight.messages import Command, EventKind, Measurement
from flight.monitor import Monitor, accept_clock, well_formed
from flight.replan import Replanner
from flight.schedule import ROUNDING_S, Schedule
from flight.state import Mode, State
from flight.telecommands import Commander
from flight.vectors import Vector


class FlightApp:
    """Call `step` one coast before the first burn, and then when each command asks.

    A cycle reads no file, clock or random number. The kernel gives the dynamics, and also the
    plans unless another `planner` is given.
    """

    def __init__(self, config: Config, kernel: Kernel, planner: Planner | None = None) -> None:
        if lack := kernel.shape.lack(config.needs(kernel.shape.n_dir)):
            raise InputError(f"the kernel {kernel.shape.name} lacks {lack}")
        self.config = config
        self._filter = Filter(config, kernel)
        self._monitor = Monitor(config, self._filter)
        self._commander = Commander(config.guidance, kernel.shape.capacity, self._trial)
        self._replanner = Replanner(config, kernel, planner or kernel)
        self._arbiter = Arbiter(config)
        self._state = State(config.schedule, config.target_m)
        self._state.next_cycle_s = self._next_cycle_s()

    def step(self, measurement: Measurement) -> Command:
        """One cycle. Whatever the measurement holds, the command is safe."""
        state, arbiter, heard = self._state, self._arbiter, well_formed(measurement)
        state.events = ()
        if accept_clock(state, heard.time_s):
            self._advance(heard.time_s)
            self._monitor.navigate(state, heard.navigation)
            obeyed = self._commander.obey(state, heard.telecommands)

            slot, committed = arbiter.next_slot(state), arbiter.committed(state)
            if committed:
                arbiter.restrict(state)
            else:
                if state.may_thrust and state.estimate:
                    self._replanner.update(state, state.estimate, slot)
                arbiter.decide(state, slot)
            if (committed and obeyed) or not state.may_thrust:
                self._look_ahead()
            state.next_cycle_s = self._next_cycle_s()
        elif self._commander.obey(state, heard.telecommands):  # an abort needs no clock
            arbiter.restrict_without_clock(state)
        return Command(state.firing, state.slew, state.next_cycle_s, state.events)

    @property
    def counters(self) -> dict[str, int]:
        """How often each kind of event has occurred."""
        return dict(self._state.counters)

    @property
    def target_m(self) -> Vector:
        return self._state.target_m

    @property
    def schedule(self) -> Schedule:
        """With the windows and the end time that telecommands have set."""
        return self._state.schedule

    @property
    def mode(self) -> Mode:
        return self._state.mode

    def checkpoint(self) -> bytes:
        return checkpoint.seal((self.config, self._state))

    @classmethod
    def restore(cls, saved: bytes, kernel: Kernel, planner: Planner | None = None) -> Self:
        """An app that goes on exactly as the saved one would. Raises InputError on any damage."""
        match checkpoint.unseal(saved):
            case (Config() as config, State() as state):
                app = cls(config, kernel, planner)
                app._state = state
                return app
        raise InputError("this is not a checkpoint of the flight app")

    def _advance(self, time_s: float) -> None:
        state = self._state
        self._arbiter.account(state, time_s)
        state.clock_s = time_s
        undecided = state.schedule.first_from(state.slot_end_s)
        if (skipped := self._arbiter.next_slot(state) - undecided) > 0:
            state.disturbed = True
            state.report(EventKind.SLOT_SKIPPED, value=skipped)

    def _next_cycle_s(self) -> float | None:
        """One coast before the next slot. A slot that was decided earlier than that is decided
        again then, from fresher navigation."""
        state, schedule = self._state, self._state.schedule
        for index in range(self._arbiter.next_slot(state), len(schedule.slots)):
            if schedule.cycle_time_s(index) > state.clock_s + ROUNDING_S:
                return schedule.cycle_time_s(index)
        return schedule.end_s if state.clock_s < schedule.end_s else None

    def _look_ahead(self) -> None:
        """Warns at once, though this cycle commands no new burn."""
        state = self._state
        if state.estimate and not state.may_thrust:
            self._replanner.watch_coast(state, state.estimate)
        if state.mode is not Mode.ABORTED and (plan := self._trial(state)):
            self._replanner.foresee(state, plan)

    def _trial(self, supposed: State) -> Plan | None:
        """The best plan in a state, from the end of the burn under way. It changes nothing."""
        state, arbiter = replace(supposed, counters={}), self._arbiter
        if (estimate := state.estimate) is None:
            return None
        arbiter.restrict(state)
        if arbiter.committed(state) and state.firing.between(state.clock_s, math.inf).on:
            arbiter.account(state, state.firing.end_s)
            estimate = self._filter.predict(estimate, state.firing, state.firing.end_s)
        return self._replanner.trial(state, estimate, arbiter.next_slot(state))
