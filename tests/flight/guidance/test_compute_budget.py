"""A cycle's work is bounded, and so are the instructions that it takes."""

import numpy as np
import pytest

from codegen.random_problems import random_request
from flight.guidance.compute_budget import MOST_PLANS, ComputeBudget, most_work, work
from flight.kernel import Shape, Status
from ground_sim.bench.cycle_bound import cycle_bound
from ground_sim.mission.mission import load_mission
from ground_sim.simulation.processors import connected
from tests.helpers import FUEL, need_board, samples


def compute_budget_of(*sets):
    mission = load_mission("rendezvous", sets)
    return ComputeBudget(mission.config, mission.kernel, mission.kernel), mission


@pytest.mark.parametrize(
    "sets", [[FUEL], ["guidance.planner=qp"], [FUEL, "schedule.burn_orbits=0.05"]]
)
@pytest.mark.parametrize("run_to_cap", [False, True])
def test_no_number_of_plans_exceeds_a_cycles_work(sets, run_to_cap):
    compute_budget, mission = compute_budget_of(*sets)
    request = mission.request.changed(run_to_cap=run_to_cap)
    plans = [compute_budget.plan(request) for _ in range(2 * MOST_PLANS)]
    made = [plan for plan in plans if plan.iterations]
    spent = sum(work(len(request.slots), plan.iterations) for plan in made)
    assert 0 < spent <= most_work(request.planner, mission.kernel.shape.capacity)
    assert len(made) <= MOST_PLANS
    assert plans[-1].status is Status.ITERATION_LIMIT
    compute_budget.reset()
    assert compute_budget.plan(mission.request).status is Status.OK


def test_a_search_finds_no_request_that_beats_the_cycles_bound():
    """A cycle may spend all its work on the costliest kind of plan, so the search is for that."""
    need_board("cortex-m7")
    rng = np.random.default_rng(0)

    def nudged(request):
        changes = {
            "target_m": tuple(np.array(request.target_m) * rng.lognormal(0, 1, 6)),
            "max_iterations": int(rng.choice([1, 2, 3, 5, 10, 40, 200])),
            "run_to_cap": bool(rng.integers(2)),
            "drag_m_s2": rng.choice([0.0, 1e-7]),
            "miss_weight": rng.choice([0.0, 0.05]),
        }
        return request.changed(**{k: v for k, v in changes.items() if rng.random() < 0.4})

    with connected("cortex-m7", Shape(32, planners=("fuel",))) as target:

        def instructions(request):
            done = work(len(request.slots), target.planner.plan(request).iterations)
            return 1e9 * target.planner.cost.seconds / done * most_work("fuel", 32)

        worst = 0.0
        for burns in samples([1, 32], [1, 2, 3, 8, 16, 31, 32] * 4):
            best, most = random_request(rng, burns, "fuel", rng.choice([0.5, 1.0, 3.0])), 0.0
            for _ in range(samples(25, 100)):
                if (count := instructions(tried := nudged(best))) > most:
                    best, most = tried, count
            worst = max(worst, most)
        bound = 1e9 * cycle_bound(target, "fuel").seconds
    print(f"{worst:,.0f} of {bound:,.0f} instructions")
    assert 0.5 * bound < worst <= bound <= 5e6
