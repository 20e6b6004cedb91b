"""The flight app: the paper's Algorithm 1, one cycle at a time."""

from typing import Self

from flight import checkpoint, telecommands
from flight.arbiter import Arbiter
from flight.config import Config
from flight.errors import InputError
from flight.filter import Filter
from flight.kernel import Kernel, Plan, Planner
from flight.messages import Command, EventKind, Measurement
from flight.monitor import Monitor, accept_clock
from flight.replan import Replanner
from flight.schedule import ROUNDING_S, Schedule
from flight.state import Mode, State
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
        self._capacity = kernel.shape.capacity
        self._monitor = Monitor(config, Filter(config, kernel))
        self._replanner = Replanner(config, kernel, planner or kernel)
        self._arbiter = Arbiter(config)
        self._state = State(config.schedule, config.target_m)

    def step(self, measurement: Measurement) -> Command:
        """One cycle. Whatever the measurement holds, the command is safe."""
        state, arbiter = self._state, self._arbiter
        state.events = ()
        if accept_clock(state, measurement.time_s):
            self._advance(measurement.time_s)
            self._monitor.navigate(state, measurement.navigation)
            self._obey(measurement)

            slot = arbiter.next_slot(state)
            if arbiter.committed(state):
                arbiter.restrict(state)
            else:
                if state.may_thrust and state.estimate:
                    self._replanner.update(state, state.estimate, slot)
                arbiter.decide(state, slot)
            state.next_cycle_s = self._next_cycle_s()
        elif measurement.telecommands:  # a bad clock must not swallow an abort
            self._obey(measurement)
            arbiter.restrict(state)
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

    def _obey(self, measurement: Measurement) -> None:
        for telecommand in measurement.telecommands:
            telecommands.obey(self._state, telecommand, self._capacity, self._trial)

    def _next_cycle_s(self) -> float | None:
        """One coast before the next slot. A slot that was decided earlier than that is decided
        again then, from fresher navigation."""
        state, schedule = self._state, self._state.schedule
        for index in range(self._arbiter.next_slot(state), len(schedule.slots)):
            if schedule.cycle_time_s(index) > state.clock_s + ROUNDING_S:
                return schedule.cycle_time_s(index)
        return schedule.end_s if state.clock_s < schedule.end_s else None

    def _trial(self, target_m: Vector) -> Plan | None:
        state = self._state
        if state.estimate is None:
            return None
        slot = self._arbiter.next_slot(state)
        return self._replanner.trial(state, state.estimate, slot, target_m)
