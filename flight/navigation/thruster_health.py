"""What each measurement says of the burns since the last: a missed burn, or a weak thruster."""

from flight.kernel.filter import Comparison, Estimate
from flight.messages import EventKind
from flight.state import State
from flight.vectors import norm

_SUSPECT, _ANOMALOUS = 3.0, 5.0  # standard deviations along the burns' effect
_DELIVERED_RANGE = -0.5, 2.0  # beyond it, the thruster is not the explanation
_LEAST_EFFECT_M = 1.0
_TREND_MEMORY, _TREND_LIMIT = 0.85, 8.0  # for the fading sum of those, whose 4.2σ is 8
_FAULTY_SHARE, _FAULTY_SIGMAS = 0.05, 3.0
_RETRY_S = 6000.0  # about an orbit


def is_faulty(estimate: Estimate) -> bool:
    """Whether the thrust scale is off nominal by more than 5 % plus three standard deviations."""
    margin = _FAULTY_SIGMAS * estimate.thrust_scale_sigma
    return abs(estimate.thrust_scale - 1) > _FAULTY_SHARE + margin


def is_weak(estimate: Estimate) -> bool:
    return estimate.thrust_scale < 1 and is_faulty(estimate)


def reconsider(state: State, sigma: float) -> None:
    """Only a burn can show that a weak thruster has recovered. If believing it weak has left the
    app without a burn to fly, it is taken as nominal again."""
    stuck = (state.out_of_reach or state.disturbed) and not state.proposal
    idle = bool(state.fired) and state.clock_s - state.fired[-1].end_s > _RETRY_S
    commanded = state.firing.on and state.firing.end_s > state.clock_s
    if stuck and idle and not commanded and state.estimate and is_weak(state.estimate):
        state.report(EventKind.THRUSTER_RETRIED, value=state.estimate.raw_thrust_scale)
        state.estimate = state.estimate.with_nominal_thrust(sigma)
        state.disturbed, state.search = True, None
        state.last_burn_anomalous, state.burn_trend = False, 0.0


def inflated_for_burn_error(estimate: Estimate, comparison: Comparison) -> Estimate:
    """Inflates the covariance along the burns' effect, if the innovation along it is 3σ or more.
    Otherwise it returns the same object."""
    surprising = abs(_sigmas(estimate, comparison)) >= _SUSPECT
    return estimate.inflated(accident=1.0) if surprising else estimate


def judge(state: State, estimate: Estimate, comparison: Comparison) -> Estimate:
    """One anomalous burn is taken as an isolated fault. A second in a row, or a trend among small
    errors, means that the thruster has changed: the variance of its scale is then inflated, so that
    the filter estimates it again."""
    sigmas, inflated = _sigmas(estimate, comparison), inflated_for_burn_error(estimate, comparison)
    anomalous = abs(sigmas) > _ANOMALOUS
    if norm(estimate.field("unseen_thrust_m")) <= _LEAST_EFFECT_M and not anomalous:
        return inflated
    firing_s = state.fired[-1].start_s if state.fired else state.clock_s
    if state.last_burn_anomalous and firing_s == state.judged_firing_s:
        return inflated  # the same burn, measured again
    state.judged_firing_s = firing_s
    state.burn_trend = _TREND_MEMORY * state.burn_trend + min(max(sigmas, -_SUSPECT), _SUSPECT)
    changed = (anomalous and state.last_burn_anomalous) or abs(state.burn_trend) > _TREND_LIMIT
    state.last_burn_anomalous = anomalous
    if anomalous or changed:
        state.report(EventKind.BURN_ANOMALY, value=estimate.delivered(comparison))
        state.disturbed = True
    if not changed:
        return inflated
    state.burn_trend = 0.0
    return estimate.inflated(lasting=100.0) if anomalous else inflated.inflated(lasting=0.1)


def _sigmas(estimate: Estimate, comparison: Comparison) -> float:
    least, most = _DELIVERED_RANGE
    return comparison.thrust_sigmas if least < estimate.delivered(comparison) < most else 0.0
