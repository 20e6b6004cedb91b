"""The flight app: the paper's Algorithm 1, one cycle at a time."""

import math
from dataclasses import replace
from typing import Self

from flight import checkpoint
from flight.commands.arbiter import Arbiter
from flight.config import Config, Schedule
from flight.errors import InputError
from flight.guidance.legs import advance_legs
from flight.guidance.replan import Replanner
from flight.inputs.clock import accept_clock
from flight.inputs.measurement import well_formed
from flight.inputs.telecommands import Telecommands
from flight.kernel import Kernel, Planner
from flight.kernel.calls import Answer
from flight.kernel.filter import Estimate
from flight.messages import Command, Measurement
from flight.navigation.estimator import Estimator
from flight.state import Mode, State
from flight.vectors import Vector


class FlightApp:
    """Call `step` one coast before the first burn, and then when each command asks.

    A cycle reads no file, clock or random number. The kernel decides which plan to fly, and
    also makes the plans unless another `planner` is given.
    """

    def __init__(self, config: Config, kernel: Kernel, planner: Planner | None = None) -> None:
        if missing := kernel.shape.lack(config.needs(kernel.shape.n_dir)):
            raise InputError(f"the kernel {kernel.shape.name} lacks {missing}")
        self.config = config
        self._telecommands = Telecommands(config, kernel.shape.capacity, self._trial)
        self._estimator = Estimator(config)
        self._replanner = Replanner(config, kernel, planner)
        self._arbiter = Arbiter(config)
        self._state = State(config.schedule, config.target_m, legs=config.legs)
        self._state.next_cycle_s = config.schedule.first_cycle_s

    def step(self, measurement: Measurement) -> Command:
        """One cycle. Whatever the measurement holds, the command is safe."""
        state, arbiter = self._state, self._arbiter
        checked, state.events = well_formed(measurement), ()
        self._replanner.budget.reset()
        if not accept_clock(state, checked.time_s):
            if self._telecommands.obey(state, checked.telecommands):  # an abort needs no clock
                arbiter.restrict_without_clock(state)
            return state.command

        # Measure.
        arbiter.advance(state, checked.time_s)
        self._estimator.navigate(state, checked.navigation)
        advance_legs(state, len(self.config.legs))
        obeyed = self._telecommands.obey(state, checked.telecommands)
        under_way = arbiter.committed(state)

        # Keep the plan while the deputy is near it. Otherwise replan, or fall back on it.
        if not (state.estimate and state.may_thrust):
            state.search = None
        elif not under_way:
            self._replanner.guide(state, state.estimate, arbiter.next_opportunity(state))
        elif state.search:
            ahead, estimate = self._after_the_burn(state, state.estimate)
            self._replanner.guide(state, estimate, arbiter.next_opportunity(state), ahead)

        # Command the next burn and its slew. One that is under way can only be cut short.
        if under_way:
            arbiter.restrict(state)
        else:
            arbiter.decide(state)
        if (under_way and obeyed) or not state.may_thrust:
            self._look_ahead(obeyed)
        state.next_cycle_s = arbiter.next_cycle_s(state)
        return state.command

    @property
    def command(self) -> Command:
        """The command in force, as `step` last returned it."""
        return self._state.command

    @property
    def counters(self) -> dict[str, int]:
        """How often each kind of event has occurred."""
        return dict(self._state.counters)

    @property
    def target_m(self) -> Vector:
        return self._state.target_m

    @property
    def schedule(self) -> Schedule:
        """The present leg's schedule, with the windows and the end time that telecommands set."""
        return self._state.schedule

    @property
    def leg(self) -> int:
        """The index of the present leg."""
        return len(self.config.legs) - len(self._state.legs)

    @property
    def mode(self) -> Mode:
        return self._state.mode

    @property
    def relaxation(self) -> str:
        """What the plan in force has given up."""
        return self._state.relaxation

    @property
    def work(self) -> float:
        """What the latest cycle spent of `config.cycle_work`."""
        return self._replanner.budget.spent

    def checkpoint(self, notes: tuple[int, ...] = ()) -> bytes:
        """The notes are the caller's own, and are sealed after the state."""
        return checkpoint.seal((self.config, self._state, *notes))

    @classmethod
    def restore(cls, saved: bytes, kernel: Kernel, planner: Planner | None = None) -> Self:
        """An app that goes on exactly as the saved one would. Raises InputError on any damage."""
        match checkpoint.unseal(saved):
            case (Config() as config, State() as state, *_):
                app = cls(config, kernel, planner)
                app._state = state
                return app
        raise InputError("this is not a checkpoint of the flight app")

    def rewind(self, saved: bytes) -> None:
        """Takes this app back to one of its own checkpoints."""
        match checkpoint.unseal(saved):
            case (Config() as config, State() as state, *_) if config == self.config:
                self._state = state
            case _:
                raise InputError("this is not a checkpoint of this configuration")

    def _look_ahead(self, obeyed: bool) -> None:
        """Warns at once, though this cycle commands no new burn."""
        state = self._state
        if not state.may_thrust:
            self._replanner.watch_coast(state, self._arbiter.next_opportunity(state))
        worth_it = state.mode is not Mode.ABORTED and (obeyed or not state.long_to_go)
        if worth_it and (trial := self._trial(replace(state, search=None))):
            self._replanner.adopt_trial(state, trial)

    def _trial(self, hypothetical: State) -> Answer | None:
        """The best plan in a state, from the end of the burn under way. It changes nothing."""
        if hypothetical.estimate is None or hypothetical.leg.box_m:
            return None
        state, estimate = self._after_the_burn(hypothetical, hypothetical.estimate)
        return self._replanner.trial(state, estimate, self._arbiter.next_opportunity(state))

    def _after_the_burn(self, present: State, estimate: Estimate) -> tuple[State, Estimate]:
        """A copy of the state, with what is left of the burn under way counted as fired."""
        state, arbiter = replace(present, counters={}), self._arbiter
        arbiter.restrict(state)
        if arbiter.committed(state) and state.firing.between(state.clock_s, math.inf).on:
            arbiter.account(state, state.firing.end_s)
            estimate = self._estimator.predict(estimate, state.firing, state.firing.end_s)
        return state, estimate
