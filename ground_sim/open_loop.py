"""The open-loop plan: the optimum from the true start, with all the thrust on offer."""

import time

from ground_sim.results.base import Solve
from ground_sim.results.plan import PlanResult, planned_burns
from ground_sim.scenario.mission import Mission
from ground_sim.scenario.schema import Scenario


def plan(scenario: Scenario) -> PlanResult:
    """Plans a scenario once, without errors, faults or reserves."""
    return plan_mission(Mission.of(scenario))


def plan_mission(mission: Mission) -> PlanResult:
    request, kernel = mission.request, mission.kernel
    began_s = time.perf_counter()
    answer = kernel.plan(request)
    solve = Solve(request, answer, time.perf_counter() - began_s)
    return PlanResult(mission, planned_burns(solve, mission.config.spacecraft), solve)
