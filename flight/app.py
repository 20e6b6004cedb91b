"""The flight app: the paper's Algorithm 1, one cycle at a time."""

from dataclasses import replace
from typing import Self

from flight import checkpoint
from flight.commands.arbiter import Arbiter
from flight.config import Config, Leg, Schedule
from flight.config.parameters import parameters_of, tuned
from flight.errors import InputError
from flight.flight_plan import FlightPlan, PlanHeadline
from flight.formation import following, neighbours, turns
from flight.guidance.compute_budget import ComputeBudget
from flight.guidance.legs import advance_legs, leg_index
from flight.guidance.navigation_limits import review_navigation
from flight.guidance.ranges import coasting_range_m
from flight.guidance.replan import Outcome, Replanner
from flight.guidance.request import request_in_flight
from flight.inputs import step_rate
from flight.inputs.clock import accept_clock
from flight.inputs.conjunctions import forget_passed
from flight.inputs.crosslink import receive_messages
from flight.inputs.measurement import well_formed
from flight.inputs.reception import receive
from flight.inputs.telecommands import Telecommands
from flight.kernel import Kernel, Planner
from flight.kernel.calls import Answer
from flight.kernel.filter import Estimate
from flight.kernel.guidance import Guide, SilentPlanner
from flight.messages import Broadcast, Command, Fix, Measurement
from flight.navigation import chief_burns, own_orbit
from flight.navigation.estimator import Estimator
from flight.operations.approval import Approval
from flight.operations.broadcast import broadcast
from flight.operations.forecast import Forecast
from flight.operations.plan_report import flight_plan, headline
from flight.state import NEVER_S, Mode, State
from flight.vectors import Vector


