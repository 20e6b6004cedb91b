"""What a plan and a run have in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from flight import Schedule
from flight.kernel import Plan, Request
from flight.messages import Slew
from flight.vectors import Array, Vector, as_vector
from ground_sim.results.safety import PASSIVE_ORBITS, Drift, drift
from ground_sim.scenario.mission import Mission
from ground_sim.truth.trajectory import Trajectory


class Verdict(NamedTuple):
    status: str
    message: str


class Burn(NamedTuple):
    start_s: float
    end_s: float
    thrust_rtn_n: Vector
    slew: Slew  # the turn before it, as commanded


class Solve(NamedTuple):
    request: Request
    plan: Plan
    seconds: float


class Track(NamedTuple):
    times_s: Array
    roe_m: Array
    position_rtn_m: Array


def predicted(mission: Mission, solve: Solve, times_s: Array) -> Track:
    """A plan in the linear model. Without a plan, the deputy coasts."""
    burns = solve.plan.burns if solve.plan.flyable else None
    return Track(times_s, *mission.kernel.predict(solve.request, burns, times_s))


@dataclass(frozen=True)
class Result(ABC):
    mission: Mission
    burns: tuple[Burn, ...]  # those that fire

    @property
    @abstractmethod
    def status(self) -> str: ...

    @property
    @abstractmethod
    def verdict(self) -> Verdict: ...

    @property
    @abstractmethod
    def delta_v_m_s(self) -> float: ...

    @property
    @abstractmethod
    def min_separation_m(self) -> float: ...

    @property
    @abstractmethod
    def track(self) -> Track:
        """The relative motion, with a sample at every switching time."""

    @property
    @abstractmethod
    def trajectory(self) -> Trajectory:
        """Both satellites, in the truth."""

    @property
    @abstractmethod
    def first_solve(self) -> Solve | None: ...

    @abstractmethod
    def summary(self) -> dict[str, Any]: ...

    @property
    def schedule(self) -> Schedule:
        return self.mission.config.schedule

    @property
    def target_m(self) -> Vector:
        return self.mission.config.target_m

    @property
    def dynamics(self) -> Request:
        """The open-loop problem, from the true start."""
        return self.mission.request

    @cached_property
    def delta_v_lower_bound_m_s(self) -> float | None:
        """For the fuel planner. It leaves the sphere out, since a plan that avoids it is only a
        local optimum, and the bound of that plan says nothing of other paths."""
        if self.mission.config.guidance.planner != "fuel":
            return None
        free = self.mission.kernel.plan(replace(self.dynamics, keep_out_m=0.0, min_thrust_n=0.0))
        return free.lower_bound_m_s if free.reaches else None

    @cached_property
    def passive_safety(self) -> list[Drift]:
        """For a failure as each burn is due, and then for the final orbit."""
        kernel, dynamics, period_s = self.mission.kernel, self.dynamics, self.mission.period_s
        times_s = [*(burn.start_s for burn in self.burns), self.schedule.end_s]
        columns = [np.interp(times_s, self.track.times_s, part) for part in self.track.roe_m.T]
        return [
            drift(kernel, dynamics, period_s, time_s, as_vector(roe_m))
            for time_s, roe_m in zip(times_s, np.transpose(columns), strict=True)
        ]

    def _figures(self) -> dict[str, Any]:
        """The keys of both kinds of summary."""
        drifts = self.passive_safety
        return {
            "delta_v_m_s": self.delta_v_m_s,
            "min_separation_m": self.min_separation_m,
            "initial_roe_m": list(self.dynamics.roe_m),
            "target_roe_m": list(self.target_m),
            "epoch": self.mission.world.epoch,
            "period_s": self.mission.period_s,
            "end_s": self.schedule.end_s,
            "no_thrust_s": [list(window) for window in self.schedule.windows],
            "burns": [
                {
                    "start_s": burn.start_s,
                    "end_s": burn.end_s,
                    "thrust_rtn_mN": [1e3 * part for part in burn.thrust_rtn_n],
                }
                for burn in self.burns
            ],
            "passive_safety": {
                "orbits": PASSIVE_ORBITS,
                "min_separation_m": min(drift.min_separation_m for drift in drifts),
                "min_cross_track_m": min(drift.min_cross_track_m for drift in drifts),
                "failures": [drift._asdict() for drift in drifts],
            },
        }
