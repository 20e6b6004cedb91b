"""What the navigation's accuracy can support: the tolerance, and the keep-out sphere."""

import math

from flight.config import Config
from flight.guidance.ranges import coasting_range_m
from flight.guidance.request import SIGMAS, request_in_flight
from flight.kernel import Kernel
from flight.kernel.filter import Estimate
from flight.messages import EventKind
from flight.state import State
from flight.vectors import less, norm

_HEADROOM = 1.2  # so that a slow growth is not reported in every cycle
_MOST_SHARE = 0.7  # of its present distance: an enlarged sphere must leave the deputy a way out


def navigation_error_m(state: State, estimate: Estimate) -> float:
    """3σ of the miss that no plan can see: the filter's error now, and the chief's at the end of a
    transfer."""
    return SIGMAS * (_filter_error_m(state, estimate) + _bias_m(state))


def review_navigation(config: Config, kernel: Kernel, state: State, estimate: Estimate) -> None:
    if state.accuracy_stated or state.promised_m:
        _review_tolerance(config, state, estimate)
    if config.chief_sphere_m and (any(state.bias.at_the_end_m) or state.bias_margin_m):
        _review_sphere(config, kernel, state, estimate)


def _filter_error_m(state: State, estimate: Estimate) -> float:
    return norm(less(estimate.sigmas[:6], (0.0,) * 6, state.leg.free))


def _bias_m(state: State) -> float:
    return norm(state.bias.now_m if state.leg.box_m else state.bias.at_the_end_m)


def _review_tolerance(config: Config, state: State, estimate: Estimate) -> None:
    """The filter is still learning until the last orbit, so only then does its own error count
    against the tolerance. A box is judged element by element."""
    if box_m := state.leg.box_m:
        r_m, t_m, n_m = state.bias.now_m
        errors_m = less((r_m, t_m, r_m, r_m, n_m, n_m), (0.0,) * 6, state.leg.free)
        supported = all(SIGMAS * x_m <= half_m for x_m, half_m in zip(errors_m, box_m, strict=True))
    else:
        last_orbit = state.schedule.end_s - state.clock_s <= state.schedule.period_s
        error_m = _bias_m(state) + last_orbit * _filter_error_m(state, estimate)
        supported = SIGMAS * error_m <= state.tolerance_m(config.guidance)
    promise_m = navigation_error_m(state, estimate)
    if supported and state.promised_m:
        state.promised_m = 0.0
        state.report(EventKind.TOLERANCE_SUPPORTED)
    elif not (supported or state.bias.foreseen or box_m):
        if not state.promised_m:
            state.promised_m = math.inf
            state.report(
                EventKind.TOLERANCE_UNSUPPORTED, "the growth of the error is not known yet"
            )
    elif not supported and not state.promised_m / 4 < promise_m <= state.promised_m:
        state.promised_m = _HEADROOM * promise_m
        state.report(EventKind.TOLERANCE_UNSUPPORTED, value=state.promised_m)


def _review_sphere(config: Config, kernel: Kernel, state: State, estimate: Estimate) -> None:
    """The sphere is enlarged by 3σ of the chief's error, as that will be in an orbit's time."""
    bias, period_s, radius_m = state.bias, state.schedule.period_s, config.guidance.keep_out_m
    end_s = max(state.schedule.end_s, state.clock_s)
    wanted_m = SIGMAS * (max(bias.now_m) + bias.growth_m_s * min(period_s, end_s - state.clock_s))
    request = request_in_flight(config, state, estimate, len(state.schedule.slots))
    present_m = coasting_range_m(kernel, request, estimate.roe_m, state.clock_s, period_s)
    room_m = _MOST_SHARE * (present_m - radius_m)
    state.bias_margin_m = min(wanted_m, room_m) if room_m > 0 else 0.0

    final_m = wanted_m if state.leg.box_m else SIGMAS * max(bias.at_the_end_m)
    target_m = coasting_range_m(kernel, request, state.target_m, end_s, period_s)
    unsupported = present_m < radius_m + wanted_m or target_m < radius_m + final_m
    if unsupported != state.sphere_unsupported:
        state.sphere_unsupported = unsupported
        kind = EventKind.SPHERE_UNSUPPORTED if unsupported else EventKind.SPHERE_SUPPORTED
        state.report(kind, value=max(wanted_m, final_m))
