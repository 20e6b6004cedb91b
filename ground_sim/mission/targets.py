"""Works out the relative elements of each start and target that is given in another form."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple, TypeVar

import numpy as np

from flight import InputError
from flight.orbit import Elements, elements_after, mean_from_osculating, state_from_elements
from flight.vectors import Array, Vector
from ground_sim.mission import model_limits
from ground_sim.mission.legs import ends_s
from ground_sim.mission.model_choice import NEAR_CIRCULAR_ECCENTRICITY
from ground_sim.mission.relative_states import roe_of_shape, roe_of_state
from ground_sim.mission.world import bodies, chief_burn_rows, full_model, osculating_chief
from ground_sim.scenario.faults import Fault
from ground_sim.scenario.legs import Leg
from ground_sim.scenario.relative_orbits import RelativeOrbit
from ground_sim.scenario.schema import Scenario
from ground_sim.scenario.validate import shown, shown_m
from ground_sim.truth.forces import Body
from ground_sim.truth.satellite import FullModel, Satellite, steps

_Keys = TypeVar("_Keys", bound=RelativeOrbit)


class _When(NamedTuple):
    time_s: float
    doubt: str = ""  # why the chief's place at that time cannot be known beforehand


def setting_of(place: str, keys: RelativeOrbit) -> str:
    """For a message: the key as it was given, with its elements."""
    elements = f"roe_m = {shown_m(keys.roe_m or ())}"
    if keys.given_key in (None, "roe_m"):
        return f"{place}.{elements}"
    return f"{place}.{keys.given_key} (which gives {elements})"


def with_start(world: Scenario) -> Scenario:
    deputy = world.deputy
    if deputy.rtn_m and not deputy.rtn_m_s:  # so that it can be dispersed
        deputy = deputy.model_copy(update={"rtn_m_s": [0.0] * 3})
    return world.model_copy(update={"deputy": _with_roe(world, "deputy", deputy, _When(0.0))})


def with_targets(world: Scenario) -> Scenario:
    period_s = mean_from_osculating(osculating_chief(world)).period_s
    legs = [*world.named_legs.items()]
    whens = [*_whens([leg for _, leg in legs], [0.0, *ends_s(world, period_s)], "")]
    aimed = [_with_roe(world, *named, when) for named, when in zip(legs, whens, strict=True)]
    target = world.target and world.target.model_copy(update={"roe_m": aimed.pop(0).roe_m})
    faults = [_aimed(world, k, period_s) for k in range(len(world.faults))]
    return world.model_copy(update={"target": target, "legs": aimed or None, "faults": faults})


def _whens(legs: list[Leg], edges_s: list[float], doubt: str) -> Iterator[_When]:
    """A transfer's target is for its end, and a box's centre for its start."""
    for k, leg in enumerate(legs):
        yield _When(edges_s[k if leg.box_m else k + 1], doubt)
        doubt = "a change of altitude comes before it" if leg.altitude_km else doubt


def _aimed(world: Scenario, index: int, period_s: float) -> Fault:
    fault, place = world.faults[index], f"faults[{index}]"
    first, last, unit_s = fault.between(period_s)
    others = (f for k, f in enumerate(world.faults) if k != index)
    moved = any(other.legs or other.end_orbits for other in others)
    doubt = "another fault changes the legs or their end" * moved
    doubt = "the mission has a change of altitude" if world.altitudes_m else doubt
    if fault.legs:
        doubt = "the fault's time is random" if first < last else doubt
        lengths_s = (leg.seconds(period_s) for leg in fault.legs)
        whens = _whens(fault.legs, [*accumulate(lengths_s, initial=first * unit_s)], doubt)
        legs = [
            _with_roe(world, f"{place}.legs[{k}]", leg, when)
            for k, (leg, when) in enumerate(zip(fault.legs, whens, strict=True))
        ]
        return fault.model_copy(update={"legs": legs})
    ends = zip(world.named_legs.values(), ends_s(world, period_s), strict=True)
    leg, end_s = next(((x, s) for x, s in ends if s > first * unit_s), (None, first * unit_s))
    if first < last and (last * unit_s >= end_s or (leg and leg.box_m)):
        doubt = "the fault's time is random"
    return _with_roe(
        world, place, fault, _When(first * unit_s if leg and leg.box_m else end_s, doubt)
    )


def _with_roe(world: Scenario, place: str, keys: _Keys, when: _When) -> _Keys:
    """Refuses elements that are beyond the model, however they were given."""
    if keys.given_key is None:
        return keys
    if keys.given_key != "roe_m":
        keys = keys.model_copy(update={"roe_m": [*_roe_m(world, place, keys, when)]})
    chief, equatorial = osculating_chief(world), bool(world.chief.equatorial)
    model_limits.check_roe(setting_of(place, keys), keys.roe_m or (), chief, equatorial)
    return keys


def _roe_m(world: Scenario, place: str, keys: RelativeOrbit, when: _When) -> Vector:
    osculating, equatorial = osculating_chief(world), bool(world.chief.equatorial)
    shape = keys.helix or keys.projected_circle
    round_enough = osculating.eccentricity <= NEAR_CIRCULAR_ECCENTRICITY  # for any perigee
    if when.doubt and not (shape and round_enough):
        raise InputError(
            f"{place}.{keys.given_key}: {when.doubt}, so the chief's place on its orbit is not "
            f"known beforehand; use roe_m{', helix or projected_circle' * round_enough}"
        )
    if shape:
        mean = mean_from_osculating(osculating, equatorial)
        return roe_of_shape(elements_after(mean, when.time_s, any_orbit=True), shape, equatorial)
    chief = chief_state(world, when.time_s)
    try:
        return roe_of_state(chief, np.r_[keys.rtn_m or (), keys.rtn_m_s or (0.0,) * 3], equatorial)
    except InputError as error:
        raise InputError(
            f"{place}.rtn_m = {shown(keys.rtn_m)}: with its velocity, this is no orbit near the "
            "chief's; the units are m and m/s"
        ) from error


def chief_state(world: Scenario, time_s: float) -> Array:
    """On the nominal truth, with its burns."""
    flight = osculating_chief(world), bodies(world)[0], full_model(world), chief_burn_rows(world)
    return _flown(*flight, time_s).copy()


@lru_cache(maxsize=256)  # the deputies of a formation, and the rows of a sweep, share a chief
def _flown(
    start: Elements, body: Body, full: FullModel | None, burns: tuple[Vector, ...], time_s: float
) -> Array:
    chief = Satellite(state_from_elements(start), body, full, burns=burns)
    return np.asarray(chief.path(steps(0.0, time_s))[-1] if time_s else chief.state)
