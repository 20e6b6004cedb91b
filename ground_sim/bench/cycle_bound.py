"""The longest that the planner can take in one cycle of the app, on a target.

The loops' limits bound the passes over the slots. What a pass costs is measured, with every slot
at work and no iteration spared.
"""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from codegen.boards import load_board
from codegen.random_problems import random_fly_by, random_request
from flight import InputError
from flight.guidance import compute_budget
from flight.kernel import Request, Shape, layout
from ground_sim.simulation.processors import Target, connected

DEFAULT_INSTRUCTION_S, DEFAULT_SAFETY_S = 2 / 100e6, 10.0
_MARGIN = 1.2  # over the costliest pass that is measured here
_TIMED_ITERATIONS = 1, 40
_MULTI_START_ITERATIONS = 2 * layout.constant("UT_MAX_ITERATIONS") + 50
_PLANS_IN_A_CHOICE = layout.constant("UT_MOST_CHOICE_PLANS")


class CycleBound(NamedTuple):
    planner: str
    seconds: float  # on the target's timer, which in an emulator is a nanosecond an instruction
    firm: bool  # or else an estimate, since a constraint's passes differ with the problem


def cycle_bound(target: Target, planner: str) -> CycleBound:
    shape, pass_s = target.planner.shape, 0.0
    for request in _costliest(shape, planner):
        plan = target.planner.plan(request)
        if target.planner.failures:
            raise InputError(f"the target gave no plan: {target.planner.failures[0]}")
        passes = compute_budget.work(
            compute_budget.worked_slots(request, shape.capacity), plan.iterations
        )
        pass_s = max(pass_s, target.planner.cost.seconds / passes)
    seconds = _MARGIN * pass_s * _most_work(shape, planner)
    return CycleBound(planner, seconds, compute_budget.is_plain(shape))


def on_the_safety_time(board: str, shape: Shape) -> list[str]:
    """For a build: a sentence for each planner, at the defaults of `unithrust bench`."""
    emulated = load_board(board)
    try:
        emulated.require_tools(to_run=True)
        if not (emulated.run and (emulated.counts_instructions or emulated.counter)):
            raise InputError("it has no emulator that counts instructions")
        with connected(board, shape) as target:
            bounds = [cycle_bound(target, planner) for planner in shape.planners]
    except InputError as error:
        return [f"Whether a cycle fits the safety time is not known: {error}."]
    return [sentence(b, b.seconds * 1e9 * DEFAULT_INSTRUCTION_S, DEFAULT_SAFETY_S) for b in bounds]


def sentence(bound: CycleBound, seconds: float, safety_s: float) -> str:
    took = f"{'at most' if bound.firm else 'up to about'} {seconds:,.{2 * (seconds < 10)}f} s"
    verdict = "fits" if seconds <= safety_s else "does NOT fit"
    return (
        f"The worst {bound.planner} cycle takes {took}, "
        f"which {verdict} a safety time of {safety_s:g} s."
    )


def _most_work(shape: Shape, planner: str) -> int:
    if compute_budget.is_plain(shape):
        return compute_budget.most_work(planner, shape.capacity)
    plain = compute_budget.work(shape.capacity, compute_budget.MOST_ITERATIONS[planner])
    multi_start = shape.keep_out and planner == "fuel"
    each = compute_budget.work(shape.capacity, _MULTI_START_ITERATIONS) if multi_start else plain
    choosing = (
        compute_budget.MOST_CHOICES
        * _PLANS_IN_A_CHOICE
        * (shape.chosen_times and planner == "fuel")
    )
    return compute_budget.MOST_PLANS * each + choosing * plain


def _costliest(shape: Shape, planner: str) -> list[Request]:
    """Beyond the edge of what can be reached, every slot fires. A plan's cost is linear in its
    slots and in its iterations, so a pass is costliest with few or with many of each."""
    requests = [
        random_request(np.random.default_rng(0), slots, planner, share, shape.n_dir).changed(
            run_to_cap=True, max_iterations=iterations, drag_m_s2=1e-9
        )
        for slots, iterations, share in product((1, shape.capacity), _TIMED_ITERATIONS, (1.02, 3.0))
    ]
    if shape.keep_out and shape.capacity >= 16:
        fly_by = random_fly_by(np.random.default_rng(0), planner, shape.capacity)
        passive = shape.passive_safety and planner == "fuel"
        requests.append(replace(fly_by, passive_s=passive * fly_by.end_s / 3, max_iterations=200))
    return requests
