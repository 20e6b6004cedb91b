"""Tells a burn of the chief that was never announced from a fault of the navigation.

A burn changes the velocity and leaves the position as it was. So its effect has three parts and a
time, where a fault can move all six elements. One measurement makes it suspected, and the next
confirms it.
"""

from flight.kernel.filter import Comparison, Estimate, Filter
from flight.messages import EventKind
from flight.state import State, SuspectedBurn
from flight.vectors import norm

CONFIRM_S = 60.0  # a cycle follows so soon after the suspicion
_FITS = 14.0  # chi-square with two degrees of freedom; a true burn passes it 1e-3 of the time
_LEAST_GAIN = 30.0  # of the chi-square
_EXCUSED_M_S, _EXCUSED_EVERY_S = 0.3, 86400.0


def explains(
    state: State, weighed: Filter, measured: Estimate, estimate: Estimate, comparison: Comparison
) -> bool:
    """For a measurement beyond the gate. Once a burn is confirmed, the estimate starts again from
    that measurement, with the thrust scale and the drag that it had learnt."""
    fit = weighed.fit_impulse(measured, estimate, min(state.navigated_s, estimate.time_s))
    fits = fit.chi_square < min(_FITS, comparison.chi_square - _LEAST_GAIN)
    suspected = state.suspected_burn
    if suspected and (fits or state.outlier_count > 1):
        time_s, delta_v_m_s = (fit if fits else suspected)[:2]
        scale = estimate.raw_thrust_scale, estimate.thrust_scale_sigma
        state.estimate = measured.knowing(scale, (estimate.drag_m_s2, estimate.sigmas[7]))
        state.disturbed, state.chief_count = True, 0
        state.suspected_burn = state.search = None
        _excuse(state, norm(delta_v_m_s))
        parts = ", ".join(f"{part:.4f}" for part in delta_v_m_s)
        detail = f"at {time_s:.0f} s, of [{parts}] m/s in RTN"
        state.report(EventKind.CHIEF_BURN_DETECTED, detail, norm(delta_v_m_s))
        return True
    dismiss(state)
    if fits and _is_new(state):
        state.suspected_burn = SuspectedBurn(*fit[:2], comparison.distance_m)
    return state.suspected_burn is not None


def _is_new(state: State) -> bool:
    """The longer the fit may look back, the more biases it can explain. So it gets one chance: at
    the first measurement of a jump, which may follow one wild one."""
    return state.outlier_count == 1 and state.rejected_count <= 2


def _excuse(state: State, delta_v_m_s: float) -> None:
    """To recover from a burn is no overspending. But a bias that jumps to and fro can look like
    burns, so large or frequent ones are not excused."""
    if delta_v_m_s <= _EXCUSED_M_S and state.clock_s >= state.detected_s + _EXCUSED_EVERY_S:
        state.delta_v_account = None
    state.detected_s = state.clock_s


def dismiss(state: State) -> None:
    """A suspicion that is not confirmed was an outlier."""
    if suspected := state.suspected_burn:
        state.suspected_burn = None
        state.report(EventKind.NAVIGATION_OUTLIER, value=suspected.distance_m)


def forget_past(state: State, oldest_s: float) -> None:
    """Of the announced burns, those that no measurement, message or fix need be carried through."""
    oldest_s = min([oldest_s, *(other.message.time_s for other in state.neighbours)])
    oldest_s = min([oldest_s, *(fix.time_s for fix in state.chief_fixes[-1:])])
    if state.chief_burns and state.chief_burns[0].end_s < oldest_s:
        state.chief_burns = tuple(burn for burn in state.chief_burns if burn.end_s >= oldest_s)
        state.chief_count = 0  # its orbit has changed, so the average begins again
