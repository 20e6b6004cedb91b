"""Follows the error of the chief's position that no filter can average away."""

from flight.config.model import perigee_speed_ratio
from flight.kernel.filter import Estimate
from flight.messages import OFF
from flight.navigation.observation import Observation, element_sigmas_m
from flight.state import Bias, State
from flight.vectors import norm

_STEADY_S = 1200.0  # a growth that has lasted so long is taken to go on
_BETTER = 0.9
_MAP_SHARE = 0.004  # of the relative orbit's size, for the short-period terms of J2
_SIGMAS, _MOST_ERROR_M = 3.0, 1e5


def position_error_m(state: State, estimate: Estimate) -> float:
    """3σ of the relative position, by the filter and that error together; and what the map to
    position leaves out, which at a close pass is large beside the range."""
    a_m, along_m, ex_m, ey_m, ix_m, iy_m, *_ = estimate.sigmas
    parts_m = a_m, along_m, 2 * max(ex_m, ey_m), max(ix_m, iy_m), max(state.bias.now_m)
    eccentricity = state.chief.eccentricity if state.chief else 0.0
    share, gain = _MAP_SHARE + 2 * eccentricity, 1.0
    if estimate.any_orbit:
        share, gain = _MAP_SHARE, perigee_speed_ratio(estimate.eccentricity)
    return min(_SIGMAS * gain * norm(parts_m) + share * norm(estimate.roe_m[2:]), _MOST_ERROR_M)


def make_way_for(state: State, seen: Observation) -> None:
    """New knowledge of the chief differs from the estimate by the old error. The estimate's
    covariance does not hold that error, and would have the new measurement rejected."""
    better = norm(seen.bias_m) < _BETTER * norm(state.bias.now_m)
    if not seen.fresh:
        better, state.ephemeris_is_new = better or state.ephemeris_is_new, False
    if better and state.estimate:
        state.estimate = state.estimate.widened(element_sigmas_m(state.bias.now_m))


def update(state: State, seen: Observation) -> None:
    before, now_m, time_s = state.bias, seen.bias_m, seen.navigation.time_s
    if not (any(now_m) or any(seen.final_bias_m) or any(before.at_the_end_m)):
        return
    since_s, since_m = before.since_s, before.since_m
    if not norm(now_m) > norm(before.now_m) > 0:
        since_s, since_m = time_s, now_m
    rates_m_s, left_s = OFF, max(state.schedule.end_s - time_s, 1.0)
    if seen.fresh and time_s - since_s >= _STEADY_S:
        pairs_m = zip(now_m, since_m, strict=True)
        rates_m_s = tuple((new_m - old_m) / (time_s - since_s) for new_m, old_m in pairs_m)
    final_m = tuple(
        max(present_m + max(rate_m_s, 0.0) * left_s, foreseen_m)
        for present_m, rate_m_s, foreseen_m in zip(now_m, rates_m_s, seen.final_bias_m, strict=True)
    )
    first_s = before.first_s if any(before.now_m) else time_s
    foreseen = not (seen.fresh and any(now_m)) or time_s - first_s >= _STEADY_S
    growth_m_s = (max(final_m) - max(now_m)) / left_s
    state.bias = Bias(now_m, final_m, growth_m_s, since_s, since_m, first_s, foreseen)
