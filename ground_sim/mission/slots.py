"""Shares a leg's slots out among the deputies, by the ΔV that each would need for each."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from codegen import kernel_for
from flight import InputError
from flight.guidance.request import request_for
from flight.kernel import Shape
from flight.vectors import Array, Vector, as_vector
from ground_sim.mission.legs import targets_m
from ground_sim.mission.mission import Mission
from ground_sim.scenario.formation import SharedLeg
from ground_sim.truth.satellite import STANDARD_GRAVITY_M_S2

_OUT_OF_REACH_M_S = 1e6
_TIE_SHARE = 1e-3  # costs that differ by less are equal, and the squares then spread them evenly


def shared_out(leg: SharedLeg, takers: Sequence[Mission]) -> list[list[float]]:
    """A slot for each. The costs are the lower bounds, without spheres or windows."""
    slots_m = leg.slots.slots_m
    costs_m_s = np.array([[_cost_m_s(m, leg.name, as_vector(s)) for s in slots_m] for m in takers])
    reachable_m_s = costs_m_s[costs_m_s < _OUT_OF_REACH_M_S].max(initial=0.0) + 1e-9
    ranked = costs_m_s + _TIE_SHARE * np.minimum(costs_m_s, reachable_m_s) ** 2 / reachable_m_s
    if leg.slots.spare_propellant:
        ranked = np.where(_spares_the_poorest(leg.name, takers, costs_m_s), ranked, np.inf)
    return [slots_m[slot] for slot in linear_sum_assignment(ranked)[1]]


def _cost_m_s(mission: Mission, name: str, slot_m: Vector) -> float:
    index, legs, first = [*mission.world.named_legs].index(name), mission.legs, mission.request
    start_s, leg = [0.0, *(leg.end_s for leg in legs)][index], legs[index]
    from_m = [first.roe_m, *targets_m(legs, first.roe_m)][index]
    ends = {"target_m": slot_m, "end_s": leg.end_s, "free": leg.free}
    request = request_for(mission.config, first.chief.at(start_s), from_m, **ends).changed(
        planner="fuel",
        slots=np.array([[start_s, leg.end_s, mission.config.spacecraft.max_duty]]),
        keep_out_m=0.0,
        min_thrust_n=0.0,
        drag_m_s2=first.drag_m_s2,
        chief_burns=mission.announced_burns,
    )
    bound = kernel_for(Shape.choosing(1, any_orbit=request.any_orbit)).lower_bound(request)
    return bound.delta_v_m_s if bound else _OUT_OF_REACH_M_S


def _spares_the_poorest(name: str, takers: Sequence[Mission], costs_m_s: Array) -> Array:
    """Which pairs may be taken, so that the least propellant that any deputy is left with is as
    much as it can be."""
    left_kg = np.empty_like(costs_m_s)
    for row, mission in enumerate(takers):
        deputy = mission.world.deputy
        if deputy.propellant_kg is None:
            raise InputError(f"{name}.spare_propellant: give {deputy.name} its propellant_kg")
        kg_s_m = mission.config.spacecraft.mass_kg / STANDARD_GRAVITY_M_S2
        left_kg[row] = deputy.propellant_kg - costs_m_s[row] * kg_s_m / deputy.specific_impulse_s
    levels_kg = np.unique(left_kg)
    low, high = 0, len(levels_kg) - 1
    while low < high:
        middle = math.ceil((low + high) / 2)
        short = left_kg < levels_kg[middle]
        low, high = (
            (low, middle - 1) if short[linear_sum_assignment(short)].any() else (middle, high)
        )
    return np.asarray(left_kg >= levels_kg[low])
