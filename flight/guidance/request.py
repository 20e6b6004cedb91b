"""States the planning problem for the kernel, and asks it where the deputy coasts to."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from flight.config import Config
from flight.config.legs import ALTITUDE_DATUM_M
from flight.errors import InputError
from flight.kernel import Kernel, Request
from flight.kernel.filter import Estimate
from flight.kernel.layout import BURN
from flight.kernel.plans import Chief, Records
from flight.navigation import thruster_health
from flight.orbit import Elements
from flight.state import State
from flight.vectors import Array, Vector, as_vector, norm

_NO_SLOTS = np.zeros((0, 3))
_NO_BURNS = np.zeros(0, BURN)
_HIGH_ORBIT_RAD_S = 8e-4  # an altitude of about 2,000 km
SIGMAS = 3.0
_DRAG_TIMES = 5.0
# From this far along the track, the filter will have learnt by the time that the sphere matters.
_LEARNING_M, _LEARNT_SHARE = 20e3, 0.15
_MOST_BURN_ERROR = 0.1  # a thruster that is further off has failed, which the failure paths cover


def request_for(config: Config, chief: Chief, roe_m: Vector, **changes: Any) -> Request:
    """The planning problem of a configuration, with no thrust reserve."""
    craft, guidance = config.spacecraft, config.guidance
    stated: dict[str, Any] = {
        "target_m": config.target_m,
        "end_s": config.schedule.end_s,
        "slots": config.schedule.slot_rows,
        "max_thrust_n": craft.max_thrust_n,
        "mass_kg": craft.mass_kg,
        "planner": guidance.planner,
        "gamma_first_rad": guidance.gamma_first_rad,
        "keep_out_m": config.chief_sphere_m,
        "keep_out_margin_m": guidance.keep_out_margin_m,
        "passive_s": guidance.passive_safety_s,
        "min_thrust_n": craft.min_thrust_n,
        "min_firing_s": craft.min_firing_s,
        "free": config.itinerary[0].free,
        "radiation_m_s2": config.model.radiation_m_s2,
        "sun_rad": config.model.sun_rad,
    }
    stated |= changes
    far = max(abs(roe_m[1]), abs(stated["target_m"][1])) > config.far_m
    return Request(chief, roe_m, far=far, **stated)


def request_in_flight(config: Config, state: State, estimate: Estimate, first_slot: int) -> Request:
    """The remaining problem, from the current estimate. The kernel adds the slots."""
    filtered, slots = config.guidance.use_filter, state.schedule.slot_rows[first_slot:]
    scale = estimate.thrust_scale if filtered or thruster_health.is_faulty(estimate) else 1.0
    target_m, free, drag_m_s2 = (
        state.target_m,
        state.leg.free,
        estimate.drag_m_s2 if filtered else 0.0,
    )
    if altitude_m := state.leg.altitude_m:
        target_m = ALTITUDE_DATUM_M + altitude_m - estimate.chief.a_m, *target_m[1:]
    if state.alone:  # δe is steered back to zero, and a drag that is hardly seen stays plausible
        nominal_m_s2 = config.model.drag_m_s2(estimate.chief.a_m - ALTITUDE_DATUM_M)
        least_m_s2, most_m_s2 = _DRAG_TIMES * nominal_m_s2, nominal_m_s2 / _DRAG_TIMES
        free, drag_m_s2 = (1, 4, 5), min(max(drag_m_s2, least_m_s2), most_m_s2)
    return request_for(
        config,
        estimate.chief,
        estimate.roe_m if filtered else estimate.field("unfiltered_m"),
        slots=_NO_SLOTS,
        target_m=target_m,
        free=free,
        end_s=max(state.schedule.end_s, state.clock_s),
        mass_kg=config.spacecraft.mass_kg / scale,
        drag_m_s2=drag_m_s2,
        radiation_m_s2=estimate.radiation_m_s2 if filtered else config.model.radiation_m_s2,
        chief_burns=() if state.alone else tuple(burn.row for burn in state.chief_burns),
        **(_sphere(config, state, estimate, slots) if config.guidance.keep_out_m else {}),
    )


class PathErrors(NamedTuple):
    """1σ of the position now, and of what makes its error grow along the track."""

    position_m: float
    a_m: float
    drag_m_s2: float


def _sphere(config: Config, state: State, estimate: Estimate, slots: Array) -> dict[str, float]:
    """Its radius, enlarged for the chief's own error, and its covariance margin of 3σ."""
    position_m, a_m, drag_m_s2 = path_errors(config, state, estimate, slots)
    n, growth_m_s = _mean_motion(estimate), SIGMAS * state.bias.growth_m_s
    return {
        "keep_out_m": config.guidance.keep_out_m + state.bias_margin_m,
        "spread_m": min(SIGMAS * position_m, config.guidance.keep_out_m),
        "spread_m_s": min(SIGMAS * 1.5 * n * a_m + growth_m_s, 1e3),
        "spread_m_s2": min(SIGMAS * 1.5 * drag_m_s2, 1.0),
    }


