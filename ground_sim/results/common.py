"""What a plan and a run have in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from flight import Schedule
from flight.config.legs import ALTITUDE_DATUM_M
from flight.config.schedule import Interval, merged
from flight.guidance.request import request_for
from flight.kernel import Request
from flight.kernel.plans import LowerBound
from flight.orbit import mean_from_state
from flight.reprs import Listing
from flight.vectors import Array, Vector, as_vector
from ground_sim.mission.mission import Mission
from ground_sim.mission.no_thrust_windows import (
    depths_rad,
    has_sky_windows,
    positive_spans,
    sky_windows,
)
from ground_sim.results.altitude import Altitudes
from ground_sim.results.closest_approach import PASSIVE_ORBITS, Drift, drift, predict
from ground_sim.results.hardware import Usage, broken_limits, delta_vs_m_s, usage
from ground_sim.results.legs import FlownLeg
from ground_sim.results.lower_bound import lower_bound_of, relaxed_rules, with_continuous_steering
from ground_sim.results.passive_safety import Failure, FailurePaths, has_left
from ground_sim.simulation.record import Burn, Record, RunRecord, Solve
from ground_sim.truth.trajectory import Trajectory

NO_PLAN = "infeasible", "no_clear_path", "iteration_limit", "check_failed", "bad_request"
NEAR_MISS_M = 50.0  # where no sphere says what is too near
_SKY_STEP_S = 5.0


class Verdict(NamedTuple):
    status: str
    message: str


class Track(NamedTuple):
    times_s: Array
    roe_m: Array
    position_rtn_m: Array


def predicted(mission: Mission, solve: Solve, times_s: Array) -> Track:
    """A plan in the linear model. Without a plan, the deputy coasts."""
    burns = solve.plan.burns if solve.plan.flyable else None
    request = solve.request.changed(chief_burns=mission.announced_burns)
    return Track(times_s, *predict(mission.kernel, request, burns, times_s))


@dataclass(frozen=True)
class Result(ABC):
    record: Record

    @property
    def mission(self) -> Mission:
        return self.record.mission

    @cached_property
    def burns(self) -> tuple[Burn, ...]:
        """Each with its `start_s`, `end_s`, `thrust_rtn_n` and `attitude`."""
        return Listing(self.record.burns)

    @property
    def trajectory(self) -> Trajectory:
        """Both satellites, in the truth."""
        return self.record.truth.trajectory

    @property
    @abstractmethod
    def status(self) -> str:
        """`ok`, or [what failed](output.md#statuses)."""

    @abstractmethod
    def judged(self, advised: bool) -> Verdict:
        """Without advice, which takes many more flights, it suits a row of a sweep."""

    @property
    @abstractmethod
    def spent_m_s(self) -> float:
        """The ΔV of its burns, wherever they lead."""

    @property
    @abstractmethod
    def final_roe_m(self) -> Vector:
        """The mean relative elements at the end."""

    @property
    @abstractmethod
    def min_separation_m(self) -> float:
        """The closest approach to the chief."""

    @property
    @abstractmethod
    def track(self) -> Track:
        """The relative motion, with a sample at every switching time."""

    @property
    @abstractmethod
    def states_rtn(self) -> Array:
        """At the times of the track: positions and velocities in the chief's rotating frame."""

    @property
    @abstractmethod
    def first_solve(self) -> Solve | None: ...

    @property
    @abstractmethod
    def legs(self) -> tuple[FlownLeg, ...]: ...

    @abstractmethod
    def summary(self) -> dict[str, Any]:
        """The keys of `summary.json`, as a dictionary."""

    @cached_property
    def verdict(self) -> Verdict:
        """The `status`, and a `message` in sentences."""
        return self.judged(advised=True)

    @property
    def has_plan(self) -> bool:
        """False if no plan reaches the target."""
        return self.status not in NO_PLAN

    @property
    def delta_v_m_s(self) -> float:
        """The ΔV. It is NaN if there is no plan."""
        return self.spent_m_s if self.has_plan else math.nan

    @property
    def terminal_error_rtn_m(self) -> Vector | None:
        """The miss in position at the end, along R, T and N."""
        return self.legs[-1].error_rtn_m

    @property
    def costs(self) -> dict[str, float | None]:
        """The ΔV, the propellant, the hours and the firings; each None if there is no plan."""
        costs: dict[str, float | None] = {"delta_v_m_s": self.spent_m_s, **self.usage._asdict()}
        return costs if self.has_plan else dict.fromkeys(costs)

    @property
    def is_flown(self) -> bool:
        """Whether its track is the truth, and not the linear model's."""
        return isinstance(self.record, RunRecord)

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
        on_given_burns = not (self.schedule.times_chosen or self.mission.needs_nominal_run)
        if self.mission.config.guidance.planner != "fuel" or not (on_given_burns and self.has_plan):
            return None
        free = self.mission.kernel.plan(replace(self.dynamics, keep_out_m=0.0, min_thrust_n=0.0))
        return free.lower_bound_m_s if free.reaches else None

    @property
    def windows(self) -> Sequence[Interval]:
        """With the eclipses and contacts that the app works out for itself."""
        if not self.mission.config.sky:
            return self.schedule.windows
        return merged([*self.schedule.windows, *self._true_sky])

    @cached_property
    def _true_sky(self) -> list[Interval]:
        return sky_windows(self.record.world, self.trajectory)

    @cached_property
    def transfers(self) -> dict[int, tuple[Request, LowerBound | None]]:
        """Each transfer's request and its lower bound on ΔV, by the leg's index. It runs from the
        true start to the last target and end time, in the scenario's own windows."""
        config, path, transfers = self.mission.config, self.trajectory, {}
        for k, flown in enumerate(self.legs):
            if not (flown.station_keeping or flown.replaced or flown.climb):
                chief = mean_from_state(path.chief[path.times_s.searchsorted(flown.start_s - 1e-6)])
                orbit = config.model.chief(flown.start_s, chief)
                ends = {"target_m": flown.target_m, "end_s": flown.end_s, "free": flown.leg.free}
                drag_m_s2 = self.mission.drag_m_s2
                if any(time_s < flown.end_s for time_s in self.record.truth.new_chiefs_s):
                    drag_m_s2 = config.model.drag_m_s2(chief.a_m - ALTITUDE_DATUM_M)
                request = request_for(config, orbit, flown.start_m, drag_m_s2=drag_m_s2, **ends)
                request = request.changed(chief_burns=self.mission.chief_burns)
                steered = with_continuous_steering(config, chief, request)
                transfers[k] = (
                    steered,
                    lower_bound_of(steered, relaxed_rules(config, chief, steered)),
                )
        return transfers

    @property
    def transfer(self) -> Request:
        """The request that `lower_bound` is for."""
        return self.transfers[0][0]

    @property
    def lower_bound(self) -> LowerBound | None:
        """The lower bound on ΔV, if the mission is a single transfer."""
        return self.transfers[0][1] if len(self.legs) == 1 and self.transfers else None

    @property
    def delta_v_limit_m_s(self) -> float | None:
        """The lower bound on the ΔV of the transfers, or None if there is none."""
        bounds_m_s = [b.delta_v_m_s if b else math.nan for _, b in self.transfers.values()]
        for flown in self.legs:
            if flown.climb and flown.leg.altitude_m and not flown.replaced:
                least_m_s = flown.climb.least_m_s(flown.leg.altitude_m)
                bounds_m_s.append(math.nan if least_m_s is None else least_m_s)
        return math.fsum(bounds_m_s) if bounds_m_s and not math.isnan(sum(bounds_m_s)) else None

    @cached_property
    def altitudes(self) -> Altitudes:
        return Altitudes(self.record)

    @cached_property
    def burn_delta_vs_m_s(self) -> list[float]:
        return delta_vs_m_s(self.record, self.spent_m_s)

    @property
    def usage(self) -> Usage:
        return usage(self.record.world, self.burns)

    @property
    def propellant_kg_a_year(self) -> float | None:
        """At the rate of the station-keeping legs."""
        on_station = [leg for leg in self.legs if leg.station_keeping]
        burns = [burn for leg in on_station for burn in leg.burns]
        used_kg = usage(self.record.world, burns).propellant_kg
        years = math.fsum(leg.days for leg in on_station) / 365.25
        return used_kg / years if on_station else None

    @cached_property
    def broken_limits(self) -> list[str]:
        return broken_limits(self.record.world, self.mission.period_s, self.burns)

    @cached_property
    def passive_safety(self) -> list[Drift]:
        """For a failure as each burn is due, and then for the final orbit."""
        return self._drifts([*(burn.start_s for burn in self.burns), self.schedule.end_s])

    def _drifts(self, times_s: list[float]) -> list[Drift]:
        kernel, period_s = self.mission.kernel, self.mission.period_s
        dynamics = self.dynamics.changed(chief_burns=self.mission.announced_burns)
        columns = [np.interp(times_s, self.track.times_s, part) for part in self.track.roe_m.T]
        return [
            Drift(time_s, *self._distances_m(time_s))
            if has_left(self.record, time_s, roe_m)
            else drift(kernel, dynamics, period_s, time_s, as_vector(roe_m))
            for time_s, roe_m in zip(times_s, np.transpose(columns), strict=True)
        ]

    def _distances_m(self, time_s: float) -> tuple[float, float]:
        """From the chief, and from its track."""
        times_s, roe_m, positions_m = self.track
        row = min(int(times_s.searchsorted(time_s - 1e-6)), len(times_s) - 1)
        distance_m = math.hypot(*positions_m[row])
        return distance_m, min(distance_m, abs(float(roe_m[row, 0])))

    @property
    def passive_orbits(self) -> float:
        return self.mission.world.guidance.passive_safety_orbits or PASSIVE_ORBITS

    @cached_property
    def failure_paths(self) -> FailurePaths:
        def roe_at(time_s: float) -> Array:
            times_s, roe_m, _ = self.track
            return np.asarray(roe_m[times_s.searchsorted(time_s - 1e-6)])

        horizon_s = self.passive_orbits * self.mission.period_s
        return FailurePaths(self.record, roe_at, self.schedule.end_s, horizon_s)

    @cached_property
    def failures(self) -> list[Failure]:
        """The worst within each piece of each burn. They are worked out only for a sphere."""
        return self.failure_paths.in_the_model() if self.mission.config.chief_sphere_m else []

    @cached_property
    def worst_failure(self) -> Failure | None:
        """On the truth, if this is a flight that was promised passive safety."""
        if self.is_flown and self.mission.config.guidance.passive_safety_s and self.failures:
            return self.failure_paths.on_the_truth(self.failures)
        return min(self.failures, key=lambda failure: failure.distance_m, default=None)

    @property
    def drifts_in(self) -> bool:
        worst = self.worst_failure
        return bool(worst and worst.distance_m < self.mission.config.chief_sphere_m)

    @property
    def closest_failure(self) -> Failure | None:
        return self.worst_failure or self.near_miss

    @property
    def after_failure_m(self) -> float:
        """The closest approach if thrust stopped for good."""
        worst = self.closest_failure
        return worst.distance_m if worst else min(d.min_separation_m for d in self.passive_safety)

    @property
    def cross_track_after_failure_m(self) -> float:
        """By radial and normal distance alone, over the same failures as `after_failure_m`."""
        worst = self.closest_failure
        drifts = [*self.passive_safety, *self._drifts([worst.stop_s] if worst else [])]
        return min(self.after_failure_m, *(drift.min_cross_track_m for drift in drifts))

    @cached_property
    def near_miss(self) -> Failure | None:
        """The worst failure, if it comes near a real chief that has no sphere."""
        if self.mission.config.chief_sphere_m or self.mission.world.chief.virtual:
            return None
        # A failure within a burn leaves a path no further than this from that of one before it.
        reach_s = (3 * self.passive_orbits + 1) * self.mission.period_s
        mass_kg = self.mission.config.spacecraft.mass_kg
        near = {
            k
            for k, (burn, before) in enumerate(zip(self.burns, self.passive_safety, strict=False))
            if before.min_separation_m < NEAR_MISS_M + reach_s * burn.impulse_n_s / mass_kg
        }
        failures = self.failure_paths.in_the_model(near | {k - 1 for k in near})
        worst = min(failures, key=lambda failure: failure.distance_m)
        return worst if worst.distance_m < NEAR_MISS_M else None

    @cached_property
    def forbidden_thrust_s(self) -> dict[str, float]:
        """How long the true deputy thrusts in each place where the scenario forbids it."""
        if not (self.burns and has_sky_windows(self.record.world)):
            return {}
        spans_s = np.array([burn[:2] for burn in self.burns])
        times_s = np.concatenate(
            [np.r_[np.arange(on, off, _SKY_STEP_S), off] for on, off in spans_s]
        )
        found_s = {}
        for place, depth_rad in depths_rad(self.record.world, times_s, self.trajectory).items():
            inside_s = np.reshape([*positive_spans(times_s, depth_rad)], (-1, 1, 2))
            both_s = np.minimum(inside_s, spans_s)[..., 1] - np.maximum(inside_s, spans_s)[..., 0]
            found_s[place] = float(np.maximum(both_s, 0).sum())
        return {place: seconds for place, seconds in found_s.items() if seconds > 0}
