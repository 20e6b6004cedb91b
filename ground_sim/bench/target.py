"""What a plan costs on another processor."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from codegen.firmware import firmware_for, footprint, symbols
from codegen.random_problems import random_fly_by, random_request
from flight import InputError
from flight.kernel import Request, Shape
from flight.kernel.shape import PLANNERS
from ground_sim.bench.cycle_bound import UNKNOWN, CycleBound, cycle_bound, sentence
from ground_sim.bench.problems import PAPER_CASES, paper_request
from ground_sim.results.header import header
from ground_sim.simulation.processors import Target, connected, is_hardware

CAVEAT = "A measured maximum is not a proven worst case."
EMULATOR_CAVEAT = (
    "An emulator counts instructions, not cycles: caches and wait states are left out."
)

Row = dict[str, Any]


def benchmark(
    name: str, shape: Shape, instruction_s: float, safety_s: float, say: Callable[[str], None]
) -> dict[str, Any]:
    """`instruction_s` turns an emulator's count into a time. Hardware has its own shape."""
    shapes = [shape] if is_hardware(name) else [_alone(shape, planner) for planner in PLANNERS]
    plans: list[Row] = []
    builds: list[Row] = []
    bounds: list[CycleBound] = []
    for built in shapes:
        with connected(name, built, guides=False) as target:
            say(f"{name}: {target.planner.shape.name}")
            rows: list[Row] = [
                {"planner": planner, "problem": label} | _cost(target, request, instruction_s)
                for planner in target.planner.shape.planners
                for label, request in _problems(target.planner.shape, planner)
            ]
            builds.append(_build(target, built, max(row["stack_bytes"] for row in rows)))
            for planner in built.planners:
                allowed = safety_s / instruction_s
                bound = target.board and cycle_bound(target.board, built, planner, allowed)
                bounds += [bound] if bound else []
        plans += [row | {"margin_s": safety_s - row["seconds"]} for row in rows]
    counted = plans[0]["instructions"] is not None
    longest_s = max(row["seconds"] for row in plans)
    fits = longest_s <= safety_s
    how = EMULATOR_CAVEAT if counted else "Times are from the target's own timer."
    message = f"The longest plan takes {longest_s:.3g} s, of a safety time of {safety_s:g} s."
    worst = " ".join(sentence(bound, instruction_s, safety_s) for bound in bounds) or UNKNOWN
    cycles = [
        {
            "planner": bound.planner,
            "bound": "firm",
            "instructions": round(bound.instructions),
            "seconds": instruction_s * bound.instructions,
        }
        for bound in bounds
    ]
    return {
        **header("bench", "ok" if fits else "too_slow", f"{message} {worst} {how} {CAVEAT}"),
        "target": name,
        "seconds_per_instruction": instruction_s if counted else None,
        "safety_s": safety_s,
        "builds": builds,
        "plans": plans,
        "cycles": cycles,
    }


def _alone(shape: Shape, planner: str) -> Shape:
    passive = shape.passive_safety and planner == "fuel"
    return replace(shape, planners=(planner,), passive_safety=passive)


def _problems(shape: Shape, planner: str) -> list[tuple[str, Request]]:
    """The paper's first plans, and a full kernel near the edge, beyond it, and at the cap."""
    problems = [(name, paper_request(name, planner)) for name in PAPER_CASES]
    edge, beyond = (
        random_request(np.random.default_rng(0), shape.capacity, planner, share, shape.n_dir)
        for share in (0.99, 1.02)
    )
    problems += [("near the edge", edge), ("beyond the edge", beyond)]
    problems += [
        (f"{label}, to the cap", replace(r, run_to_cap=True)) for label, r in problems[-2:]
    ]
    if (shape.keep_out or shape.min_thrust) and shape.capacity >= 16:
        fly_by = random_fly_by(np.random.default_rng(0), planner, shape.capacity)
        fly_by = replace(
            fly_by,
            keep_out_m=fly_by.keep_out_m * shape.keep_out,
            min_thrust_n=fly_by.max_thrust_n / 3 * shape.min_thrust,
            min_firing_s=2.0,
        )
        problems += [
            ("constrained", fly_by),
            ("constrained, to the cap", replace(fly_by, run_to_cap=True)),
        ]
    if shape.passive_safety and planner == "fuel" and shape.capacity >= 16:
        through = random_fly_by(np.random.default_rng(0), planner, shape.capacity)
        problems.append(("passively safe", replace(through, passive_s=through.end_s / 3)))
    return [(label, request) for label, request in problems if len(request.slots) <= shape.capacity]


def _cost(target: Target, request: Request, instruction_s: float) -> Row:
    plan = target.planner.plan(request)
    if target.planner.failures:
        raise InputError(f"the target gave no plan: {target.planner.failures[0]}")
    cost = target.planner.cost
    counts = target.board and target.board.is_counted
    instructions = round(cost.seconds * 1e9) if counts else None
    return {
        "burns": len(request.slots),
        "status": plan.status.value,
        "iterations": plan.iterations,
        "instructions": instructions,
        "seconds": cost.seconds if instructions is None else instructions * instruction_s,
        "stack_bytes": cost.stack_bytes,
    }


def _build(target: Target, shape: Shape, stack_bytes: int) -> Row:
    """The firmware with only the planners: the kernel, its arrays, the link and its buffer. And the
    same with `ut_guide`, whose static RAM is given with all of its stack."""
    whole = footprint(image := firmware_for(target.board, shape)) if target.board else None
    size = footprint(target.image) if target.image else None
    return {
        "shape": target.planner.shape.name,
        "flash_bytes": size.flash_bytes if size else None,
        "static_ram_bytes": size.ram_bytes if size else None,
        "stack_bytes": stack_bytes,
        "guide_flash_bytes": whole.flash_bytes if whole else None,
        "guide_ram_bytes": whole.ram_bytes + symbols(image)["board_stack"] if whole else None,
    }
