"""Brings the estimate to the present, and rejects a measurement that is an outlier."""

import math

from flight.config import Config
from flight.inputs.reception import HISTORY_S
from flight.kernel import AnyOrbit
from flight.kernel.filter import Comparison, Estimate, Filter
from flight.messages import EventKind, Firing
from flight.navigation import bias, chief, chief_burns, own_orbit, thruster_health
from flight.navigation.observation import Observation, observe
from flight.orbit import elements_after
from flight.state import NEVER_S, Bias, State
from flight.vectors import Vector, norm

OUTLIERS_FOR_A_JUMP = 3

_GATE = 50.0  # chi-square with six degrees of freedom; chance alone passes it 5e-9 of the time
_DRAG_NOISE_FACTOR = 4.0  # over weeks, drag wanders so many times faster than within one manoeuvre
_CHIEF_GATE_M, _CHIEF_GATE_U_RAD, _CHIEF_GATE_I_RAD = 50e3, 0.05, 0.02
_CHIEF_GATE_SHARE = 0.007  # of the semi-major axis, if that is more
_WEATHER_SHARE, _NO_DRAG_M_S2 = 0.3, 1e-30  # the deputy's own drag walks by 1.5 % in an orbit
_CHIEF_BURN_SIGMA = 0.03  # of an announced burn, on each axis
_OLD_CHIEF = "its chief is not the orbit that was reached"


