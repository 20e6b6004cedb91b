"""Why there is no plan, and what would give one. Nothing is advised before it has been flown."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from flight import InputError
from flight.kernel import Plan, Status
from flight.kernel.shape import CHOOSING_LADDER, CONSTRAINED_LADDER, LADDER
from ground_sim.mission.app_config import keep_out_margin
from ground_sim.mission.mission import Mission
from ground_sim.scenario.load import with_overrides
from ground_sim.scenario.validate import validated
from ground_sim.simulation.closed_loop import has_a_first_plan

_GROWTH = 1.5
_MOST_FACTOR = 1000.0
_PRECISION = 1.02
_ROOM = 1.0, 1.03, 1.15, 1.5  # beyond the least with a plan: a flight needs some for corrections
_MARGIN_SHARES = 0.5, 0.2
_LONG_ORBITS, _SHORT_ORBITS = 0.5, 0.2  # in a long burn, constant thrust undoes its own work

_CAUSES = {
    Status.CHECK_FAILED: "The planner's answer failed its independent check, so there is no plan.",
    Status.BAD_REQUEST: "The kernel refused the problem: a value is outside its range.",
}
_UNDECIDED = (
    "The planner reached its iteration cap undecided, as it can at the very edge of what is "
    "reachable."
)


@dataclass(frozen=True)
class Advisor:
    mission: Mission
    succeeds: Callable[[Mission], bool]  # whether the same command would say ok of a changed one
    draws: dict[str, float | list[float]] = field(default_factory=dict)

    def why_not(self, plan: Plan) -> str:
        """A plan that reaches the target was refused for its cost."""
        if plan.status in _CAUSES:
            return _CAUSES[plan.status]
        remedies = [*self._shorter_burns()] or [*self._remedies(plan)]
        if not remedies:
            return f"{self._cause(plan)} None of the changes that were tried makes it succeed."
        # The search for a clear path is local, so less may do there.
        verb = "succeeds with" if plan.status is Status.NO_CLEAR_PATH else "needs"
        return f"{self._cause(plan)} It {verb} {' or '.join(remedies)}."

    def _cause(self, plan: Plan) -> str:
        guidance, world = self.mission.config.guidance, self.mission.world
        if plan.reaches:
            return (
                f"The plan needs {plan.delta_v_m_s:.4f} m/s, past guidance.delta_v_budget_m_s = "
                f"{guidance.delta_v_budget_m_s:g}."
            )
        if plan.status is Status.NO_CLEAR_PATH:
            margin_m, origin = keep_out_margin(world)
            return (
                "No plan was found that stays outside the keep-out sphere"
                + ", and is passively safe" * bool(guidance.passive_safety_s)
                + "."
                + f" Its margin is {margin_m:.1f} m ({origin})." * (not self.mission.cautions)
            )
        whose = f" of {next(iter(world.named_legs))}" * (world.target is None)
        missed = f"The target{whose} is out of reach by {plan.miss_m:.1f} m."
        return _UNDECIDED if plan.status is Status.ITERATION_LIMIT else missed

    def _shorter_burns(self) -> Iterator[str]:
        key, long = "schedule.burn_orbits", self.mission.world.schedule.burn_orbits or 0
        if long >= _LONG_ORBITS and self._works(key, _SHORT_ORBITS):
            yield f"shorter burns ({key} = {_SHORT_ORBITS})"

    def _remedies(self, plan: Plan) -> Iterator[str]:
        world, guidance = self.mission.world, self.mission.config.guidance
        name, leg = next(iter(world.named_legs.items()))
        place, unit = "schedule" if world.target else name.replace("[0]", ".0"), leg.duration_key
        parameters = [("time", f"{place}.{unit}", getattr(leg, unit or ""))]
        parameters *= not world.schedule.burns_s  # more time adds no burn to an explicit list
        if plan.reaches:
            parameters.insert(
                0, ("budget", "guidance.delta_v_budget_m_s", guidance.delta_v_budget_m_s)
            )
        else:
            parameters.append(("thrust", "deputy.max_thrust_mN", world.deputy.max_thrust_mN))
        for what, key, given in parameters:
            least = self._least_with_a_plan(key, given)
            tried = (_rounded(room * least) for room in _ROOM) if least else ()
            if value := next((value for value in tried if self._works(key, value)), None):
                yield f"about {100 * (value / given - 1):.0f} % more {what} ({key} = {value:g})"
        if plan.status is Status.NO_CLEAR_PATH and guidance.keep_out_margin_m:
            key = "guidance.keep_out_margin_m"
            tried = (_rounded(share * guidance.keep_out_margin_m) for share in _MARGIN_SHARES)
            if value := next((value for value in tried if self._works(key, value)), None):
                yield f"a smaller margin ({key} = {value:g})"

    def _works(self, key: str, value: float) -> bool:
        with suppress(InputError):
            trial = self._changed(key, value)
            return has_a_first_plan(trial, self.draws) and self.succeeds(trial)
        return False

    def _least_with_a_plan(self, key: str, given: float) -> float | None:
        def has_a_plan(value: float) -> bool:
            return has_a_first_plan(self._changed(key, value), self.draws)

        try:
            low, high = given, _rounded(given * _GROWTH)
            while not has_a_plan(high):
                low, high = high, _rounded(high * _GROWTH)
                if high > _MOST_FACTOR * given:
                    return None
            while high > _PRECISION * low:
                middle = _rounded(math.sqrt(low * high))
                low, high = (low, middle) if has_a_plan(middle) else (middle, high)
        except InputError:
            return None  # past a limit of the scenario
        return high

    def _changed(self, key: str, value: float) -> Mission:
        world, shape = self.mission.world, self.mission.shape
        table = with_overrides(world.model_dump(exclude_none=True), {key: value})
        trial = Mission.of(validated(table))
        ladder = CONSTRAINED_LADDER if shape.keep_out else LADDER
        ladder = CHOOSING_LADDER if trial.shape.chosen_times else ladder
        if trial.shape.capacity > max(ladder[-1], shape.capacity):
            raise InputError("advice is not worth the wait for a larger kernel")
        return trial


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
