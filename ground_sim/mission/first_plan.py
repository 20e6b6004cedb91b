"""The open-loop plan: the kernel's best first plan, with all the thrust and no limit of work."""

import math
from dataclasses import replace
from typing import NamedTuple

from flight import Config, EventKind, Schedule
from flight.config.schedule import Interval
from flight.guidance.situation import Calls, Task
from flight.kernel import Kernel, Plan, Request
from flight.state import Opportunity, State


class FirstPlan(NamedTuple):
    schedule: Schedule
    plan: Plan
    on_the_grid: bool  # for want of better chosen times


def first_plan(config: Config, kernel: Kernel, request: Request) -> FirstPlan:
    guidance = replace(config.guidance, thrust_reserve=0.0, correction_s=0.0)
    calls = Calls(
        replace(config, guidance=replace(guidance, delta_v_budget_m_s=math.inf), sky=None)
    )
    state = State(config.schedule, config.target_m, clock_s=0.0, legs=config.legs)
    state.chief, state.navigated_s = config.nominal_chief, 0.0
    bare, at_once = request.changed(slots=request.slots[:0]), Opportunity(0, 0.0, 0.0)
    answer = kernel.guide(calls.of(state, bare, at_once, Task("open_loop", math.inf)))
    slots = tuple(map(Interval._make, answer.memory.slots[:, :2].tolist()))
    on_the_grid = any(kind == EventKind.GRID_FALLBACK for kind, *_ in answer.events())
    return FirstPlan(replace(config.schedule, slots=slots), answer.best, on_the_grid)
