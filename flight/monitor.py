"""Protection: decides what to believe of the clock, the navigation and the thruster."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from flight.config import Config
from flight.filter import ROE, SCALE, Estimate, Filter, size_m
from flight.messages import EventKind, Measurement, Navigation
from flight.orbit.elements import Elements, wrap
from flight.state import NEVER_S, State
from flight.vectors import numbers_or_nan

MOST_AGE_S = 30.0
OUTLIERS_FOR_A_JUMP = 3
CLOCK_LEAP_S = 6000.0  # beyond the cycle that was asked for

_GATE = 50.0  # chi-square with six degrees of freedom; chance alone passes it 5e-9 of the time
_GATE_FLOOR_M, _GATE_FLOOR_SHARE = 1.0, 2e-3  # so that model error is never taken for a fault
_CHIEF_GATE = 50e3, 0.05, 0.02  # a_m, u_rad, i_rad
_BURN_DOUBTED, _BURN_ANOMALOUS = 3.0, 5.0  # standard deviations along the burn's effect
_DELIVERED_RANGE = -0.5, 2.0
_TREND_MEMORY, _TREND_LIMIT = 0.85, 8.0  # of the fading sum of those: 4.2 times its own spread


class _Surprise(NamedTuple):
    """What a measurement says of the thrust since the last one."""

    doubted: Estimate  # with that thrust's effect in doubt, if the surprise is great
    sigmas: float = 0.0  # along that effect
    delivered: float = 1.0  # the share of the thrust


def well_formed(measurement: Measurement) -> Measurement:
    """Whatever is not a number where one belongs becomes NaN, which the checks then reject."""
    navigation, given = measurement.navigation, measurement.telecommands
    if navigation is not None:
        navigation = Navigation(
            numbers_or_nan([getattr(navigation, "time_s", None)], 1)[0],
            Elements(*numbers_or_nan(getattr(navigation, "chief", None), 6)),
            numbers_or_nan(getattr(navigation, "roe_m", None), 6),
        )
    telecommands = tuple(given) if isinstance(given, tuple | list) else (given,) * bool(given)
    return Measurement(numbers_or_nan([measurement.time_s], 1)[0], navigation, telecommands)


def accept_clock(state: State, time_s: float) -> bool:
    """Time never runs backwards, and leaps far ahead only if the next reading confirms it."""
    valid = state.clock_s <= time_s < -NEVER_S and time_s > NEVER_S
    expected_s = state.next_cycle_s
    leap = expected_s is not None and time_s > expected_s + CLOCK_LEAP_S
    if valid and (not leap or time_s > state.suspect_clock_s):
        state.suspect_clock_s = math.inf
        return True
    state.suspect_clock_s = time_s if valid else math.inf
    state.report(EventKind.CLOCK_REJECTED, f"{time_s:g} s")
    return False


def _defect(state: State, navigation: Navigation) -> EventKind | None:
    chief, roe_m = navigation.chief, navigation.roe_m
    if not (
        all(abs(value) <= 2e6 for value in roe_m)
        and math.isfinite(navigation.time_s)
        and 6.45e6 <= chief.a_m <= 6e7
        and abs(chief.u_rad) <= 1e6
        and chief.eccentricity <= 0.1
        and 0 < chief.i_rad < math.pi
    ):
        return EventKind.NAVIGATION_INVALID
    if navigation.time_s < state.clock_s - MOST_AGE_S:
        return EventKind.NAVIGATION_STALE
    if not state.navigated_s < navigation.time_s <= state.clock_s:
        return EventKind.NAVIGATION_OUT_OF_ORDER
    return None


class Monitor:
    def __init__(self, config: Config, kalman: Filter) -> None:
        self._timeout_s = config.guidance.navigation_timeout_s
        self._filter = kalman

    def navigate(self, state: State, navigation: Navigation | None) -> None:
        """Brings the estimate to the present, with the navigation if it can be believed."""
        if state.estimate:
            state.estimate = self._filter.predict(state.estimate, state.firing, state.clock_s)
        if state.rival:
            state.rival = self._filter.predict(state.rival, state.firing, state.clock_s)

        if navigation is None:
            state.report(EventKind.NAVIGATION_MISSING)
        elif defect := _defect(state, navigation):
            state.report(defect)
        else:
            start = self._filter.start(navigation)
            if self._accept(state, self._filter.predict(start, state.firing, state.clock_s)):
                state.navigated_s, state.rival, state.rival_count = navigation.time_s, None, 0

        lost = state.estimate is not None and state.clock_s - state.navigated_s > self._timeout_s
        if lost != state.navigation_lost:
            state.navigation_lost, state.disturbed = lost, True
            state.report(EventKind.NAVIGATION_LOST if lost else EventKind.NAVIGATION_REGAINED)

    def _accept(self, state: State, measured: Estimate) -> bool:
        if state.estimate is None:
            state.estimate = measured
            return True
        surprise = self._surprise(state.estimate, measured)
        if self._agree(surprise.doubted, measured):
            state.estimate = self._filter.update(_judge_thruster(state, surprise), measured)
            return True

        if state.rival and self._agree(self._surprise(state.rival, measured).doubted, measured):
            state.rival_count += 1
        else:
            state.rival_count = 1
        state.rival = measured
        distance_m = float(np.linalg.norm(measured.state[ROE] - state.estimate.state[ROE]))
        if state.rival_count < OUTLIERS_FOR_A_JUMP:
            state.report(EventKind.NAVIGATION_OUTLIER, value=distance_m)
            return False
        state.estimate, state.disturbed = measured, True
        state.report(EventKind.NAVIGATION_JUMP_ACCEPTED, value=distance_m)
        return True

    def _agree(self, estimate: Estimate, measured: Estimate) -> bool:
        old, new = estimate.chief, measured.chief
        chief_errors = new.a_m - old.a_m, wrap(new.u_rad - old.u_rad), new.i_rad - old.i_rad
        if any(abs(error) > gate for error, gate in zip(chief_errors, _CHIEF_GATE, strict=True)):
            return False
        difference_m, spread = self._filter.innovation(estimate, measured)
        floor_m = _GATE_FLOOR_M + _GATE_FLOOR_SHARE * size_m(estimate.state[ROE])
        weighted = np.linalg.solve(spread + floor_m**2 * np.eye(6), difference_m)
        return bool(difference_m @ weighted <= _GATE)

    def _surprise(self, estimate: Estimate, measured: Estimate) -> _Surprise:
        effect_m = estimate.unseen_thrust_m
        difference_m, spread = self._filter.innovation(estimate, measured)
        weighted = np.linalg.solve(spread, effect_m)
        information = float(effect_m @ weighted)
        if information < 1e-9:
            return _Surprise(estimate)
        error = float(difference_m @ weighted) / information
        sigmas, delivered = error * math.sqrt(information), float(estimate.state[SCALE]) + error
        if not _DELIVERED_RANGE[0] < delivered < _DELIVERED_RANGE[1]:
            return _Surprise(estimate)
        if abs(sigmas) >= _BURN_DOUBTED:
            covariance = estimate.covariance.copy()
            covariance[ROE, ROE] += np.outer(effect_m, effect_m)
            estimate = replace(estimate, covariance=covariance)
        return _Surprise(estimate, sigmas, delivered)


def _judge_thruster(state: State, surprise: _Surprise) -> Estimate:
    """One bad burn is an accident. A second in a row, or a trend among burns that are each too
    small to tell, means that the thruster has changed: its scale is then learnt anew."""
    estimate, sigmas, delivered = surprise
    if np.linalg.norm(estimate.unseen_thrust_m) <= _GATE_FLOOR_M and abs(sigmas) <= _BURN_ANOMALOUS:
        return estimate
    step = min(max(sigmas, -_BURN_DOUBTED), _BURN_DOUBTED)
    state.burn_trend = _TREND_MEMORY * state.burn_trend + step
    anomalous = abs(sigmas) > _BURN_ANOMALOUS
    changed = (anomalous and state.last_burn_anomalous) or abs(state.burn_trend) > _TREND_LIMIT
    state.last_burn_anomalous = anomalous
    if anomalous or changed:
        state.report(EventKind.BURN_ANOMALY, value=delivered)
        state.disturbed = True
    if not changed:
        return estimate
    state.burn_trend = 0.0
    change = np.array([*estimate.unseen_thrust_m, 1.0, 0.0])
    covariance = estimate.covariance + (100 if anomalous else 0.1) * np.outer(change, change)
    if anomalous:
        covariance[ROE, ROE] -= np.outer(change[ROE], change[ROE])
    return replace(estimate, covariance=covariance)
