"""The open loop: the optimum from the true start, with all the thrust on offer, flown once."""

import math
import time

from codegen import kernel_for
from flight import Config
from flight.commands.arbiter import NEGLIGIBLE_SHARE
from flight.commands.attitude import point, slew_before
from flight.messages import ALONG_TRACK
from flight.vectors import as_vector
from ground_sim.mission.mission import Mission
from ground_sim.mission.world import flown
from ground_sim.simulation.record import Burn, PlanRecord, Solve
from ground_sim.simulation.true_elements import truth_of


def plan_once(mission: Mission) -> PlanRecord:
    kernel_for(mission.shape)  # a build is no part of the time
    began_s = time.perf_counter()
    schedule, plan, on_the_grid = mission.planned()
    request = mission.request.changed(slots=schedule.slot_rows)
    solve = Solve(request, plan, time.perf_counter() - began_s)

    burns = _burns(solve, mission.config)
    along_m = (plan.final_roe_m if plan.flyable else request.roe_m)[1]
    truth = truth_of(flown(mission.world, burns, request.end_s), along_m, mission.config.model)
    return PlanRecord(mission, mission.world, burns, truth, solve, schedule, on_the_grid)


def _burns(solve: Solve, config: Config) -> tuple[Burn, ...]:
    """Those that fire, each with the slew that the flight app would command."""
    burns: list[Burn] = []
    craft, attitude, free_s = config.spacecraft, ALONG_TRACK, -math.inf
    for burn, slot in zip(solve.plan.burns, solve.request.slots.tolist(), strict=False):
        start_s, end_s, thrust_rtn_n = (
            float(burn["start_s"]),
            float(burn["end_s"]),
            as_vector(burn["thrust_rtn_n"]),
        )
        if math.hypot(*thrust_rtn_n) > NEGLIGIBLE_SHARE * craft.max_thrust_n:
            slew = slew_before(
                point(attitude, thrust_rtn_n, craft.thrust_axis), free_s, slot[0], craft
            )
            powered_s = max(start_s - craft.warm_up_s, free_s)
            burns.append(Burn(start_s, end_s, thrust_rtn_n, slew, slew.end_s, powered_s))
            attitude, free_s = slew.attitude, end_s + config.safety_s * config.schedule.times_chosen
    return tuple(burns)
