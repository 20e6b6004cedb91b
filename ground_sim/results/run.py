"""A flight in closed loop, judged on the truth."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from flight import Command, Event, EventKind, FlightApp, Measurement, Schedule
from flight.kernel import Plan, Request, Status
from flight.replan import OVER_BUDGET
from flight.state import Mode
from flight.vectors import Vector, as_vector
from ground_sim.astro.frames import working_from_gcrf
from ground_sim.astro.times import parse_epoch
from ground_sim.injection import Incident
from ground_sim.random_streams import Streams
from ground_sim.results.advice import over_budget, why_no_plan
from ground_sim.results.base import Result, Solve, Track, Verdict
from ground_sim.results.header import header, inputs
from ground_sim.results.safety import SAMPLES_AN_ORBIT, closest_m
from ground_sim.scenario.schema import Scenario
from ground_sim.truth.formation import Formation
from ground_sim.truth.trajectory import Trajectory

# Without a tolerance, a run fails only if it plainly did not arrive.
_PLAIN_MISS_M = 50.0
_PLAIN_MISS_SHARE = 0.1  # of the distance from the start to the target

_TROUBLES = {
    EventKind.TELECOMMAND_REFUSED: "Telecommands refused",
    EventKind.KEEP_OUT_THREATENED: "Warnings of the keep-out sphere",
    EventKind.NAVIGATION_LOST: "Losses of navigation",
}


class Cycle(NamedTuple):
    measurement: Measurement
    command: Command
    true_roe_m: Vector
    solves: tuple[Solve, ...]


@dataclass(frozen=True)
class RunResult(Result):
    streams: Streams
    world: Scenario  # with this case's draws
    draws: dict[str, float | list[float]]
    incidents: tuple[Incident, ...]
    cycles: tuple[Cycle, ...]
    formation: Formation
    app: FlightApp
    target: str | None = None  # the processor that planned

    @property
    def begun(self) -> bool:
        return len(self.cycles) > 1

    @property
    def allowed_miss_m(self) -> float:
        change_m = math.dist(self.dynamics.roe_m, self.target_m)
        return self.mission.world.target.tolerance_m or _PLAIN_MISS_M + _PLAIN_MISS_SHARE * change_m

    @cached_property
    def status(self) -> str:
        guidance = self.mission.config.guidance
        missed = not self.terminal_error_norm_m <= self.allowed_miss_m
        if self._refusal and (missed or not self.begun):
            return _status_of(self._refusal.plan)
        cut = EventKind.BUDGET_REACHED in self.app.counters
        starved = cut and self.terminal_error_norm_m > guidance.tolerance_m
        failures = {
            "keep_out_violated": self.min_separation_m < guidance.keep_out_m,
            "aborted": self.app.mode is Mode.ABORTED,
            "over_budget": starved or self.delta_v_m_s > guidance.delta_v_budget_m_s,
            "missed_target": missed,
        }
        return next((status for status, failed in failures.items() if failed), "ok")

    @cached_property
    def verdict(self) -> Verdict:
        if self._refusal and self.status == _status_of(self._refusal.plan):
            return Verdict(self.status, self._why_not_flown(self._refusal.plan))
        guidance, tolerance_m = self.mission.config.guidance, self.world.target.tolerance_m
        outcome = (
            f"Ended {self.terminal_error_norm_m:.2f} m from the target, "
            f"for {self.delta_v_m_s:.4f} m/s."
        )
        unjudged = "No tolerance is set." * (self.terminal_error_norm_m > guidance.tolerance_m)
        remarks = {
            "ok": f"The tolerance is {tolerance_m:g} m." if tolerance_m else unjudged,
            "keep_out_violated": f"It passed the chief at {self.min_separation_m:.1f} m, inside "
            f"the sphere of {guidance.keep_out_m:g} m.",
            "aborted": "The manoeuvre was aborted.",
            "over_budget": f"The budget of {guidance.delta_v_budget_m_s:g} m/s did not suffice.",
            "missed_target": f"At most {self.allowed_miss_m:.4g} m is allowed.",
        }
        sentences = outcome, remarks[self.status], *self._troubles()
        return Verdict(self.status, " ".join(filter(None, sentences)))

    def _why_not_flown(self, plan: Plan) -> str:
        if plan.reaches:
            reason = over_budget(self.mission, plan.delta_v_m_s)
        else:
            reason = why_no_plan(self.mission, self.dynamics.roe_m, plan)
        if self.min_separation_m < self.mission.config.guidance.keep_out_m:
            reason += f" Left to coast, it passes at {self.min_separation_m:.1f} m, in the sphere."
        return reason

    def _troubles(self) -> list[str]:
        """What a good ending must not hide."""
        counts = {words: self.app.counters.get(kind, 0) for kind, words in _TROUBLES.items()}
        silent = sum(event.detail == Status.NO_ANSWER for event in self.events)
        counts["Replans that the planner did not answer in time"] = silent
        return [f"{words}: {count}." for words, count in counts.items() if count]

    @property
    def schedule(self) -> Schedule:
        return self.app.schedule

    @property
    def target_m(self) -> Vector:
        return self.app.target_m

    @cached_property
    def dynamics(self) -> Request:
        return replace(self.mission, world=self.world).request

    @property
    def delta_v_m_s(self) -> float:
        return self.formation.delta_v_m_s

    @cached_property
    def terminal_error_m(self) -> Vector:
        return as_vector(np.subtract(self.formation.settled_roe_m(), self.target_m))

    @property
    def terminal_error_norm_m(self) -> float:
        return math.hypot(*self.terminal_error_m)

    @cached_property
    def min_separation_m(self) -> float:
        return closest_m(self.trajectory.dense_offsets_m(self.mission.period_s / SAMPLES_AN_ORBIT))

    @property
    def replans(self) -> int:
        return sum(bool(cycle.solves) for cycle in self.cycles)

    @property
    def events(self) -> list[Event]:
        return [event for cycle in self.cycles for event in cycle.command.events]

    @cached_property
    def trajectory(self) -> Trajectory:
        return self.formation.trajectory

    @cached_property
    def track(self) -> Track:
        path = self.trajectory
        return Track(path.times_s, path.roe_m(), path.position_rtn_m())

    @cached_property
    def first_solve(self) -> Solve | None:
        """The first that the app took up. A cycle may hold several, with different reserves."""
        taken = (
            solve
            for cycle in self.cycles
            for event in cycle.command.events
            if event.kind is EventKind.REPLANNED
            for solve in cycle.solves
            if solve.plan.delta_v_m_s == event.value
        )
        return next(taken, None)

    @cached_property
    def _refusal(self) -> Solve | None:
        """If there never was a plan: the planner's first reason."""
        if self.first_solve:
            return None
        refused = (
            cycle.solves[-1]
            for cycle in self.cycles
            for event in cycle.command.events
            if event.kind is EventKind.NO_FIRST_PLAN and event.detail != Status.NO_ANSWER
        )
        return next(refused, None)

    def summary(self) -> dict[str, Any]:
        return {
            **header("run", *self.verdict),
            "terminal_error_m": list(self.terminal_error_m),
            "terminal_error_norm_m": self.terminal_error_norm_m,
            "replans": self.replans,
            "cycles": len(self.cycles),
            **self._figures(),
            **self._initial_states(),
            "counters": self.app.counters,
            "events": [_event(event) for event in self.events],
            "faults": [_incident(incident) for incident in self.incidents],
            "draws": self.draws,
            "target": self.target,
            "case": self.streams.case,
            **inputs(self.mission, self.streams.seed),
        }

    def _initial_states(self) -> dict[str, Any]:
        states = {"chief": self.trajectory.chief[0], "deputy": self.trajectory.deputy[0]}
        if epoch := self.world.epoch:
            to_working = working_from_gcrf(parse_epoch(epoch))
            states = {role: state @ to_working for role, state in states.items()}
        return {
            "initial_state_eci": {role: state.tolist() for role, state in states.items()},
            "frame": "GCRF" if epoch else "inertial, with J2 about its z axis",
        }


def _status_of(refused: Plan) -> str:
    return OVER_BUDGET if refused.reaches else refused.status.value


def _event(event: Event) -> dict[str, Any]:
    return {
        "time_s": event.time_s,
        "kind": event.kind.value,
        "detail": str(event.detail),
        "value": _finite(event.value),
    }


def _incident(incident: Incident) -> dict[str, Any]:
    kind, start_s = incident.fault.kind, incident.start_s
    return {"kind": kind, "start_s": start_s, "end_s": _finite(incident.end_s)}


def _finite(value: float | None) -> float | None:
    """JSON has no infinity."""
    return float(value) if value is not None and math.isfinite(value) else None
