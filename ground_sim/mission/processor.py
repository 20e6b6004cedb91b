"""From `[processor]` to a cycle's budget of work, and whether a mission can do with that."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple, Self

from codegen.boards import board_names, load_board
from flight import Config, InputError
from flight.config.legs import ALTITUDE_DATUM_M
from flight.guidance.compute_budget import fixed_work
from flight.guidance.legs import advance_legs
from flight.guidance.request import request_for
from flight.guidance.situation import Calls, Task, take_in
from flight.kernel import Kernel, Request
from flight.kernel.calls import Answer
from flight.orbit import Elements
from flight.state import Opportunity, State
from ground_sim.mission.altitudes import at_altitude
from ground_sim.scenario import guidance

_MOST_CYCLES = 60  # for the first search of a leg
_REPLAN_CYCLES = 8
_HEADROOM = 2.0  # a replan in flight has navigation errors to correct
_LEAVING_SHARE = 0.9  # of the box: from there, station keeping has to plan


class Processor(NamedTuple):
    board: str
    clock_mhz: float
    cycles_per_instruction: float
    instructions_per_work: float

    @classmethod
    def of(cls, keys: guidance.Processor) -> Self:
        try:
            share = load_board(keys.board).instructions_per_work
        except InputError as error:
            raise InputError(f'processor.board = "{keys.board}": {error}') from error
        if share is None:
            known = (name for name in board_names() if load_board(name).instructions_per_work)
            raise InputError(
                f'processor.board = "{keys.board}": its board.toml has no instructions_per_work, '
                f"so its time is not known; use {', '.join(known)}"
            )
        return cls(keys.board, keys.clock_mhz, keys.cycles_per_instruction, share)

    @property
    def instructions_per_s(self) -> float:
        return 1e6 * self.clock_mhz / self.cycles_per_instruction

    def work_in(self, seconds: float) -> float:
        return math.floor(round(seconds, 6) * self.instructions_per_s / self.instructions_per_work)


def with_budget(config: Config, keys: guidance.Processor | None) -> Config:
    if keys is None:
        return config
    if (work := Processor.of(keys).work_in(config.safety_s)) <= 0 and config.safety_s < 1e-3:
        raise InputError(
            "[processor] has no time to plan in: give schedule.safety_s, or a longer coast_s"
        )
    return replace(config, cycle_work=max(work, 1.0))


class Rehearsal:
    """Each leg's first search and a replan, from its nominal start."""

    def __init__(self, config: Config, kernel: Kernel, request: Request, chief: Elements) -> None:
        self._config, self._kernel, self._calls = config, kernel, Calls(config)
        self._request, self._chief = request, chief

    def check(self, keys: guidance.Processor) -> None:
        """Refuses a processor that is too slow, with the least clock that would do."""
        processor, safety_s = Processor.of(keys), self._config.safety_s
        fixed = fixed_work(self._config, self._kernel.shape)

        def does(clock_mhz: float) -> bool:
            work = processor._replace(clock_mhz=clock_mhz).work_in(safety_s) - fixed
            return work > 0 and all(self._fits(*start, work) for start in self._starts())

        if does(slow := keys.clock_mhz):
            return
        while not does(fast := _rounded_up(2 * slow)):
            slow = fast
        while slow < (middle := _rounded_up(math.sqrt(slow * fast))) < fast:
            slow, fast = (slow, middle) if does(middle) else (middle, fast)
        raise InputError(
            f"processor.clock_mhz = {keys.clock_mhz:g} is too slow for this mission: on "
            f"{keys.board}, its guidance does not fit the safety time of {safety_s:g} s. Use at "
            f"least processor.clock_mhz = {fast:g}, or a longer schedule.safety_s"
        )

    def _starts(self) -> Iterator[tuple[State, Request]]:
        config, first = self._config, self._request
        state = State(config.schedule, config.target_m, legs=config.legs)
        state.clock_s, roe_m = config.schedule.first_cycle_s, first.roe_m
        state.chief, state.navigated_s = self._chief, 0.0
        for leg in config.itinerary:
            if leg.box_m:
                da_m, along_m, *rest_m = state.target_m
                roe_m = da_m, along_m + _LEAVING_SHARE * leg.box_m[1], *rest_m
            stated = {"target_m": state.target_m, "end_s": leg.end_s, "free": leg.free}
            if leg.altitude_m:
                stated["target_m"] = ALTITUDE_DATUM_M + leg.altitude_m - first.chief.a_m, *[0.0] * 5
            chief, slots = first.chief.at(state.clock_s), first.slots[:0]
            yield (
                replace(state),
                request_for(config, chief, roe_m, slots=slots, drag_m_s2=first.drag_m_s2, **stated),
            )
            state.clock_s, roe_m = leg.end_s, state.target_m
            first = at_altitude(config, first, leg.altitude_m) if leg.altitude_m else first
            advance_legs(state, len(config.legs))

    def _fits(self, state: State, request: Request, work: float) -> bool:
        """A first search may take many cycles, but a replan must have a plan within a few. The
        first replan may have to mend the first plan by a whole search; then the second counts."""

        def finishes() -> bool:
            return any(self._guided(state, request, work).finished for _ in range(_MOST_CYCLES))

        def replans() -> bool:
            made = (self._guided(state, request, work / _HEADROOM) for _ in range(_REPLAN_CYCLES))
            return any(answer.finished or answer.report["new_plan"][0] for answer in made)

        if not finishes():
            return False
        if state.burns is None or state.out_of_reach or state.disturbed:
            return True
        return replans() or (finishes() and replans())

    def _guided(self, state: State, request: Request, work: float) -> Answer:
        free_s = state.clock_s + state.schedule.coast_s
        opportunity = Opportunity(0, state.clock_s, free_s)
        answer = self._kernel.guide(self._calls.of(state, request, opportunity, Task("fly", work)))
        take_in(state, answer, 0)
        return answer


def _rounded_up(value: float) -> float:
    """To two digits."""
    step = 10.0 ** (math.floor(math.log10(value)) - 1)
    return float(f"{math.ceil(value / step - 1e-9) * step:.2g}")