def _mean_motion(estimate: Estimate) -> float:
    return math.tau / Elements(estimate.chief.a_m, 0, 0, 0, 0, 0).period_s


def path_errors(config: Config, state: State, estimate: Estimate, slots: Array) -> PathErrors:
    """From the filter's covariance, and the execution error of one more burn in those slots."""
    a_m, along_m, ex_m, ey_m, ix_m, iy_m, scale, drag_m_s2, *radiation_m_s2 = estimate.sigmas
    if abs(estimate.roe_m[1]) > _LEARNING_M:
        prior = config.uncertainty
        a_m = min(a_m, _LEARNT_SHARE * prior.each_roe_m[0])
        scale = min(scale, _LEARNT_SHARE * prior.thrust_scale)
        drag_m_s2 = min(drag_m_s2, _LEARNT_SHARE * prior.drag_m_s2)
    craft, n = config.spacecraft, _mean_motion(estimate)
    unlaid_s = math.inf if config.schedule.times_chosen else 0.0
    burn_s = min(float(slots[0, 1] - slots[0, 0]) if len(slots) else unlaid_s, 0.6 / n)
    share = min(norm((scale, config.uncertainty.pointing_rad)), _MOST_BURN_ERROR)
    burn_m = share * 2 * craft.max_thrust_n * burn_s / (craft.mass_kg * n)
    if n < _HIGH_ORBIT_RAD_S:  # a whole slot there would move the deputy by kilometres
        low = n / _HIGH_ORBIT_RAD_S
        burn_m = min(burn_m, max(low * low * burn_m, share * _next_burn_m(config, state, n)))
    # The drag moves δa as well, and a failure path may pass above or below at its very end.
    decay_m = 2 * drag_m_s2 * config.guidance.passive_safety_s / n
    # Radiation pressure moves δe in that time, or else within an orbit.
    pushed_m = 1.5 * sum(radiation_m_s2) * max(config.guidance.passive_safety_s, math.tau / n) / n
    e_m = norm((max(ex_m, ey_m), pushed_m)) if pushed_m else max(ex_m, ey_m)
    position_m = norm((along_m, a_m, burn_m, decay_m, e_m, max(ix_m, iy_m)))
    position_m *= 1 + estimate.eccentricity * estimate.any_orbit
    return PathErrors(position_m, norm((a_m, burn_m)), drag_m_s2)


def _next_burn_m(config: Config, state: State, n: float) -> float:
    """By how much the next firing of the plan in force can change δa."""
    burns = _NO_BURNS if state.burns is None else state.burns[state.burns["end_s"] > state.clock_s]
    impulse_n_s = next(filter(None, _impulses_n_s(burns)), 0.0)
    return 2 * math.sqrt(config.perigee_speed_ratio) * impulse_n_s / (config.spacecraft.mass_kg * n)


def coasted(kernel: Kernel, request: Request, time_s: float) -> Vector:
    """The relative elements after a coast to a time. It uses the transition matrices, which unlike
    `predict` accept a state that is out of range."""
    if request.far or request.any_orbit or request.chief_burns:
        with suppress(InputError):
            return as_vector(kernel.predict(request, None, [time_s])[0][0])
    phi, psi = kernel.matrices(request.chief, request.chief.epoch_s, time_s)
    terms = np.column_stack([phi * request.roe_m, psi[:, 1] * request.drag_m_s2])
    return tuple(map(math.fsum, terms.tolist()))


def delta_v_m_s(burns: Records, request: Request) -> float:
    return math.fsum(_impulses_n_s(burns)) / request.mass_kg


def _impulses_n_s(burns: Records) -> Iterator[float]:
    vectors_n_s = burns["thrust_rtn_n"] * (burns["end_s"] - burns["start_s"])[:, None]
    return map(norm, vectors_n_s.tolist())
