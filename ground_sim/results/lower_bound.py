"""The lower bound on a transfer's ΔV, and how much of it a free element would save."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from codegen import kernel_for
from flight import Config, Schedule
from flight.config.schedule import Interval, rows_of
from flight.kernel import Request, Shape
from flight.kernel.drift import Reference, near
from flight.kernel.plans import LowerBound, Records
from flight.kernel.shape import CHOOSING_LADDER
from flight.orbit import Elements, deputy_from_roe
from ground_sim.mission.mission import Mission
from ground_sim.results.sky_windows import on_drift_orbit, windows_along
from ground_sim.scenario.fields import ELEMENTS

Rules = tuple[Records, Elements]

_SKY_RAD = 0.012  # the error of the Moon on board, which is the greatest
_WORTH_SHARE, _WORTH_M_S = 0.1, 0.01
_UNCHANGED_M = 20.0  # an element that the user moves further is plainly meant to be steered


def with_continuous_steering(config: Config, chief: Elements, request: Request) -> Request:
    """The request with the thrust intervals as its slots. `chief` is mean, at its epoch."""
    start_s, schedule = request.chief.epoch_s, config.schedule
    windows: tuple[Interval, ...] = ()
    if config.sky:
        deputy, span_s = on_drift_orbit(config.model, chief, request), (start_s, request.end_s)
        windows = windows_along(config.sky, deputy, *span_s, 0.0, config.model.any_orbit)
    bare = Schedule(request.end_s, schedule.coast_s, (), schedule.windows).without(windows)
    intervals = rows_of(bare.thrust_intervals(start_s))
    if (extra := len(intervals) - CHOOSING_LADDER[-1]) > 0:  # dropping windows keeps it a bound
        middle = len(intervals) // 2 - extra // 2
        intervals[middle, 1] = intervals[middle + extra, 1]
        intervals = np.delete(intervals, np.s_[middle + 1 : middle + extra + 1], axis=0)
    return request.changed(keep_out_m=0.0, min_thrust_n=0.0, planner="fuel", slots=intervals)


def relaxed_rules(config: Config, chief: Elements, request: Request) -> Rules | None:
    """The pointing rules, widened by what the linear model does not know of the deputy's frame:
    where along the track it is at each time."""
    if not (rules := config.pointing.rules):
        return None
    about = near(request)
    along_m = abs(about.target_m[1] - about.roe_m[1]) * (1 not in request.free)
    slack_rad = min(_SKY_RAD + along_m / chief.a_m, 1.0)
    relaxed = replace(
        config.pointing, rules=tuple(replace(r, margin_rad=-slack_rad) for r in rules)
    )
    if request.far:
        origin_m = Reference(request).about_the_chief(np.zeros(6), request.chief.epoch_s)
        chief = deputy_from_roe(chief, origin_m, config.model.equatorial)
    return relaxed.record(config.spacecraft.thrust_axis), chief


def lower_bound_of(request: Request, rules: Rules | None = None) -> LowerBound | None:
    """None if no steering reaches the target."""
    shape = partial(Shape.choosing, len(request.slots), any_orbit=request.any_orbit)
    free = kernel_for(shape()).lower_bound(request)
    if not (free and rules):
        return free
    ruled = kernel_for(shape(pointing=True)).lower_bound(request, rules)
    return ruled and max(free, ruled)


def can_be_steered(mission: Mission) -> bool:
    """Whether the first leg is within reach of thrust that needs no slews, and has no limit but its
    size and the windows."""
    request = mission.request.changed(chief_burns=mission.chief_burns)
    steered = with_continuous_steering(mission.config, mission.mean_chief, request)
    return lower_bound_of(steered) is not None


def savings(request: Request, lower_bound: LowerBound) -> Iterator[str]:
    """A sentence for each element that is costly to hold and was not asked to change."""
    for k in set(range(2, 6)) - {*request.free}:
        if abs(request.target_m[k] - request.roe_m[k]) < _UNCHANGED_M:
            freed = lower_bound_of(request.changed(free=(*request.free, k)))
            saved_m_s = lower_bound.delta_v_m_s - freed.delta_v_m_s if freed else 0.0
            if saved_m_s > max(_WORTH_SHARE * lower_bound.delta_v_m_s, _WORTH_M_S):
                saved = f"{saved_m_s:.2g} m/s ({100 * saved_m_s / lower_bound.delta_v_m_s:.0f} %)"
                yield f'free = ["{ELEMENTS[k]}"] would save {saved} of the lower bound on ΔV'
