"""From the legs' keys to their times, targets and boxes."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from flight import InputError, Leg
from flight.config.legs import LONGEST_MISSION_S, LONGEST_TRANSFER_S
from flight.vectors import Vector, as_vector, less, norm
from ground_sim.scenario.fields import DAY_S, ELEMENTS
from ground_sim.scenario.legs import Leg as LegKeys
from ground_sim.scenario.schema import Scenario
from ground_sim.scenario.validate import shown

_SPIRAL_M, _OTHERS_SHARE = 2e3, 0.25  # the least change of δa, and the most of the others by that


def duration_setting(scenario: Scenario, name: str) -> str:
    leg = scenario.named_legs[name]
    place, key = "schedule" if name == "target" else name, leg.duration_key or ""
    return f"{place}.{key} = {shown(getattr(leg, key))}"


def ends_s(scenario: Scenario, period_s: float) -> Iterator[float]:
    end_s = 0.0
    for name, leg in scenario.named_legs.items():
        end_s += leg.seconds(period_s)
        limits_s = {"a mission": (end_s, LONGEST_MISSION_S)}
        if not leg.box_m:
            limits_s = {"a transfer": (leg.seconds(period_s), LONGEST_TRANSFER_S)} | limits_s
        for what, (seconds, most_s) in limits_s.items():
            if seconds > most_s:
                raise InputError(
                    f"{duration_setting(scenario, name)}: this is past the limit of "
                    f"{most_s / DAY_S:.0f} days for {what}, or {most_s // period_s:.0f} orbits"
                )
        yield end_s


def latest_end_s(scenario: Scenario, period_s: float) -> float:
    """With the later ends that its telecommands may set."""
    asked_s = [(fault.end_orbits or 0.0) * period_s for fault in scenario.faults]
    for fault in (fault for fault in scenario.faults if fault.legs):
        _, last, unit_s = fault.between(period_s)
        asked_s.append(last * unit_s + sum(leg.seconds(period_s) for leg in fault.legs or ()))
    return max([*ends_s(scenario, period_s), *(min(s, LONGEST_MISSION_S) for s in asked_s)])


def legs_of(world: Scenario, period_s: float) -> tuple[Leg, ...]:
    legs = legs_ending(world.named_legs.values(), ends_s(world, period_s))
    timing, start_m = world.schedule, as_vector(world.deputy.roe_m or ())
    waits = world.operations and world.operations.approval_s
    if waits or timing.phases or timing.burns_s or world.guidance.model == "near-circular":
        return legs
    befores_m = [start_m, *targets_m(legs, start_m)]
    return tuple(map(_with_spiral, legs, befores_m))


def _with_spiral(leg: Leg, before_m: Vector) -> Leg:
    """A relative leg is one if it is mostly a change of δa, which takes δλ and δiy where it may."""
    if not (leg.roe_m and leg.can_spiral):
        return leg
    da_m, *others_m = less(leg.roe_m, before_m, leg.free)
    return replace(leg, spiral=abs(da_m) > max(_SPIRAL_M, norm(others_m) / _OTHERS_SHARE))


def has_spirals(world: Scenario, period_s: float) -> bool:
    return bool(world.altitudes_m) or any(leg.spiral for leg in legs_of(world, period_s))


def legs_ending(listed: Iterable[LegKeys], their_ends_s: Iterable[float]) -> tuple[Leg, ...]:
    """A leg that takes its roe_m from the one before also takes its free elements."""
    legs: list[Leg] = []
    for keys, end_s in zip(listed, their_ends_s, strict=True):
        free = tuple(sorted({ELEMENTS.index(name) for name in keys.free or ()}))
        altitude_m = keys.altitude_km and 1e3 * keys.altitude_km
        if legs and keys.free is None and not (keys.roe_m or altitude_m or legs[-1].altitude_m):
            free = legs[-1].free
        roe_m, box_m = (as_vector(six) if six else None for six in (keys.roe_m, keys.box_m))
        legs.append(Leg(end_s, roe_m, box_m, free, keys.tolerance_m, altitude_m))
    return tuple(legs)


def targets_m(legs: tuple[Leg, ...], start_m: Vector) -> list[Vector]:
    targets = [start_m]
    for leg in legs:
        targets.append(leg.target_after(targets[-1]))
    return targets[1:]
