"""Where a leg ends in the chief's RTN frame, and where it should."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from flight.config.settings import LINEAR_M
from flight.vectors import Array, Vector, as_vector
from ground_sim.astro.rtn import relative_state
from ground_sim.mission.relative_states import state_of_roe
from ground_sim.results.legs import FlownLeg, Positions
from ground_sim.scenario.relative_orbits import RelativeOrbit
from ground_sim.simulation.record import Record
from ground_sim.truth.trajectory import states_at


def true_states(record: Record, time_s: float) -> tuple[Array, Array]:
    """The chief's inertial state, and the deputy's in the chief's rotating frame."""
    path = record.truth.trajectory
    row = min(int(path.times_s.searchsorted(time_s - 1e-6)), len(path.times_s) - 1)
    chief, deputy = path.chief[row], path.deputy[row]
    if path.times_s[row] > time_s + 1e-6:
        chief, deputy = (
            states_at(np.array([time_s]), path.times_s, states)[0]
            for states in (path.chief, path.deputy)
        )
    return chief, relative_state(chief, deputy)


def with_positions(record: Record, legs: Iterable[FlownLeg], flown: bool) -> Iterator[FlownLeg]:
    """Unless they were `flown`, the legs end where the linear model puts them."""
    world, equatorial = record.mission.world, record.mission.config.model.equatorial
    targets: list[RelativeOrbit] = [*world.every_leg.values(), *world.faults]
    asked = [(as_vector(x.roe_m or ()), as_vector(x.rtn_m)) for x in targets if x.rtn_m]
    for leg in legs:
        if leg.climb:
            yield leg
            continue
        chief, final = true_states(record, leg.end_s)
        target_m: Vector = as_vector(state_of_roe(chief, leg.aim_m, equatorial)[:3])
        given = next((pair for pair in asked if pair[0] == leg.target_m), None)
        if given:
            asked.remove(given)  # a later leg takes over the orbit, and not the position
        is_judged = given is not None and not leg.station_keeping
        # Far from the chief, the truth has a ripple that the judged elements leave out.
        if not flown or (abs(leg.final_m[1]) > LINEAR_M and not is_judged):
            final = state_of_roe(chief, leg.final_m, equatorial)
        target_m = given[1] if given and is_judged else target_m
        yield replace(leg, positions=Positions(target_m, as_vector(final), is_judged))
