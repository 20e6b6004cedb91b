"""Finds each message's first object on a path of our own, and works out what the app is told.

The provider's prediction is better than our truth model, and the miss is a small difference of two
such predictions. So the encounter is carried whole onto the nearest path that the provider could
have screened, and only what the deputy then does differently changes the miss.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from flight import InputError
from flight.vectors import Array
from ground_sim.mission.conjunctions import Notice, Screened, notices_of
from ground_sim.mission.mission import Mission
from ground_sim.mission.unsafe_ellipses import telecommand_for
from ground_sim.mission.world import flown
from ground_sim.scenario.fields import DAY_S
from ground_sim.simulation.open_loop import plan_once
from ground_sim.truth.formation import Formation
from ground_sim.truth.satellite import steps
from ground_sim.truth.trajectory import states_at

# Flies the deputies without errors until a time, each with the conjunctions that it has so far.
FlyUntil = Callable[[Sequence[Mission], float], list[Formation]]

_ON_THE_PATH_M = 1.0
_WARNED_M = 50.0
_ALLOWED_M, _ALLOWED_SIGMAS = 1e3, 5.0
_MODEL_ERROR_M_DAY = 5e3  # unless the chief's path shows that the model has no such error
_CHIEF_SHARE = 0.1


class _Path(NamedTuple):
    deputy: int
    name: str
    state: Array  # at the time of the message's states


def screened(missions: Sequence[Mission], fly_until: FlyUntil) -> tuple[Mission, ...]:
    """Each with the conjunctions that are its own. Refuses a message of some other satellite."""
    notices = notices_of(missions[0].world) if missions[0].conjunctions is None else []
    if not notices:
        return tuple(missions)
    coasts = [flown(one.world, (), max(notice.time_s for notice in notices)) for one in missions]
    done = [replace(mission, conjunctions=()) for mission in missions]
    offsets_m: dict[int, Array] = {}  # of each event's latest message from its path
    for notice in notices:
        chief, expected = coasts[0].state_at("chief", notice.time_s), offsets_m.get(notice.number)
        place_m = notice.encounter.first.state[:3] - (0.0 if expected is None else expected)
        path = _nearest(notice, place_m, _paths(notice, done, coasts, fly_until), done)
        offsets_m[notice.number] = notice.encounter.first.state[:3] - path.state[:3]
        mission = done[path.deputy]
        warnings = _check(notice, mission, path, chief)
        encounter = notice.encounter.carried(notice.encounter.first.state, path.state)
        limit, equatorial = notice.keys.max_probability, mission.config.model.equatorial
        told = telecommand_for(notice.number, notice.time_s, encounter, limit, chief, equatorial)
        own = *(mission.conjunctions or ()), Screened(notice, encounter, chief, told)
        done[path.deputy] = replace(
            mission, conjunctions=own, warnings=(*mission.warnings, *warnings)
        )
    return tuple(done)


def _nearest(
    notice: Notice, place_m: Array, paths: Iterator[_Path], missions: Sequence[Mission]
) -> _Path:
    tried = []
    for path in paths:
        if notice.keys.deputy in (None, missions[path.deputy].name):
            tried.append(path)
            if math.dist(path.state[:3], place_m) < _ON_THE_PATH_M:
                break
    return min(tried, key=lambda path: math.dist(path.state[:3], place_m))


def _paths(
    notice: Notice, missions: Sequence[Mission], coasts: Sequence[Formation], fly_until: FlyUntil
) -> Iterator[_Path]:
    """The later ones take a flight."""
    time_s, told_s = notice.time_s, notice.told_s
    for index, coast in enumerate(coasts):
        yield _Path(index, "coasting path", coast.state_at("deputy", time_s))
    earlier = [
        replace(m, conjunctions=tuple(c for c in m.conjunctions or () if c.notice.told_s < told_s))
        for m in missions
    ]
    for index, formation in enumerate(fly_until(earlier, time_s)):
        yield _Path(index, "planned path", formation.state_at("deputy", time_s))
        then = copy(formation.deputy)
        then.time_s, then.state = told_s, formation.state_at("deputy", told_s)
        yield _Path(index, f"coast from {told_s:.0f} s", then.path(steps(told_s, time_s))[-1])
    world = missions[0].world.model_copy(update={"conjunctions": None})
    if not (bare := replace(missions[0], world=world)).needs_nominal_run:
        path = plan_once(bare).truth.trajectory
        state = states_at(np.array([time_s]), path.times_s, path.deputy)[0]
        yield _Path(0, "open-loop plan", state)


def _check(notice: Notice, mission: Mission, path: _Path, chief: Array) -> list[str]:
    first = notice.encounter.first
    off_m, from_chief_m = (math.dist(first.state[:3], state[:3]) for state in (path.state, chief))
    sigma_m = math.sqrt(first.covariance_rtn.diagonal()[:3].max())
    of_the_chief = from_chief_m < _CHIEF_SHARE * off_m
    allowed_m = _ALLOWED_M + _ALLOWED_SIGMAS * sigma_m
    allowed_m += 0.0 if of_the_chief else _MODEL_ERROR_M_DAY * notice.time_s / DAY_S
    distance = f"{off_m / 1e3:.1f} km" if off_m >= 1e3 else f"{off_m:.0f} m"
    found = (
        f"{notice.key}: its first object is {distance} from {mission.name} at the closest approach"
        + f", and {from_chief_m:.0f} m from the chief, which is not manoeuvred" * of_the_chief
    )
    if off_m > allowed_m:
        raise InputError(
            f"{found}; at most {allowed_m / 1e3:.1f} km is allowed. Give a message of this "
            "satellite, or take its orbit from the message with the key file"
        )
    if notice.time_s > mission.end_s:
        raise InputError(
            f"{notice.key}: its closest approach is after the end of {mission.name}'s last leg; "
            "add a leg, or remove it"
        )
    carried = f"; the encounter is moved by that much, onto the {path.name}, and keeps its miss"
    return [found + carried] * (off_m > _WARNED_M)
