"""Brings the estimate to the present, and rejects a measurement that is an outlier."""

import math

from flight.config import Config
from flight.inputs.measurement import defect
from flight.kernel.filter import Comparison, Estimate, Filter
from flight.messages import EventKind, Firing, Navigation
from flight.navigation import chief, thruster_health
from flight.state import State
from flight.vectors import norm

OUTLIERS_FOR_A_JUMP = 3

_GATE = 50.0  # chi-square with six degrees of freedom; chance alone passes it 5e-9 of the time
_DRAG_NOISE_FACTOR = 4.0  # over weeks, drag wanders so many times faster than within one manoeuvre
_CHIEF_GATE_M, _CHIEF_GATE_U_RAD, _CHIEF_GATE_I_RAD = 50e3, 0.05, 0.02


class Estimator:
    def __init__(self, config: Config) -> None:
        self._config, self._timeout_s = config, config.guidance.navigation_timeout_s
        self._averages = bool(config.schedule.times_chosen or config.legs or config.sky)
        self._filter = self._filter_for()

    def navigate(self, state: State, navigation: Navigation | None) -> None:
        if state.estimate:
            state.estimate = self.predict(state.estimate, state.firing, state.clock_s)
        if outlier := state.outlier_estimate:
            state.outlier_estimate = self.predict(outlier, state.firing, state.clock_s)

        if navigation is None:
            state.report(EventKind.NAVIGATION_MISSING)
        elif fault := defect(state, navigation):
            state.report(fault)
        else:
            self._measure(state, navigation)
        thruster_health.reconsider(state, self._config.uncertainty.thrust_scale)

        lost = state.estimate is not None and state.clock_s - state.navigated_s > self._timeout_s
        if lost != state.navigation_lost:
            state.navigation_lost, state.disturbed = lost, True
            state.report(EventKind.NAVIGATION_LOST if lost else EventKind.NAVIGATION_REGAINED)

    def predict(self, estimate: Estimate, firing: Firing, time_s: float) -> Estimate:
        doubles = firing.start_s, firing.end_s, *firing.thrust_rtn_n
        if self._config.legs and (sigma_m_s2 := self._config.uncertainty.drag_m_s2):
            weather_m_s2 = _DRAG_NOISE_FACTOR * max(sigma_m_s2, abs(estimate.drag_m_s2))
            return self._filter_for(drag_m_s2=weather_m_s2).predict(estimate, doubles, time_s)
        return self._filter.predict(estimate, doubles, time_s)

    def _filter_for(self, sigma_factor: float = 1.0, drag_m_s2: float = 0.0) -> Filter:
        config, sigma = self._config, self._config.uncertainty
        return Filter(
            (
                config.spacecraft.mass_kg,
                *(min(sigma_factor * sigma_m, 1e7) for sigma_m in sigma.each_roe_m),
                *(sigma.pointing_rad, sigma.thrust_scale, drag_m_s2 or sigma.drag_m_s2),
                *(sigma.ripple_share, sigma.radiation_m_s2, config.drift_m),
            )
        )

    def _filter_for_update(self, state: State) -> Filter:
        """Inflates the measurement noise for correlated errors. With a time constant τ, sampled
        every Δ, they are worth as much as white ones of coth(Δ/2τ) times their variance. This uses
        the upper bound √(1 + (2τ/Δ)²)."""
        if not (correlation_s := self._config.uncertainty.correlation_s):
            return self._filter
        since_s = max(state.clock_s - state.navigated_s, 1e-3)
        return self._filter_for(math.sqrt(norm((1.0, 2 * correlation_s / since_s))))

    def _measure(self, state: State, navigation: Navigation) -> None:
        if state.estimate:
            navigation = navigation.unwrapped(state.estimate.roe_m[1])
        start = self._filter.start(navigation.time_s, navigation.chief, navigation.roe_m)
        if not self._accept(state, self.predict(start, state.firing, state.clock_s)):
            return
        if self._averages and state.estimate:
            mean = chief.update_average(state, navigation.chief, navigation.time_s)
            state.estimate = state.estimate.about(mean.a_m, mean.i_rad)
        state.navigated_s, state.outlier_estimate, state.outlier_count = navigation.time_s, None, 0

    def _accept(self, state: State, measured: Estimate) -> bool:
        if (estimate := state.estimate) is None:
            state.estimate = measured
            return True
        comparison = self._filter.compare(measured, estimate)
        if self._agrees(measured, estimate, comparison):
            judged = thruster_health.judge(state, estimate, comparison)
            state.estimate = self._filter_for_update(state).update(measured, judged)
            return True

        previous = state.outlier_estimate
        if previous and self._agrees(measured, previous, self._filter.compare(measured, previous)):
            state.outlier_count += 1
        else:
            state.outlier_count = 1
        state.outlier_estimate = measured
        if state.outlier_count < OUTLIERS_FOR_A_JUMP:
            state.report(EventKind.NAVIGATION_OUTLIER, value=comparison.distance_m)
            return False
        state.estimate, state.disturbed, state.chief_count = measured, True, 0
        state.report(EventKind.NAVIGATION_JUMP_ACCEPTED, value=comparison.distance_m)
        return True

    def _agrees(self, measured: Estimate, estimate: Estimate, comparison: Comparison) -> bool:
        """The innovation gate. A residual that a faulty burn would explain is not an outlier."""
        inflated = thruster_health.inflated_for_burn_error(estimate, comparison)
        if inflated is not estimate:
            comparison = self._filter.compare(measured, inflated)
        return (
            comparison.chi_square <= _GATE
            and abs(comparison.chief_a_m) <= _CHIEF_GATE_M
            and abs(comparison.chief_u_rad) <= _CHIEF_GATE_U_RAD
            and abs(comparison.chief_i_rad) <= _CHIEF_GATE_I_RAD
        )
