"""The chief's state at any time, from its fixes or from an ephemeris, and what that is worth."""

import math
from bisect import bisect_left
from typing import NamedTuple

from flight.config import Config
from flight.inputs.frames import inertial_state
from flight.messages import Fix
from flight.orbit import INTEGRATED_S, state_after
from flight.vectors import Vector, norm

A_PER_POSITION = math.sqrt(8.0)  # δa = 2 δr + 2 δv / n, and a velocity is good to n times σ
# These two are fitted to a gravity field of degree 20, and to J2, at 400 to 700 km.
_COHERENT_S = 400.0  # beyond this span, the error of leaving out the higher harmonics grows no more
_MEAN_ELEMENTS_M = 7.0  # the error of coasting in mean elements
# Higher up, the harmonics fade, and the Sun's and the Moon's pull grows from this share of them.
_LOW_ORBIT_M, _TIDE_SHARE = 7e6, 0.01
_ANY_PERIOD_S = 6000.0


class Accuracy(NamedTuple):
    """Standard deviations of the position, in R, T and N."""

    stated_m: Vector | None  # by the source
    carried_m: Vector  # what carrying it to another time adds
    extrapolated_s: float  # 0 between two states


def state_at(config: Config, states: tuple[Fix, ...], time_s: float) -> Vector:
    """Inertial. Between two states it blends their coasts, whose errors then largely cancel."""
    parts = [
        [weight * x for x in state_after(state, time_s - fix.time_s, config.model.any_orbit)]
        for fix, weight in nearest(states, time_s)
        for state in [inertial_state(config, fix)]
    ]
    return tuple(map(math.fsum, zip(*parts, strict=True)))


def nearest(states: tuple[Fix, ...], time_s: float) -> list[tuple[Fix, float]]:
    """The one or two that a time's state comes from, with their weights."""
    place = bisect_left(states, time_s, key=lambda fix: fix.time_s)
    before, after = states[max(place - 1, 0)], states[min(place, len(states) - 1)]
    gap_s = after.time_s - before.time_s
    if 0 < gap_s <= INTEGRATED_S and after.time_s != time_s:
        share = (time_s - before.time_s) / gap_s
        return [(before, 1 - share), (after, share)]
    return [(before if time_s - before.time_s < after.time_s - time_s else after, 1.0)]


def accuracy_at(config: Config, states: tuple[Fix, ...], time_s: float) -> Accuracy:
    sources, sigma = nearest(states, time_s), config.uncertainty
    stated = [[w * x_m for x_m in f.sigma_m] for f, w in sources if isinstance(f.sigma_m, tuple)]
    stated_m = None
    if len(stated) == len(sources):
        stated_m = tuple(map(math.fsum, zip(*stated, strict=True)))
    n = math.tau / (config.schedule.period_s or _ANY_PERIOD_S)
    (first, weight), span_s = sources[0], abs(time_s - sources[0][0].time_s)
    radius_m = norm(first.state[:3])
    gravity_m_s2, height = left_out_m_s2(config, radius_m), _height(config, radius_m)
    coherent_s = _COHERENT_S * height * math.sqrt(height)
    if len(sources) == 2:
        gap_s = sources[1][0].time_s - first.time_s
        field_m = gravity_m_s2 / n * min(weight * span_s * gap_s / coherent_s, coherent_s)
        return Accuracy(stated_m, (field_m,) * 3, 0.0)
    field_m = gravity_m_s2 / n * min(span_s, coherent_s)
    field_m = norm((field_m, _MEAN_ELEMENTS_M * (span_s > INTEGRATED_S)))
    own_a_m = A_PER_POSITION * stated_m[0] if stated_m else sigma.each_roe_m[0]
    drift_m = 1.5 * n * span_s * norm((own_a_m, A_PER_POSITION * field_m))
    drag_m = 3 * sigma.drag_m_s2 * span_s * span_s  # the chief's own drag is twice that σ
    return Accuracy(stated_m, (field_m, norm((field_m, drift_m, drag_m)), field_m), span_s)


def left_out_m_s2(config: Config, radius_m: float) -> float:
    """The gravity beyond J2, so far from the Earth's centre."""
    height = _height(config, radius_m)
    share = 1 / (height * height * height * height) + _TIDE_SHARE * (height - 1)
    return share * config.uncertainty.gravity_m_s2


def _height(config: Config, radius_m: float) -> float:
    return max(radius_m / _LOW_ORBIT_M, 1.0) if config.model.any_orbit else 1.0
