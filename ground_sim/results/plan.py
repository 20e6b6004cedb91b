"""An open-loop plan."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from flight import Spacecraft
from flight.arbiter import NEGLIGIBLE_SHARE
from flight.attitude import ALONG_TRACK
from flight.kernel import Status
from flight.messages import Firing, Slew
from flight.vectors import Array, Vector, as_vector
from ground_sim.results.advice import over_budget, why_no_plan
from ground_sim.results.base import Burn, Result, Solve, Track, Verdict, predicted
from ground_sim.results.header import header, inputs
from ground_sim.results.safety import SAMPLES_AN_ORBIT, closest_m
from ground_sim.truth.formation import Formation
from ground_sim.truth.trajectory import Trajectory

_TRACK_SAMPLES_AN_ORBIT = 72


def planned_burns(solve: Solve, craft: Spacecraft) -> tuple[Burn, ...]:
    """The burns that fire, each with the slew that the flight app would command."""
    burns, attitude = [], ALONG_TRACK
    for burn, slot in zip(solve.plan.burns, solve.request.slots.tolist(), strict=True):
        thrust_rtn_n = as_vector(burn["thrust_rtn_n"])
        if math.hypot(*thrust_rtn_n) > NEGLIGIBLE_SHARE * craft.max_thrust_n:
            slew = Slew.towards(thrust_rtn_n, attitude, slot[0], craft)
            burns.append(Burn(float(burn["start_s"]), float(burn["end_s"]), thrust_rtn_n, slew))
            attitude = slew.attitude
    return tuple(burns)


@dataclass(frozen=True)
class PlanResult(Result):
    """If it is infeasible, its burns lead to the closest reachable state."""

    solve: Solve

    @property
    def status(self) -> str:
        if not self.solve.plan.reaches:
            return self.solve.plan.status.value
        guidance = self.mission.config.guidance
        if self.delta_v_m_s > guidance.delta_v_budget_m_s:
            return "over_budget"
        return "ok" if self.miss_m <= guidance.tolerance_m else "missed_target"

    @cached_property
    def verdict(self) -> Verdict:
        if not self.solve.plan.reaches:
            message = why_no_plan(self.mission, self.dynamics.roe_m, self.solve.plan)
        elif self.status == "over_budget":
            message = over_budget(self.mission, self.delta_v_m_s)
        elif self.solve.plan.status is Status.OK:
            message = f"The plan reaches the target for {self.delta_v_m_s:.4f} m/s."
        else:
            message = (
                f"The plan ends {self.miss_m:.2f} m from the target, for {self.delta_v_m_s:.4f} "
                "m/s: the minimum thrust and the shortest firing allow no finer one."
            )
        return Verdict(self.status, message)

    @property
    def delta_v_m_s(self) -> float:
        return self.solve.plan.delta_v_m_s

    @property
    def final_roe_m(self) -> Vector:
        return as_vector(self.track.roe_m[-1])

    @property
    def miss_m(self) -> float:
        return math.dist(self.final_roe_m, self.target_m)

    @cached_property
    def min_separation_m(self) -> float:
        dense = predicted(self.mission, self.solve, self._times_s(SAMPLES_AN_ORBIT))
        return closest_m(dense.position_rtn_m)

    @cached_property
    def track(self) -> Track:
        return predicted(self.mission, self.solve, self._times_s(_TRACK_SAMPLES_AN_ORBIT))

    @cached_property
    def trajectory(self) -> Trajectory:
        formation = Formation(self.mission.world)
        for burn in self.burns:
            formation.propagate(burn.end_s, Firing(burn.start_s, burn.end_s, burn.thrust_rtn_n))
        formation.propagate(self.schedule.end_s)
        return formation.trajectory

    @property
    def first_solve(self) -> Solve:
        return self.solve

    def summary(self) -> dict[str, Any]:
        summary = header("plan", *self.verdict) | {
            "final_roe_m": list(self.final_roe_m),
            "miss_m": self.miss_m,
            "iterations": self.solve.plan.iterations,
        }
        if self.delta_v_lower_bound_m_s is not None:
            summary["delta_v_lower_bound_m_s"] = self.delta_v_lower_bound_m_s
        return summary | self._figures() | inputs(self.mission, None)

    def _times_s(self, samples_an_orbit: int) -> Array:
        end_s = self.schedule.end_s
        count = 2 + int(samples_an_orbit * end_s / self.mission.period_s)
        switches_s = [time_s for burn in self.burns for time_s in (burn.start_s, burn.end_s)]
        return np.union1d(np.linspace(0, end_s, count), switches_s)
