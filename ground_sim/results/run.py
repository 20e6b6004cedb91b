"""A flight in closed loop, judged on the truth."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, repeat
from typing import Any

import numpy as np

from flight import Event, EventKind, Schedule
from flight.guidance.replan import OVER_BUDGET
from flight.kernel import Plan, Request, Status
from flight.kernel.plans import LowerBound
from flight.reprs import Listing, ShortList
from flight.state import Mode
from flight.vectors import Array, Vector
from ground_sim.astro.rtn import relative_state
from ground_sim.mission.mission import Mission
from ground_sim.results import cautions, leg_verdicts, operations, troubles
from ground_sim.results.advice import Advisor, more_time
from ground_sim.results.assessment import NOT_CLEARED
from ground_sim.results.begun_legs import begun_legs
from ground_sim.results.closest_approach import closest_flown_m
from ground_sim.results.common import Result, Track, Verdict
from ground_sim.results.conjunctions import JudgedConjunction, judged_conjunctions
from ground_sim.results.decision_times import DecisionTimes, decision_times
from ground_sim.results.figures import figures
from ground_sim.results.header import header, inputs
from ground_sim.results.history import history
from ground_sim.results.legs import FlownLeg
from ground_sim.results.pointing import Attitudes
from ground_sim.results.pointing_advice import RuleAdvice
from ground_sim.results.positions import with_positions
from ground_sim.results.served import Service
from ground_sim.results.timing import Timing
from ground_sim.results.trials import Trials
from ground_sim.simulation.closed_loop import fly
from ground_sim.simulation.faults import Incident
from ground_sim.simulation.record import Cycle, RunRecord, Solve
from ground_sim.simulation.true_elements import roe_along

_DRIFTS_IN = "Not passively safe (see guidance.passive_safety_orbits)"
_FALLS_SHORT = "missed_target", "left_box", "over_budget"


@dataclass(frozen=True)
class RunResult(Result):
    record: RunRecord

    @cached_property
    def cycles(self) -> tuple[Cycle, ...]:
        return Listing(self.record.cycles)

    @property
    def incidents(self) -> tuple[Incident, ...]:
        return self.record.incidents

    @property
    def counters(self) -> dict[str, int]:
        return self.record.app.counters

    @property
    def begun(self) -> bool:
        return self.cycles[-1].command.next_cycle_s is None or self.cut_short

    @property
    def service(self) -> Service | None:
        return Service(self.record, self.record.served) if self.record.served else None

    @cached_property
    def timing(self) -> Timing | None:
        return Timing.of(self.record)

    @cached_property
    def attitudes(self) -> Attitudes | None:
        """If the scenario has pointing rules or an idle attitude."""
        return Attitudes(self.record) if self.mission.config.pointing.asked else None

    @cached_property
    def without_rules(self) -> "RunResult":
        """The same flight, with the same errors, but for the pointing rules."""
        return self._flown(self.mission.without_rules())

    @property
    def delta_v_without_rules_m_s(self) -> float | None:
        """None unless both flights are ok, and obey the same telecommands."""
        if not self.mission.world.pointing or self.status != "ok" or self._is_among_others:
            return None
        comparable = self.without_rules.status == "ok" and not self._refused_for_the_rules
        return self.without_rules.delta_v_m_s if comparable else None

    @property
    def _refused_for_the_rules(self) -> bool:
        refused = self.counters.get(kind := EventKind.TELECOMMAND_REFUSED, 0)
        ruled = bool(refused and self.mission.world.pointing and self.record.world.faults)
        ruled = ruled and not self._is_among_others
        return ruled and self.without_rules.counters.get(kind, 0) < refused

    @property
    def cut_short(self) -> bool:
        return bool(self.record.served and self.record.served.failure)

    @property
    def delta_v_limit_m_s(self) -> float | None:
        return None if self.cut_short else super().delta_v_limit_m_s

    @property
    def lower_bound(self) -> LowerBound | None:
        return None if self.cut_short else super().lower_bound

    @cached_property
    def legs(self) -> tuple[FlownLeg, ...]:
        starts_s = ((one.avoided_from_s, one.time_s) for one in self.conjunctions)
        avoidances = [(start_s, end_s) for start_s, end_s in starts_s if start_s is not None]
        legs = begun_legs(self, self.record, self.cut_short, avoidances)
        return Listing(with_positions(self.record, legs, flown=True))

    @cached_property
    def conjunctions(self) -> list[JudgedConjunction]:
        return judged_conjunctions(self.record)

    @cached_property
    def decision_times(self) -> list[DecisionTimes]:
        """For each conjunction. They take another flight."""
        events = [(one.told_s, one.latest) for one in self.conjunctions]
        own = self.mission.config.formation.own
        return decision_times(self.record.missions or [self.mission], own, events)

    @cached_property
    def status(self) -> str:
        guidance = self.mission.config.guidance
        missed = any(leg.missed for leg in self.legs)
        if self.record.target_failures:
            return "target_failed"
        if self.service and self.service.failed:
            return "app_failed"
        if self._refusal and (missed or not self.begun):
            return _status_of(self._refusal.plan)
        cut = EventKind.BUDGET_REACHED in self.counters or self._gave_up
        left_box = any(leg.left_box for leg in self.legs)
        starved = cut and (left_box or self._short_of_a_target)
        failures = {
            "keep_out_violated": self.min_separation_m < self.mission.config.chief_sphere_m,
            NOT_CLEARED: not all(one.cleared for one in self.conjunctions),
            "not_passively_safe": bool(guidance.passive_safety_s) and self.drifts_in,
            "forbidden_thrust": bool(self.forbidden_thrust_s),
            "pointing_broken": bool(self.attitudes and self.attitudes.broken),
            "limit_broken": bool(self.broken_limits),
            "overrun": bool(self.timing and self.timing.overruns),
            "aborted": self.record.app.mode is Mode.ABORTED,
            "over_budget": starved or self.spent_m_s > guidance.delta_v_budget_m_s,
            "missed_target": missed,
            "left_box": left_box,
        }
        return next((status for status, failed in failures.items() if failed), "ok")

    @property
    def _gave_up(self) -> bool:
        unbudgeted = self.mission.world.guidance.delta_v_budget_m_s is None
        return unbudgeted and EventKind.OVERSPENT in self.counters

    def judged(self, advised: bool) -> Verdict:
        advised = advised and not self._is_among_others
        if self._refusal and self.status == _status_of(self._refusal.plan):
            return Verdict(self.status, self._why_not_flown(self._refusal.plan, advised))
        if self.cut_short and self.service:
            served = self.service.sentences
            on_the_way = troubles.sentences(self.record, self._short_of_a_target)
            used = f"It used {self.delta_v_m_s:.4f} m/s."
            return Verdict(self.status, " ".join([*served, used, *on_the_way]))
        guidance = self.mission.config.guidance
        has_advice = self.status == "missed_target" and advised
        remarks = {
            "ok": leg_verdicts.on_the_tolerance(self.legs),
            "keep_out_violated": f"It passed the chief at {self.min_separation_m:.1f} m, inside "
            f"the sphere of {guidance.keep_out_m:g} m.",
            "forbidden_thrust": cautions.on_forbidden_thrust(self),
            "limit_broken": f"It passed {' and '.join(self.broken_limits)}.",
            "target_failed": self._on_the_target(),
            "aborted": "The manoeuvre was aborted.",
            "over_budget": f"The budget of {guidance.delta_v_budget_m_s:g} m/s did not suffice."
            * (not self._gave_up),
            "missed_target": leg_verdicts.on_the_miss(self.legs),
        }
        sentences = (
            leg_verdicts.outcome(self.legs, self.spent_m_s),
            remarks.get(self.status, ""),
            self._on_the_rules() if advised else "",
            more_time(self._trials, self.legs) if has_advice else "",
            *self.notes,
        )
        return Verdict(self.status, " ".join(filter(None, sentences)))

    @cached_property
    def notes(self) -> list[str]:
        """What an engineer would want to know, whatever the status."""
        sentences = (
            *(sentence for one in self.conjunctions for sentence in one.sentences()),
            *(self.service.sentences if self.service else ()),
            *(self.timing.sentences() if self.timing else ()),
            *cautions.on_safety(self),
            *(self.attitudes.sentences() if self.attitudes else ()),
            *operations.sentences(self.record),
            *troubles.sentences(self.record, self._short_of_a_target),
            "Without the pointing rules, fewer telecommands are refused."
            * self._refused_for_the_rules,
            *cautions.on_cost(self),
        )
        return [*filter(None, sentences)]

    @property
    def _is_among_others(self) -> bool:
        """Advice is tried by flying the deputy again, which needs all its neighbours."""
        return self.mission.config.keeps_apart

    @property
    def _short_of_a_target(self) -> bool:
        return any(leg.must_arrive and leg.miss_m > leg.aimed_m for leg in self.legs)

    def _on_the_target(self) -> str:
        failures, solves = self.record.target_failures, sum(len(c.calls) for c in self.cycles)
        causes = "; then ".join(list(dict.fromkeys(failures))[:3])
        return f"The target failed to give {len(failures)} of {solves} plans: {causes}."

    def _why_not_flown(self, plan: Plan, advised: bool) -> str:
        said = *operations.sentences(self.record), *self.mission.cautions
        advisor = Advisor(self._trials)
        why = advisor.why_not(plan) if advised else advisor.cause(plan)
        reason = " ".join([why, *said])
        if self.min_separation_m < self.mission.config.chief_sphere_m:
            reason += f" Left to coast, it passes at {self.min_separation_m:.1f} m, in the sphere."
        return reason

    def _on_the_rules(self) -> str:
        """A later leg, or station keeping, finds out only in flight that it has no way."""
        rules = RuleAdvice(self._trials, begun=True)
        if self.status not in _FALLS_SHORT or not rules.to_blame:
            return ""
        remedies = " or ".join(rules.remedies())
        return rules.blame + f" It succeeds with {remedies}." * bool(remedies)

    @property
    def _trials(self) -> Trials:
        return Trials(self.mission, lambda m: self._flown(m).status == "ok", self.record.draws)

    def _flown(self, changed: Mission) -> "RunResult":
        return RunResult(fly(changed, self.record.streams, changed.kernel))

    @property
    def remarks(self) -> list[str]:
        unasked = not self.mission.config.guidance.passive_safety_s and self.drifts_in
        counts = troubles.counts(self.record, self._short_of_a_target)
        return [
            *counts,
            *[_DRIFTS_IN] * unasked,
            *(words for words, found in self._of_conjunctions.items() if found),
            *(self.attitudes.remarks() if self.attitudes else ()),
        ]

    @property
    def _of_conjunctions(self) -> dict[str, bool]:
        kept = (leg.station_keeping for leg in self.legs if leg.station_keeping)
        return {
            "It left its box to avoid a collision": any(stats.avoiding_s for stats in kept),
            "Another of our satellites is at risk in a conjunction": any(
                one.after and one.others_at_risk for one in self.conjunctions
            ),
        }

    @property
    def schedule(self) -> Schedule:
        return self.record.app.schedule

    @property
    def target_m(self) -> Vector:
        return self.record.app.target_m

    @cached_property
    def dynamics(self) -> Request:
        return replace(self.mission, world=self.record.world).request

    @property
    def spent_m_s(self) -> float:
        return self.record.truth.delta_v_m_s

    @property
    def final_roe_m(self) -> Vector:
        return self.record.truth.final_roe_m

    @cached_property
    def terminal_error_m(self) -> Vector:
        """The true mean elements at the end, less the target."""
        return self.legs[-1].error_m

    @property
    def terminal_error_norm_m(self) -> float:
        """Their norm."""
        return math.hypot(*self.terminal_error_m)

    @cached_property
    def min_separation_m(self) -> float:
        return closest_flown_m(self.trajectory)

    @property
    def closest_s(self) -> float:
        """When it is nearest to the chief, to a step of the truth."""
        times_s, _, positions_m = self.track
        return float(times_s[np.linalg.norm(positions_m, axis=1).argmin()])

    @property
    def replans(self) -> int:
        """The number of cycles in which the planner ran."""
        return sum(cycle.planned for cycle in self.cycles)

    @property
    def events(self) -> list[Event]:
        """What the app reported, each with a `time_s`, a `kind`, a `detail` and a `value`."""
        return ShortList(self.record.events)

    @cached_property
    def track(self) -> Track:
        path = self.trajectory
        model, starts_m = self.mission.config.model, chain([self.dynamics.roe_m[1]], repeat(0.0))
        parts = zip(path.split(self.record.truth.new_chiefs_s), starts_m, strict=False)
        roe_m = np.vstack([roe_along(part, along_m, model) for part, along_m in parts])
        return Track(path.times_s, roe_m, path.position_rtn_m())

    @property
    def states_rtn(self) -> Array:
        return relative_state(self.trajectory.chief, self.trajectory.deputy)

    @cached_property
    def first_solve(self) -> Solve | None:
        """The first plan that the app adopted."""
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
            solve
            for cycle in self.cycles
            for event in cycle.command.events
            if event.kind is EventKind.NO_FIRST_PLAN and event.detail != Status.NO_ANSWER
            for solve in cycle.solves[-1:]
        )
        return next(refused, None)

    def _figures(self) -> dict[str, Any]:
        pointed = self.attitudes.summary() if self.attitudes else {}
        unruled = {"delta_v_without_rules_m_s": self.delta_v_without_rules_m_s}
        events = zip(self.conjunctions, self.decision_times, strict=True)
        avoided = {"conjunctions": [one.summary() | times.summary() for one, times in events]}
        return figures(self) | pointed | unruled | avoided

    def summary(self) -> dict[str, Any]:
        return {
            **header("run", *self.verdict),
            "terminal_error_m": list(self.terminal_error_m),
            "terminal_error_norm_m": self.terminal_error_norm_m,
            "final_roe_m": list(self.final_roe_m),
            "replans": self.replans,
            "cycles": len(self.cycles),
            **self._figures(),
            **history(self.record),
            "target": self.record.target,
            "app": self.service.summary() if self.service else None,
            "operations": operations.summary(self.record),
            "timing": self.timing.summary() if self.timing else None,
            "case": self.record.streams.case,
            **inputs(self.mission, self.record.streams.seed),
        }


def _status_of(refused: Plan) -> str:
    return OVER_BUDGET if refused.reaches else refused.status.value
