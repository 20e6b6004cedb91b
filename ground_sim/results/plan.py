"""An open-loop plan."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from flight import Schedule
from flight.kernel import Status
from flight.vectors import Array, Vector, as_vector, less
from ground_sim.mission.formation import AnyMission, FormationMission
from ground_sim.mission.relative_states import state_of_roe
from ground_sim.results import cautions
from ground_sim.results.advice import Advisor
from ground_sim.results.closest_approach import SAMPLES_AN_ORBIT, closest_flown_m, closest_m
from ground_sim.results.common import NO_PLAN, Result, Track, Verdict, predicted
from ground_sim.results.figures import figures
from ground_sim.results.formation import FormationResult
from ground_sim.results.header import header, inputs
from ground_sim.results.legs import FlownLeg
from ground_sim.results.nominal_run import NominalRun, succeeds_without_errors
from ground_sim.results.positions import with_positions
from ground_sim.results.trials import Trials
from ground_sim.results.wording import in_rtn
from ground_sim.simulation.closed_loop import Progress, fly_all_nominal, fly_nominal
from ground_sim.simulation.open_loop import plan_once
from ground_sim.simulation.record import PlanRecord, Solve
from ground_sim.truth.trajectory import states_at

_TRACK_SAMPLES_AN_ORBIT = 72


@dataclass(frozen=True)
class PlanResult(Result):
    """If it is infeasible, its burns lead to the closest reachable state, and it has no ΔV."""

    record: PlanRecord
    closed_loop: NominalRun | None = None

    @property
    def solve(self) -> Solve:
        return self.record.solve

    @property
    def schedule(self) -> Schedule:
        return self.record.schedule

    @property
    def status(self) -> str:
        if self._open_loop_status == "ok" and self.closed_loop:
            return self.closed_loop.status
        return self._open_loop_status

    @property
    def has_plan(self) -> bool:
        return super().has_plan and self.status != "missed_target"

    @property
    def _open_loop_status(self) -> str:
        if not self.solve.plan.reaches:
            return self.solve.plan.status.value
        guidance = self.mission.config.guidance
        if self.spent_m_s > guidance.delta_v_budget_m_s:
            return "over_budget"
        if self.broken_limits:
            return "limit_broken"
        if self.forbidden_thrust_s:
            return "forbidden_thrust"
        return "ok" if self.miss_m <= guidance.tolerance_m else "missed_target"

    def judged(self, advised: bool) -> Verdict:
        plan, cost = self.solve.plan, f"{self.spent_m_s:.4f} m/s"
        if not plan.reaches or self._open_loop_status == "over_budget":
            advisor = Advisor(Trials(self.mission, succeeds_without_errors))
            reason = advisor.why_not(plan) if advised else advisor.cause(plan)
            return Verdict(self.status, " ".join([reason, *self.mission.cautions]))
        outcome = f"The plan reaches the target for {cost}"
        if plan.status is not Status.OK:
            where = f"{in_rtn(self.terminal_error_rtn_m or ())} in position"
            outcome = f"The plan ends {self.miss_m:.2f} m from the target ({where}), for {cost}"
            if self.mission.config.spacecraft.min_thrust_n:
                outcome += ": the minimum thrust and the shortest firing allow no finer one"
        if self.closed_loop and self.status != self._open_loop_status:
            failure = self.closed_loop.judged(advised).message
            outcome = "The open loop has a plan" if self.status in NO_PLAN else outcome
            return Verdict(
                self.status, f"{outcome}, but the closed loop fails without errors. {failure}"
            )
        return Verdict(self.status, " ".join([outcome + self._on_the_truth(), *self._caveats()]))

    @property
    def open_loop_error_m(self) -> Vector:
        """The six errors of the plan, if it is flown without replanning."""
        return less(self.record.truth.final_roe_m, self.target_m, self.dynamics.free)

    @property
    def open_loop_error_rtn_m(self) -> Vector:
        flown = replace(self.legs[0], final_m=self.record.truth.final_roe_m)
        return next(with_positions(self.record, [flown], flown=True)).error_rtn_m or ()

    def _on_the_truth(self) -> str:
        """The end of the verdict's first sentence."""
        error_m = math.hypot(*self.open_loop_error_m)
        if error_m <= self.mission.config.guidance.tolerance_m:
            return "."
        needs = ", so it needs the closed loop (unithrust run), which arrives" * (
            self.status == "ok"
        )
        return (
            f", but only in its linear model: flown as it is, it ends {error_m:.1f} m off "
            f"({in_rtn(self.open_loop_error_rtn_m)} in position){needs}."
        )

    def _caveats(self) -> Iterator[str]:
        config = self.mission.config
        if (flown_m := closest_flown_m(self.trajectory)) < config.chief_sphere_m:
            yield f"Without the closed loop it enters the sphere, and passes at {flown_m:.1f} m."
        most_n = max((math.hypot(*burn.thrust_rtn_n) for burn in self.burns), default=0.0)
        if (excess := most_n / config.spacecraft.max_thrust_n - 1) > 1e-4:
            yield f"It asks for up to {100 * excess:.2g} % more than the thrust limit, as qp may."
        if self.record.on_the_grid:
            yield "The chosen switching times failed or cost more, so it is on a grid."
        if self.broken_limits:
            yield f"It passes {' and '.join(self.broken_limits)}."
        if self.forbidden_thrust_s:
            yield cautions.on_forbidden_thrust(self)
        yield from cautions.on_safety(self)
        yield from cautions.on_cost(self)

    @property
    def spent_m_s(self) -> float:
        return self.solve.plan.delta_v_m_s

    @property
    def final_roe_m(self) -> Vector:
        return as_vector(self.track.roe_m[-1])

    @property
    def miss_m(self) -> float:
        """The norm of the planned elements at the end, less the target."""
        return self.legs[0].miss_m

    @cached_property
    def legs(self) -> tuple[FlownLeg, ...]:
        leg, start_m = self.mission.legs[0], self.dynamics.roe_m
        ends_m = start_m, self.target_m, self.final_roe_m
        name, spent = next(iter(self.mission.world.named_legs)), (self.burns, self.spent_m_s)
        planned = FlownLeg(leg, 0.0, leg.end_s, *ends_m, *spent, name=name)
        return tuple(with_positions(self.record, [planned], flown=False))

    @cached_property
    def min_separation_m(self) -> float:
        dense = predicted(self.mission, self.solve, self._times_s(SAMPLES_AN_ORBIT))
        return closest_m(dense.position_rtn_m)

    @cached_property
    def track(self) -> Track:
        return predicted(self.mission, self.solve, self._times_s(_TRACK_SAMPLES_AN_ORBIT))

    @property
    def states_rtn(self) -> Array:
        """Of the planned elements, without the linear model's own map to position."""
        (times_s, roe_m, _), path = self.track, self.trajectory
        chiefs = states_at(times_s, path.times_s, path.chief)
        return state_of_roe(chiefs, roe_m, self.mission.config.model.equatorial)

    @property
    def first_solve(self) -> Solve:
        return self.solve

    def summary(self) -> dict[str, Any]:
        summary = header("plan", *self.verdict) | {
            "final_roe_m": list(self.final_roe_m),
            "miss_m": self.miss_m,
            "open_loop_error_m": list(self.open_loop_error_m),
            "open_loop_error_rtn_m": list(self.open_loop_error_rtn_m),
            "open_loop_min_separation_m": closest_flown_m(self.trajectory),
            "on_the_grid": self.record.on_the_grid,
            "iterations": self.solve.plan.iterations,
        }
        if self.delta_v_lower_bound_m_s is not None:
            summary["delta_v_lower_bound_m_s"] = self.delta_v_lower_bound_m_s
        return summary | figures(self) | inputs(self.mission, None)

    def _times_s(self, samples_an_orbit: int) -> Array:
        end_s = self.schedule.end_s
        count = 2 + min(int(samples_an_orbit * end_s / self.mission.period_s), 10**6)
        switches_s = [time_s for burn in self.burns for time_s in (burn.start_s, burn.end_s)]
        return np.union1d(np.linspace(0, end_s, count), switches_s)


def plan_of(
    mission: AnyMission, progress: Progress = lambda _: None
) -> PlanResult | NominalRun | FormationResult:
    """Whether a mission can be flown is for the app to say, so it is always flown without errors
    too. That flight is the plan where there is no open-loop one."""
    if isinstance(mission, FormationMission):
        return FormationResult.of(mission, fly_all_nominal(mission.members, progress), "plan")
    flown = NominalRun(fly_nominal(mission, progress))
    if mission.needs_nominal_run:
        return flown
    result = PlanResult(plan_once(mission), flown)
    return flown if flown.status == "ok" != result.status else result
