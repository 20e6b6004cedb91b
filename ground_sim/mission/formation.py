"""A formation worked out: one mission for each deputy, round the same chief."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from typing import Self

from flight import InputError
from flight.orbit import mean_from_osculating
from flight.reprs import short_repr
from ground_sim.mission.initial_orbits import resolve
from ground_sim.mission.legs import latest_end_s
from ground_sim.mission.mission import Mission
from ground_sim.mission.sphere_checks import check_pairs
from ground_sim.mission.target_drift import WILL_NOT_STAY
from ground_sim.mission.world import bodies, osculating_chief
from ground_sim.scenario.formation import FormationScenario, SharedLeg, named
from ground_sim.scenario.load import Source, naming, read_scenario
from ground_sim.scenario.overrides import Overrides
from ground_sim.scenario.schema import Scenario

_MOST_DRIFTS = 2
_TURNS_SHARE = 0.5  # of a transfer, which its turns may take


@dataclass(frozen=True)
class FormationMission:
    scenario: FormationScenario
    members: tuple[Mission, ...]
    cautions: tuple[str, ...] = ()

    __repr__ = short_repr

    @classmethod
    def of(cls, scenario: FormationScenario) -> Self:
        worlds = _round_one_chief(scenario.members)
        for leg in scenario.shared_legs:
            worlds = _with_slots(leg, worlds)
        members = tuple(
            replace(_member(world), scenario=given)
            for world, given in zip(worlds, scenario.members, strict=True)
        )
        starts = [(m.name, m.config, m.request) for m in members]
        return cls(scenario, members, tuple(check_pairs(starts)))

    @property
    def end_s(self) -> float:
        return max(member.end_s for member in self.members)

    @property
    def period_s(self) -> float:
        return self.members[0].period_s

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(for_whom({member.name: member.warnings for member in self.members}))


AnyMission = Mission | FormationMission


def mission_of(scenario: Scenario | FormationScenario) -> AnyMission:
    if isinstance(scenario, FormationScenario):
        return FormationMission.of(scenario)
    return Mission.of(scenario)


def load_any_mission(
    source: Source,
    overrides: Overrides = (),
    then: Callable[[AnyMission], AnyMission] = lambda mission: mission,
) -> AnyMission:
    """Of a scenario file or an example, which every refusal names."""
    scenario = read_scenario(source, overrides)
    with naming(source):
        return then(mission_of(scenario))


def for_whom(said: dict[str, Sequence[str]]) -> Iterator[str]:
    """Each sentence once, after the names of its deputies unless it holds for them all. Of many
    targets that drift, only the first are described."""
    drifts, untold = 0, dict[str, None]()
    for words in dict.fromkeys(words for own in said.values() for words in own):
        names = [name for name, own in said.items() if words in own]
        drifts += WILL_NOT_STAY in words
        if WILL_NOT_STAY in words and drifts > _MOST_DRIFTS:
            untold |= dict.fromkeys(names)
        else:
            yield words if len(names) == len(said) else f"{', '.join(names)}: {words}"
    if untold:
        yield f"The targets of {', '.join(untold)} drift too, as their own verdicts say."


@contextmanager
def _about(member: Scenario) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        index = member.formation.own if member.formation else 0
        raise InputError(named(index, member.deputy.name or "", error)) from error


def _round_one_chief(members: Sequence[Scenario]) -> list[Scenario]:
    """What the chief leaves out of its body is the first deputy's. Its file is searched for
    manoeuvres up to the end of the longest mission."""
    with _about(members[0]):
        first = resolve(members[0])[0]
    period_s = mean_from_osculating(osculating_chief(first)).period_s
    ends_s = []
    for member in members:
        with _about(member):
            ends_s.append(latest_end_s(member, period_s))
    if longest := ends_s.index(max(ends_s)):
        body = members[longest].chief.model_copy(update=asdict(bodies(first)[0]))
        with _about(members[longest]):
            first = resolve(members[longest].model_copy(update={"chief": body}))[0]
    return [m.model_copy(update={"chief": first.chief, "epoch": first.epoch}) for m in members]


def _with_slots(leg: SharedLeg, members: list[Scenario]) -> list[Scenario]:
    from ground_sim.mission.slots import shared_out  # SciPy's optimisers are slow to import

    changed = list(members)
    slots_m = shared_out(leg, [_member(members[index]) for index in leg.takers])
    for index, slot_m in zip(leg.takers, slots_m, strict=True):
        member, aimed = members[index], {"roe_m": slot_m}
        if leg.name == "target" and member.target:
            changed[index] = member.model_copy(
                update={"target": member.target.model_copy(update=aimed)}
            )
        else:
            keys = [(name, k) for name, k in member.named_legs.items() if name != "target"]
            legs = [k.model_copy(update=aimed) if name == leg.name else k for name, k in keys]
            changed[index] = member.model_copy(update={"legs": legs})
    return changed


def _member(scenario: Scenario) -> Mission:
    with _about(scenario):
        mission = Mission.of(scenario)
        turns_s, start_s = mission.config.formation.turns_s * mission.config.keeps_apart, 0.0
        for name, leg in zip(mission.world.named_legs, mission.legs, strict=True):
            if not leg.box_m and turns_s > _TURNS_SHARE * (leg.end_s - start_s):
                raise InputError(
                    f"{name}: the deputies take {turns_s:.0f} s to plan it in turns; allow at "
                    f"least {turns_s / _TURNS_SHARE:.0f} s, or set a shorter crosslink.turn_s"
                )
            start_s = leg.end_s
    return mission