class Estimator:
    def __init__(self, config: Config, alone: bool = False) -> None:
        self._alone = alone
        self.fits = 0  # of a burn of the chief, in the latest call of `navigate`
        self._config, self._timeout_s = config, config.guidance.navigation_timeout_s
        self._averages = bool(
            config.schedule.times_chosen or config.legs or config.sky or config.pointing.asked
        )
        self._filter = self._filter_for(config.uncertainty.each_roe_m)

    def navigate(self, state: State) -> None:
        """The filter takes a measurement in at its own time, unless it has already passed that."""
        before_s, self.fits = state.estimate.time_s if state.estimate else state.clock_s, 0
        if seen := observe(self._config, state):
            self._predict_to(state, max(seen.navigation.time_s, before_s))
            self._measure(state, seen, max(seen.navigation.time_s, before_s))
        self._predict_to(state, state.clock_s)
        oldest_s = state.clock_s - self._config.guidance.navigation_age_s - HISTORY_S
        firings = *state.recent_firings, state.firing.between(before_s, state.clock_s)
        state.recent_firings = tuple(f for f in firings if f.on and f.end_s > oldest_s)
        chief_burns.forget_past(state, oldest_s)
        thruster_health.reconsider(state, self._config.uncertainty.thrust_scale)

        lost = state.estimate is not None and state.clock_s - state.navigated_s > self._timeout_s
        if lost != state.navigation_lost:
            state.navigation_lost, state.disturbed = lost, True
            state.report(EventKind.NAVIGATION_LOST if lost else EventKind.NAVIGATION_REGAINED)

    def predict(self, state: State, estimate: Estimate, firing: Firing, time_s: float) -> Estimate:
        """Through the deputy's firing, and the burns of the chief that the state knows of."""
        predicted = self._through(estimate, firing, time_s)
        for burn in () if self._alone else state.chief_burns:
            span_s = max(burn.start_s, estimate.time_s), min(burn.end_s, time_s)
            if span_s[0] < span_s[1]:
                part = *span_s, *burn.row[2:]
                predicted = self._filter.with_chief_burn(predicted, part, _CHIEF_BURN_SIGMA)
        return predicted

    def _through(self, estimate: Estimate, firing: Firing, time_s: float) -> Estimate:
        doubles = firing.start_s, firing.end_s, *firing.thrust_rtn_n
        sigma = self._config.uncertainty
        if self._alone:
            walks_m = own_orbit.walks_m(self._config, estimate, time_s - estimate.time_s)
            weather_m_s2 = _WEATHER_SHARE * abs(self._nominal_drag(estimate)[0])
            weathered = self._filter_for(sigma.each_roe_m, weather_m_s2 or _NO_DRAG_M_S2)
            return weathered.predict(estimate, doubles, time_s).widened(walks_m)
        if self._config.legs and sigma.drag_m_s2:
            weather_m_s2 = _DRAG_NOISE_FACTOR * max(sigma.drag_m_s2, abs(estimate.drag_m_s2))
            weathered = self._filter_for(sigma.each_roe_m, weather_m_s2)
            return weathered.predict(estimate, doubles, time_s)
        return self._filter.predict(estimate, doubles, time_s)

    def take_own_orbit(self, state: State, estimate: Estimate) -> None:
        """Starts again about the deputy's orbit: as that is left alone, or becomes the chief."""
        config, orbit = self._config, own_orbit.deputy_of(self._config, estimate)
        sigmas_m, drag_m_s2 = config.uncertainty.each_roe_m, self._nominal_drag(estimate)
        if self._alone:
            sigmas_m = own_orbit.sigmas_m(config, estimate, sigmas_m)
        else:
            drag_m_s2 = estimate.drag_m_s2, max(estimate.sigmas[7], drag_m_s2[1])
        first = self._filter_for(sigmas_m).start(estimate.time_s, orbit, (0.0,) * 6)
        scale = estimate.raw_thrust_scale, estimate.thrust_scale_sigma
        state.estimate, state.outlier_estimate = first.knowing(scale, drag_m_s2), None
        state.chief, state.chief_count = (
            elements_after(orbit, state.navigated_s - estimate.time_s, True),
            0,
        )
        state.bias, state.bias_margin_m, state.coast_unsafe = Bias(), 0.0, False
        state.chief_fixes = state.ephemeris = state.chief_burns = ()

    def _nominal_drag(self, estimate: Estimate) -> tuple[float, float]:
        return own_orbit.drag_of(self._config, own_orbit.deputy_of(self._config, estimate))

    def _predict_to(self, state: State, time_s: float) -> None:
        if state.estimate:
            state.estimate = self.predict(state, state.estimate, state.firing, time_s)
        if outlier := state.outlier_estimate:
            state.outlier_estimate = self.predict(state, outlier, state.firing, time_s)

    def _filter_for(self, roe_sigmas_m: Vector, drag_m_s2: float = 0.0) -> Filter:
        config, sigma, model = self._config, self._config.uncertainty, self._config.model
        return Filter(
            (
                config.spacecraft.mass_kg,
                *(min(sigma_m, 1e7) for sigma_m in roe_sigmas_m),
                *(sigma.pointing_rad, sigma.thrust_scale, drag_m_s2 or sigma.drag_m_s2),
                *(sigma.ripple_share, sigma.radiation_m_s2, config.drift_m),
                *(model.radiation_m_s2, model.sun_rad, float(model.equatorial)) * model.any_orbit,
            ),
            model.any_orbit,
        )

    def _filter_for_update(self, state: State, seen: Observation, plain: Filter) -> Filter:
        """Inflates the measurement noise for correlated errors. With a time constant τ, sampled
        every Δ, they are worth as much as white ones of coth(Δ/2τ) times their variance. This uses
        the upper bound √(1 + (2τ/Δ)²)."""
        if not (correlation_s := self._config.uncertainty.correlation_s):
            return plain
        since_s = max(seen.navigation.time_s - state.navigated_s, 1e-3)
        factor = math.sqrt(norm((1.0, 2 * correlation_s / since_s)))
        return self._filter_for(tuple(factor * sigma_m for sigma_m in seen.sigma_m))

    def _measure(self, state: State, seen: Observation, time_s: float) -> None:
        if self._alone and state.estimate:
            seen = Observation(
                own_orbit.about(self._config, state.estimate, seen.navigation),
                own_orbit.sigmas_m(self._config, state.estimate, seen.sigma_m),
            )
        predicted = state.estimate
        navigation, usual = seen.navigation, seen.sigma_m == self._config.uncertainty.each_roe_m
        weighed = self._filter if usual else self._filter_for(seen.sigma_m)
        if state.estimate:
            navigation = navigation.unwrapped(state.estimate.roe_m[1])
        measured = weighed.start(navigation.time_s, navigation.chief, navigation.roe_m)
        for firing in state.recent_firings:
            if firing.end_s > measured.time_s:
                measured = self.predict(state, measured, firing, firing.end_s)
        measured = self.predict(state, measured, Firing(time_s, time_s), time_s)
        bias.make_way_for(state, seen)
        if not self._accept(state, seen, measured, weighed):
            return
        if self._alone and state.estimate and predicted:
            self._follow_the_deputy(state, predicted, state.estimate, navigation.time_s)
        elif self._averages and state.estimate:
            mean = chief.update_average(
                self._config.model, state, navigation.chief, navigation.time_s
            )
            state.estimate = state.estimate.about(mean.a_m, mean.i_rad)
        state.navigated_s, state.outlier_estimate = navigation.time_s, None
        state.outlier_count = state.rejected_count = 0
        state.fresh_chief_s = navigation.time_s if seen.fresh else state.fresh_chief_s
        state.accuracy_stated, state.reached_s = seen.stated, NEVER_S
        bias.update(state, seen)

    def _follow_the_deputy(
        self, state: State, predicted: Estimate, updated: Estimate, measured_s: float
    ) -> None:
        """What a faulty burn has failed to do to δe is the thrust's doing too."""
        faulty = any(event.kind is EventKind.BURN_ANOMALY for event in state.events)
        moved = own_orbit.moved_to_the_deputy(
            self._config, updated if faulty else predicted, updated
        )
        state.estimate = moved
        state.chief = own_orbit.orbit_of(AnyOrbit(*moved.chief).at(measured_s))

    def _accept(self, state: State, seen: Observation, measured: Estimate, weighed: Filter) -> bool:
        if (estimate := state.estimate) is None:
            state.estimate = measured
            return True
        comparison = weighed.compare(measured, estimate)
        if _agrees(weighed, measured, estimate, comparison):
            chief_burns.dismiss(state)
            judged = thruster_health.judge(state, estimate, comparison)
            state.estimate = self._filter_for_update(state, seen, weighed).update(measured, judged)
            return True

        previous = state.outlier_estimate
        if previous and _agrees(weighed, measured, previous, weighed.compare(measured, previous)):
            state.outlier_count += 1
        else:
            state.outlier_count = 1
        state.outlier_estimate, state.rejected_count = measured, state.rejected_count + 1
        if state.reached_s != NEVER_S:
            state.report(EventKind.NAVIGATION_OUTLIER, _OLD_CHIEF, comparison.distance_m)
            return False
        if not (self._alone or self._config.formation.virtual_chief):
            self.fits += 1
            if chief_burns.explains(state, weighed, measured, estimate, comparison):
                return state.suspected_burn is None
        if state.outlier_count < OUTLIERS_FOR_A_JUMP:
            state.report(EventKind.NAVIGATION_OUTLIER, value=comparison.distance_m)
            return False
        if self._alone:
            scale = estimate.raw_thrust_scale, estimate.thrust_scale_sigma
            measured = measured.knowing(scale, self._nominal_drag(measured))
        state.estimate, state.disturbed, state.chief_count = measured, True, 0
        state.report(EventKind.NAVIGATION_JUMP_ACCEPTED, value=comparison.distance_m)
        return True


def _agrees(
    weighed: Filter, measured: Estimate, estimate: Estimate, comparison: Comparison
) -> bool:
    """The innovation gate. A residual that a faulty burn would explain is not an outlier."""
    inflated = thruster_health.inflated_for_burn_error(estimate, comparison)
    if inflated is not estimate:
        comparison = weighed.compare(measured, inflated)
    return (
        comparison.chi_square <= _GATE
        and abs(comparison.chief_a_m) <= _chief_gate_m(estimate)
        and abs(comparison.chief_u_rad) <= _CHIEF_GATE_U_RAD
        and abs(comparison.chief_i_rad) <= _CHIEF_GATE_I_RAD
    )


def _chief_gate_m(estimate: Estimate) -> float:
    """In a high orbit, the same error of the velocity is a greater one of the semi-major axis."""
    return max(_CHIEF_GATE_M, _CHIEF_GATE_SHARE * estimate.chief.a_m)
