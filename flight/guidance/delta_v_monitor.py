"""Detects a leg that has spent several times its planned ΔV."""

import math

from flight.config import Config
from flight.config.formation import delta_v_within_m_s
from flight.guidance.request import delta_v_m_s
from flight.kernel import Kernel, Request
from flight.kernel.filter import Estimate
from flight.messages import EventKind
from flight.state import DeltaVAccount, State
from flight.vectors import norm

OVERSPEND_FACTOR = 3.0
SLACK_M_S = 0.1  # corrections may take this much more, however small the plan
_SLACK_IMPULSE_BITS = 10  # and so many of the minimum impulse bit
_SLACK_RADII = 10.0  # among neighbours, also a change of the orbit by so many radii of the sphere
_NOISE_S = 86400.0  # station keeping may undo one standard deviation of navigation in this time


class DeltaVMonitor:
    def __init__(self, config: Config, kernel: Kernel) -> None:
        self._kernel, self._sigma = kernel, config.uncertainty
        craft = config.spacecraft
        impulse_bit_m_s = craft.min_thrust_n * craft.min_firing_s / craft.mass_kg
        self._slack_m_s = SLACK_M_S + _SLACK_IMPULSE_BITS * impulse_bit_m_s
        if config.keeps_apart:
            rate_rad_s = math.tau / config.schedule.period_s
            self._slack_m_s += _SLACK_RADII * config.guidance.keep_out_m * rate_rad_s

    def begin(self, state: State, request: Request) -> None:
        """Opens the account from a plan that has just been made."""
        if (burns := state.burns) is None or len(burns) == 0:
            return
        planned_m_s = delta_v_m_s(burns, request)
        if state.leg.spiral:  # that is only its first cycle
            height_m = abs(request.target_m[0] - request.roe_m[0])
            planned_m_s += math.pi / state.schedule.period_s * height_m
        if state.leg.box_m:  # and that leaves out the chief's later burns
            planned_m_s += delta_v_within_m_s(state.chief_burns, state.clock_s, state.leg.end_s)
        rate_m_s2 = self._station_keeping_m_s2(state, request) if state.leg.box_m else 0.0
        state.delta_v_account = DeltaVAccount(
            state.clock_s, state.commanded_m_s, planned_m_s, rate_m_s2
        )

    def update(self, state: State, estimate: Estimate) -> None:
        """The planned ΔV grows by the disturbances that the plan could not predict. Thrust that a
        weak thruster did not deliver does not count as spent."""
        if not (before := state.delta_v_account) or state.overspent:
            return
        forces_m_s2 = abs(estimate.drag_m_s2) + self._sigma.drag_m_s2 + self._sigma.radiation_m_s2
        forces_m_s2 += abs(estimate.radiation_m_s2)
        added_m_s = (forces_m_s2 + before.station_keeping_m_s2) * (state.clock_s - before.time_s)
        scale = min(max(estimate.raw_thrust_scale, 0.0), estimate.thrust_scale)
        delivered_m_s = scale * (state.commanded_m_s - before.commanded_m_s)
        state.delta_v_account = now = before._replace(
            time_s=state.clock_s,
            commanded_m_s=state.commanded_m_s,
            planned_m_s=before.planned_m_s + added_m_s,
            spent_m_s=before.spent_m_s + delivered_m_s,
        )
        if now.spent_m_s > OVERSPEND_FACTOR * now.planned_m_s + self._slack_m_s:
            state.overspent = True
            detail = f"{now.spent_m_s:.3g} m/s against a plan of {now.planned_m_s:.3g} m/s"
            state.report(EventKind.OVERSPENT, detail, now.spent_m_s)

    def _station_keeping_m_s2(self, state: State, request: Request) -> float:
        """The mean acceleration needed against J2's drift of the box's centre, and against the
        navigation noise."""
        period_s, centre_m = state.schedule.period_s, state.target_m
        phi = self._kernel.matrices(request.chief, state.clock_s, state.clock_s + period_s)[0]
        ends_m = map(math.fsum, (phi * centre_m).tolist())
        drift_m = [end_m - start_m for end_m, start_m in zip(ends_m, centre_m, strict=True)]
        a_m, _, *others_m = self._sigma.each_roe_m
        rate_m_s = norm(drift_m[2:]) / period_s + max(a_m, *others_m, 1.0) / _NOISE_S
        return math.tau / period_s * rate_m_s
