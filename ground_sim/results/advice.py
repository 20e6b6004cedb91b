"""Why there is no plan, and what would give one."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from flight import InputError
from flight.kernel import Plan, Status
from ground_sim.mission.app_config import keep_out_margin
from ground_sim.mission.mission import Mission
from ground_sim.results.bisection import bracket, narrowed, rounded
from ground_sim.results.legs import FlownLeg
from ground_sim.results.lower_bound import can_be_steered
from ground_sim.results.pointing_advice import RuleAdvice, contradiction
from ground_sim.results.trials import Trials
from ground_sim.scenario.schema import Scenario

_GROWTH = 1.5
_MOST_FACTOR = 1000.0
_MOST_POINTED_FACTOR = 4.0  # under pointing rules, a long search that finds nothing takes minutes
_PRECISION = 1.02
_ROOM = 1.0, 1.03, 1.15, 1.5  # beyond the least with a plan: a flight needs some for corrections
_SPIRAL_ROOM = 1.03, 1.15
_MARGIN_SHARES = 0.5, 0.2
_LONG_ORBITS, _SHORT_ORBITS = 0.5, 0.2  # in a long burn, constant thrust undoes its own work
_POINTED_ORBITS, _POINTED_S = (0.05, 0.02), (100.0,)  # and the Sun moves too far for one attitude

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
    trials: Trials

    @property
    def mission(self) -> Mission:
        return self.trials.mission

    def why_not(self, plan: Plan) -> str:
        """A plan that reaches the target was refused for its cost."""
        if plan.status in _CAUSES:
            return self.cause(plan)
        rules, contradicted = RuleAdvice(self.trials, begun=False), contradiction(self.mission)
        cause, remedies = contradicted, [*rules.remedies()]
        if not contradicted:
            cause = f"{self.cause(plan)} {rules.blame}".strip()
            remedies += [*self._shorter_burns(rules.to_blame)] or [*self._remedies(plan)]
        if not remedies:
            return f"{cause} None of the changes that were tried makes it succeed."
        # The search for a clear path, or under rules, is local, so less may do there.
        local = plan.status is Status.NO_CLEAR_PATH or self.mission.world.pointing
        return f"{cause} It {'succeeds with' if local else 'needs'} {' or '.join(remedies)}."

    def cause(self, plan: Plan) -> str:
        guidance, world = self.mission.config.guidance, self.mission.world
        if plan.status in _CAUSES:
            return _CAUSES[plan.status]
        if plan.reaches:
            return (
                f"The plan needs {plan.delta_v_m_s:.4f} m/s, past guidance.delta_v_budget_m_s = "
                f"{guidance.delta_v_budget_m_s:g}."
            )
        if plan.status is Status.NO_CLEAR_PATH:
            margin_m, origin = keep_out_margin(world)
            return (
                "No plan was found that stays outside the keep-out sphere"
                + " of every other satellite" * world.keeps_apart
                + ", and is passively safe" * bool(guidance.passive_safety_s)
                + "."
                + f" Its margin is {margin_m:.1f} m ({origin})." * (not self.mission.cautions)
            )
        whose = f" of {next(iter(world.named_legs))}" * (world.target is None)
        missed = f"The target{whose} is out of reach by {plan.miss_m:.1f} m"
        return _UNDECIDED if plan.status is Status.ITERATION_LIMIT else missed + self._how_surely()

    def _how_surely(self) -> str:
        """The choice of switching times is a search, and only the lower bound is a proof."""
        if self.mission.legs[0].spiral or self.mission.world.pointing:
            return "."
        if not self.mission.config.schedule.times_chosen:
            return " with these burns."
        if not (self.trials.draws or can_be_steered(self.mission)):
            return " on a grid of burns, and no steering at this thrust reaches it."
        return (
            " on a grid of burns. No better switching times were found, but that is no proof that "
            "there are none."
        )

    def _shorter_burns(self, for_rules: bool) -> Iterator[str]:
        world = self.mission.world
        key, long = "schedule.burn_orbits", world.schedule.burn_orbits or 0
        lengths = [_SHORT_ORBITS] * (long >= _LONG_ORBITS)
        if for_rules and self.mission.config.schedule.times_chosen:
            key, long = "deputy.max_firing_s", world.deputy.max_firing_s or math.inf
            lengths = [length for length in _POINTED_S if length < long]
        elif for_rules:
            lengths = [length for length in _POINTED_ORBITS if length < long]
        if value := next((length for length in lengths if self._works(key, length)), None):
            yield f"shorter burns ({key} = {value:g})"

    def _remedies(self, plan: Plan) -> Iterator[str]:
        world, guidance = self.mission.world, self.mission.config.guidance
        parameters = [("time", *duration_of(world, next(iter(world.named_legs))))]
        parameters *= not world.schedule.burns_s  # more time adds no burn to an explicit list
        if plan.reaches:
            parameters.insert(
                0, ("budget", "guidance.delta_v_budget_m_s", guidance.delta_v_budget_m_s)
            )
        else:
            parameters.append(("thrust", "deputy.max_thrust_mN", world.deputy.max_thrust_mN))
        for what, key, given in parameters:
            least = self._least_with_a_plan(key, given)
            tried = (rounded(room * least) for room in _ROOM) if least else ()
            if value := next((value for value in tried if self._works(key, value)), None):
                yield f"about {100 * (value / given - 1):.0f} % more {what} ({key} = {value:g})"
        if plan.status is Status.NO_CLEAR_PATH and guidance.keep_out_margin_m:
            key = "guidance.keep_out_margin_m"
            tried = (rounded(share * guidance.keep_out_margin_m) for share in _MARGIN_SHARES)
            if value := next((value for value in tried if self._works(key, value)), None):
                yield f"a smaller margin ({key} = {value:g})"

    def _works(self, key: str, value: float) -> bool:
        return self.trials.works({key: value})

    def _least_with_a_plan(self, key: str, given: float) -> float | None:
        def has_a_plan(value: float) -> bool:
            return self.trials.has_a_plan({key: value})

        reach = _MOST_POINTED_FACTOR if self.mission.world.pointing else _MOST_FACTOR
        try:
            ends = bracket(has_a_plan, given, _GROWTH, reach)
            return ends and narrowed(has_a_plan, *ends, _PRECISION)[1]
        except InputError:
            return None  # past a limit of the scenario


def more_time(trials: Trials, legs: Sequence[FlownLeg]) -> str:
    """For the first change of altitude that has run out of time in flight."""
    world, leg = trials.mission.world, next(leg for leg in legs if leg.missed)
    if not (leg.leg.spiral and leg.name in world.named_legs):
        return ""
    wanted_m, left_m = (roe_m[0] - leg.target_m[0] for roe_m in (leg.start_m, leg.final_m))
    if not 0 < (done := 1 - left_m / (wanted_m or 1.0)) < 1:
        return ""
    key, given = duration_of(world, leg.name)
    tried = (rounded(room * given / done) for room in _SPIRAL_ROOM)
    if value := next((value for value in tried if trials.works({key: value})), None):
        return f"It succeeds with {100 * (value / given - 1):.0f} % more time ({key} = {value:g})."
    return f"At the rate that it kept, it needs {key} = {rounded(given / done):g}."


def duration_of(world: Scenario, name: str) -> tuple[str, float]:
    """A leg's key, as for --set, and its value."""
    leg, place = world.named_legs[name], name.replace("[", ".").rstrip("]")
    unit = leg.duration_key or ""
    return f"{'schedule' if name == 'target' else place}.{unit}", getattr(leg, unit)
