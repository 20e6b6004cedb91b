"""What each measurement says of the burns since the last: a missed burn, or a weak thruster."""

from flight.kernel.filter import Comparison, Estimate
from flight.messages import EventKind
from flight.state import State
from flight.vectors import norm

_DOUBTED, _ANOMALOUS = 3.0, 5.0  # standard deviations along the burns' effect
_DELIVERED_RANGE = -0.5, 2.0  # beyond it, the thruster is not the explanation
_LEAST_EFFECT_M = 1.0
_TREND_MEMORY, _TREND_LIMIT = 0.85, 8.0  # of the fading sum of those: 4.2 times its own spread
_FAULTY_SHARE, _FAULTY_SIGMAS = 0.05, 3.0


def is_faulty(estimate: Estimate) -> bool:
    """Whether the thrust is far from nominal, beyond doubt."""
    doubt = _FAULTY_SIGMAS * estimate.thrust_scale_sigma
    return abs(estimate.thrust_scale - 1) > _FAULTY_SHARE + doubt


def allowing_for(estimate: Estimate, comparison: Comparison) -> Estimate:
    """With the burns' effect in doubt, if the measurement is far from it. Else the same one."""
    surprising = abs(_sigmas(estimate, comparison)) >= _DOUBTED
    return estimate.doubted(accident=1.0) if surprising else estimate


def judge(state: State, estimate: Estimate, comparison: Comparison) -> Estimate:
    """One bad burn is an accident. A second in a row, or a trend among burns that are each too
    small to tell, means that the thruster has changed: its scale is then learnt anew."""
    sigmas, allowing = _sigmas(estimate, comparison), allowing_for(estimate, comparison)
    anomalous = abs(sigmas) > _ANOMALOUS
    if norm(estimate.field("unseen_thrust_m")) <= _LEAST_EFFECT_M and not anomalous:
        return allowing
    firing_s = state.fired[-1].start_s if state.fired else state.clock_s
    if state.last_burn_anomalous and firing_s == state.judged_firing_s:
        return allowing  # more of the same accident
    state.judged_firing_s = firing_s
    state.burn_trend = _TREND_MEMORY * state.burn_trend + min(max(sigmas, -_DOUBTED), _DOUBTED)
    changed = (anomalous and state.last_burn_anomalous) or abs(state.burn_trend) > _TREND_LIMIT
    state.last_burn_anomalous = anomalous
    if anomalous or changed:
        state.report(EventKind.BURN_ANOMALY, value=estimate.delivered(comparison))
        state.disturbed = True
    if not changed:
        return allowing
    state.burn_trend = 0.0
    return estimate.doubted(lasting=100.0) if anomalous else allowing.doubted(lasting=0.1)


def _sigmas(estimate: Estimate, comparison: Comparison) -> float:
    least, most = _DELIVERED_RANGE
    return comparison.thrust_sigmas if least < estimate.delivered(comparison) < most else 0.0