class FlightApp:
    """Call `step` at a fixed rate, or else when each command asks.

    A step reads no file, clock or random number. The kernel decides which plan to fly, and
    also makes the plans unless another `planner` is given.
    """

    def __init__(self, config: Config, kernel: Kernel, planner: Planner | None = None) -> None:
        if missing := kernel.shape.lack(config.needs(kernel.shape.n_dir)):
            raise InputError(f"the kernel {kernel.shape.name} lacks {missing}")
        if not isinstance(planner, Kernel | Guide | SilentPlanner | None):
            if config.pointing.rules:
                raise InputError("another planner cannot be told the pointing rules; leave it out")
            if config.keeps_apart or config.formation.chief_burns:
                raise InputError("another planner cannot be told of other satellites; leave it out")
        self.config, self._kernel, self._planner = config, kernel, planner
        self._budget = ComputeBudget(config, kernel.shape)
        self._state = State(config.schedule, config.target_m, legs=config.legs)
        self._state.next_cycle_s = config.schedule.first_cycle_s
        self._state.chief_burns = self._state.unreviewed_burns = config.formation.chief_burns
        self._telecommands = Telecommands(
            self._configured, kernel.shape, self._trial, self._range_m
        )
        self._assemble()

    def _assemble(self) -> None:
        """The app's parts, for the parameters in force and for whether it has a chief."""
        self._parameters, alone = self._state.parameters, self._state.alone
        self._tuned = tuned(self.config, self._parameters)
        self._flown = config = own_orbit.without_the_chief(self._tuned) if alone else self._tuned
        self._estimator, self._arbiter = Estimator(config, alone), Arbiter(config)
        self._replanner = Replanner(config, self._kernel, self._planner, self._budget)
        self._forecast = Forecast(config, self._kernel, self._estimator, self._arbiter)
        self._approval = None
        if config.operations.approval_s:
            self._approval = Approval(config, self._replanner, self._arbiter, self._forecast)

    def step(self, measurement: Measurement) -> Command:
        """Takes in what has arrived, and runs a cycle if one is due. Whatever the measurement
        holds, the command is safe."""
        state = self._state
        checked, state.events, self._budget.spent = well_formed(measurement), (), 0.0
        if not accept_clock(state, checked.time_s):
            self._budget.reset()
            if self._telecommands.obey(state, checked.telecommands):  # an abort needs no clock
                self._arbiter.restrict_without_clock(state)
            return state.command
        extra_s = step_rate.note_step(state, checked, self.config.schedule.coast_s)
        first_news = receive(self._flown, state, checked) and state.estimate is None
        receive_messages(self._flown, state, checked.messages)
        if first_news or extra_s or step_rate.is_due(state, checked):
            self._cycle(checked, extra_s)
        return state.command

    def _cycle(self, measurement: Measurement, extra_coast_s: float) -> None:
        state = self._state
        state.cycles += 1
        self._budget.reset()

        # Measure.
        self._arbiter.advance(state, measurement.time_s)
        if extra_coast_s:
            step_rate.lengthen_coasts(state, extra_coast_s, self._arbiter.undecided_from_s(state))
        self._estimator.navigate(state)
        if self._estimator.fits:
            self._budget.charge_chief_burn()
        advance_legs(state, len(self.config.legs))
        forget_passed(state)
        self._change_chief()
        obeyed = self._telecommands.obey(state, measurement.telecommands)
        self._change_chief()
        if state.ephemeris_is_new and not state.estimate:
            self._estimator.navigate(state)
        if state.estimate:
            review_navigation(self._flown, self._kernel, state, state.estimate)
        self._review_formation()
        if self._approval:
            self._approval.review(state)
        under_way = self._arbiter.committed(state)

        # Keep the plan while the deputy is near it. Otherwise replan, or fall back on it.
        if state.estimate and state.may_thrust:
            if turns.may_plan(self._flown, state):
                self._guide(state.estimate, under_way)
        else:
            state.search = None
            state.proposal = state.proposed

        # Command the next burn and its slew. One that is under way can only be cut short.
        if under_way:
            self._arbiter.restrict(state)
        else:
            self._arbiter.decide(state)
        if (under_way and obeyed) or not state.may_thrust:
            self._look_ahead(obeyed)
        state.next_cycle_s = self._next_cycle_s()

    def _next_cycle_s(self) -> float | None:
        state = self._state
        due_s = turns.next_cycle_s(self._flown, state, self._arbiter.next_cycle_s(state))
        if due_s is not None and state.suspected_burn and not state.navigation_lost:
            return min(due_s, state.clock_s + chief_burns.CONFIRM_S)
        return due_s

    def _review_formation(self) -> None:
        config, state = self._flown, self._state
        if config.keeps_apart:
            turns.begin(config, state)
        if state.estimate and (config.keeps_apart or state.unreviewed_burns):
            request = request_in_flight(config, state, state.estimate, len(state.schedule.slots))
            neighbours.review(config, self._kernel, state, request)
            if state.unreviewed_burns:
                self._budget.charge_chief_burn()
                following.review_next(config, self._kernel, state, request)

    @property
    def command(self) -> Command:
        """The command in force, as `step` last returned it."""
        return self._state.command

    @property
    def plan(self) -> FlightPlan:
        """The firings that it intends, in order, with those of a plan that awaits approval."""
        return flight_plan(self._flown, self._arbiter, self._forecast, self._state)

    @property
    def message(self) -> Broadcast | None:
        """For its neighbours, as of the latest cycle. None until it has navigation."""
        state = self._state
        firings = self._arbiter.intended(state, decided=True) if state.may_thrust else ()
        return broadcast(self._flown, state, firings)

    @property
    def plan_headline(self) -> PlanHeadline:
        return headline(self._state)

    @property
    def parameters(self) -> dict[str, float]:
        """The values in force of those that `SetParameter` can change."""
        return parameters_of(self._tuned)

    @property
    def legs(self) -> tuple[Leg, ...]:
        """The present leg, with its target, and those to come."""
        present, state = self._state.leg, self._state
        present = present if present.altitude_m else replace(present, roe_m=state.target_m)
        return present, *state.legs[1:]

    @property
    def ephemeris(self) -> tuple[Fix, ...]:
        """The chief's, as it was loaded, less the states that have passed."""
        return self._state.ephemeris

    @property
    def counters(self) -> dict[str, int]:
        """How often each kind of event has occurred."""
        return dict(self._state.counters)

    @property
    def cycles(self) -> int:
        """How many steps have run a cycle."""
        return self._state.cycles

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
        return leg_index(self._state, len(self.config.legs))

    @property
    def mode(self) -> Mode:
        return self._state.mode

    @property
    def relaxation(self) -> str:
        """What the plan in force has given up."""
        return self._state.relaxation

    @property
    def work(self) -> float:
        """What the latest step spent of `config.cycle_work`."""
        return self._budget.spent

    def checkpoint(self, notes: tuple[object, ...] = ()) -> bytes:
        """The notes are the caller's own, and are sealed after the state."""
        return checkpoint.seal((self.config, self._state, *notes))

    @classmethod
    def restore(cls, saved: bytes, kernel: Kernel, planner: Planner | None = None) -> Self:
        """An app that goes on exactly as the saved one would. Raises InputError on any damage."""
        match checkpoint.unseal(saved):
            case (Config() as config, State() as state, *_):
                app = cls(config, kernel, planner)
                app._state = state
                app._assemble()
                return app
        raise InputError("this is not a checkpoint of the flight app")

    def rewind(self, saved: bytes) -> None:
        """Takes this app back to one of its own checkpoints."""
        match checkpoint.unseal(saved):
            case (Config() as config, State() as state, *_) if config == self.config:
                self._state = state
                self._assemble()
            case _:
                raise InputError("this is not a checkpoint of this configuration")

    def _configured(self) -> Config:
        if self._state.parameters is not self._parameters:
            self._assemble()
        return self._tuned

    def _change_chief(self) -> None:
        """On a change of altitude, the deputy leaves its chief. The next leg is relative to the
        orbit that it has reached."""
        state, estimate, altitude_m = self._state, self._state.estimate, self._state.leg.altitude_m
        if estimate is None or state.alone == bool(altitude_m):
            return
        if altitude_m and not own_orbit.has_left_the_chief(self._tuned, estimate, altitude_m):
            return
        state.alone, state.disturbed, state.search = not state.alone, True, None
        state.reached_s = NEVER_S if altitude_m else state.clock_s
        self._assemble()
        self._estimator.take_own_orbit(state, estimate)

    def _guide(self, present: Estimate, under_way: bool) -> None:
        """Within a burn, only an unfinished search goes on."""
        state, ahead, estimate, exceeded = self._state, None, present, False
        if under_way and state.search:
            ahead, estimate = self._forecast.after_the_burn(state, present)
        if self._approval:
            if ahead or not under_way:
                exceeded = self._approval.steer(state, estimate, ahead)
            self._approval.look_ahead(state, present, exceeded)
        elif ahead or not under_way:
            opportunity = self._arbiter.next_opportunity(state)
            if self._replanner.guide(state, estimate, opportunity, ahead) is Outcome.REPLANNED:
                state.plan_number, state.plan_reason = state.number_plan()

    def _look_ahead(self, obeyed: bool) -> None:
        """Warns at once, though this cycle commands no new burn."""
        state = self._state
        if not state.may_thrust:
            self._replanner.watch_coast(state, self._arbiter.next_opportunity(state))
        worth_it = state.mode is not Mode.ABORTED and (obeyed or not state.long_to_go)
        if worth_it and (trial := self._trial(replace(state, search=None))):
            self._replanner.adopt_trial(state, trial)

    def _trial(self, hypothetical: State) -> Answer | None:
        """The best plan in a state, from when a new plan could start. It changes nothing."""
        if (
            (estimate := hypothetical.estimate) is None
            or hypothetical.leg.box_m
            or hypothetical.leg.spiral
        ):
            return None
        if self._approval:
            start_s = min(
                self._approval.earliest_start_s(hypothetical), hypothetical.schedule.end_s
            )
            state, estimate = self._forecast.at(hypothetical, estimate, start_s)
            state.search = hypothetical.search
        else:
            state, estimate = self._forecast.after_the_burn(hypothetical, estimate)
        return self._replanner.trial(state, estimate, self._arbiter.next_opportunity(state))

    def _range_m(self, state: State, roe_m: Vector, at_s: float, span_s: float) -> float:
        if state.estimate is None:
            raise InputError("there is no navigation yet to check it from")
        request = request_in_flight(self._flown, state, state.estimate, len(state.schedule.slots))
        return coasting_range_m(self._kernel, request, roe_m, at_s, span_s)
