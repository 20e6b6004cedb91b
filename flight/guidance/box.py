"""The control box of a station-keeping leg: how much of it a path uses, and where to aim in it."""

import math

import numpy as np

from flight.kernel import Kernel, Request, Status
from flight.kernel.plans import Records
from flight.state import State
from flight.vectors import Array, as_vector, norm

# Shares of the box's half-width. Past TRIGGER, a station-keeping cycle is planned. Its path may
# reach PLANNED. A secular drift is made to run from -SWING to +SWING.
TRIGGER, PLANNED, SWING = 0.8, 0.72, 0.55
SLACK = 0.1
_PARABOLA = 0.9  # share of δλ's half-width: the depth of the parabola that drag causes
_LONGEST_ORBITS = 60.0
_SAMPLES_AN_ORBIT = 4
_A, _L, _E, _I = 0, 1, slice(2, 4), (4, 5)


class Box:
    """A free element has no bounds."""

    def __init__(self, kernel: Kernel, state: State, request: Request) -> None:
        self.request, self._kernel, self._end_s = request, kernel, state.schedule.end_s
        self.period_s = state.schedule.period_s
        self.n = math.tau / self.period_s
        self._centre_m, self._half_m = np.array(state.target_m), np.array(state.leg.box_m)
        self._half_m[list(request.free)] = math.inf
        self.off_m = request.roe_m - self._centre_m

    def shares(self, burns: Records | None, until_s: float) -> Array:
        """Each element's greatest excursion from now until a time, as a share of its half-width."""
        now_s = self.request.chief.epoch_s
        until_s = max(min(until_s, self._end_s), now_s)
        count = 2 + int(_SAMPLES_AN_ORBIT * (until_s - now_s) / self.period_s)
        times_s = now_s + (until_s - now_s) * np.arange(count) / (count - 1)
        if burns is not None and len(burns):
            times_s = np.sort(np.r_[times_s, np.clip(burns["end_s"], now_s, until_s)])
        roe_m = self._kernel.predict(self._until(until_s), burns, times_s)[0]
        return np.asarray(np.abs(roe_m - self._centre_m).max(axis=0) / self._half_m)

    def coasts_clear(self, until_s: float) -> bool:
        """Whether a coast stays outside the keep-out sphere plus half of its margin."""
        idle = self._until(until_s).changed(slots=np.zeros((0, 3)), guess_rtn_n=None)
        idle = idle.changed(keep_out_m=idle.keep_out_m + idle.keep_out_margin_m / 2)
        return not self.request.keep_out_m or (
            self._kernel.plan(idle).status is not Status.NO_CLEAR_PATH
        )

    def longest_coast_s(self, accel_m_s2: float) -> float:
        half_m, drag_m_s2 = self._half_m.tolist(), abs(self.request.drag_m_s2) + 1e-15
        rates_m_s = (np.abs(self._drift_m(self.period_s)) / self.period_s + 1e-12).tolist()
        # A pair of firings that turns δe moves δa by half as much, and δλ by 3π/4 times.
        turn_m = min(2 * PLANNED * half_m[_A], 0.5 * half_m[_L])
        depth_m = _PARABOLA * half_m[_L] * max(1 - drag_m_s2 / accel_m_s2, 0.1)
        longest_s = min(
            _LONGEST_ORBITS * self.period_s,
            *(2 * SWING * half_m[k] / rates_m_s[k] for k in range(2, 6)),
            turn_m / norm(rates_m_s[_E]) if min(half_m[_E]) < math.inf else math.inf,
            SWING * half_m[_A] * self.n / drag_m_s2,
            2 * math.sqrt(depth_m / (1.5 * drag_m_s2)),
        )
        # Drifting δλ back into the box must not push δa out of it.
        outside_m = max(abs(float(self.off_m[_L])) - half_m[_L], 0.0)
        back_s = outside_m / (1.5 * self.n * SWING * half_m[_A])
        return max(longest_s, min(back_s, _LONGEST_ORBITS * self.period_s))

    def aimed(self, end_s: float) -> Request:
        """The request whose target is the side of the box towards which the deputy drifts. δa is
        left free, so that it brings δλ there."""
        request, half_m = self.request, self._half_m
        span_s, drag_m_s2 = end_s - request.chief.epoch_s, request.drag_m_s2
        coasted_m = self._kernel.predict(self._until(end_s), None, [end_s])[0][0] - self._centre_m
        aim_m = np.clip(self._drift_m(span_s) / 2, -SWING * half_m, SWING * half_m)
        depth_m = 0.375 * abs(drag_m_s2) * span_s * span_s
        aim_m[_L] = math.copysign(min(0.7 * depth_m, 0.65 * half_m[_L]), -drag_m_s2)
        aim_m[_A] = drag_m_s2 * span_s / self.n
        settled = np.abs(coasted_m) <= SWING * half_m
        free = {*request.free, *(k for k in _I if settled[k]), *([_A] * (_L not in request.free))}

        # Firings that make up for drag can move δe as much as δa, at no cost.
        no_cost_m = 1.6 * abs(drag_m_s2) * span_s / self.n
        if settled[_E].all() and no_cost_m < SLACK * half_m[_E].min():
            free |= {2, 3}
        elif settled[_E].all():
            wanted_m = aim_m[_E] - coasted_m[_E]
            share = min(no_cost_m / max(norm(wanted_m.tolist()), 1e-9), 1.0)
            aim_m[_E] = coasted_m[_E] + share * wanted_m
        target_m = as_vector(self._centre_m + aim_m)
        return request.changed(end_s=end_s, target_m=target_m, free=tuple(sorted(free)))

    def _drift_m(self, span_s: float) -> Array:
        """The secular drift of a deputy at the box's centre, without drag."""
        now_s = self.request.chief.epoch_s
        centred = self._until(now_s + span_s).changed(
            roe_m=as_vector(self._centre_m), drag_m_s2=0.0
        )
        return np.asarray(
            self._kernel.predict(centred, None, [now_s + span_s])[0][0] - self._centre_m
        )

    def _until(self, end_s: float) -> Request:
        return self.request.changed(end_s=end_s)
