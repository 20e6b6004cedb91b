"""One satellite, propagated numerically by brahe, with thrust held in its RTN frame."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from copy import copy
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np

from flight.errors import InputError
from flight.vectors import Array, Vector
from ground_sim.astro.earth import RADIUS_M
from ground_sim.astro.earth_orientation import oriented_at
from ground_sim.astro.frames import working_from_gcrf
from ground_sim.astro.offline import brahe
from ground_sim.astro.space_weather import FixedActivity, weather_at
from ground_sim.astro.times import Epoch, parse_epoch
from ground_sim.truth.forces import Body, full_forces, j2_forces

MOST_STEP_S = 100.0  # RKF78 steps this long are good to a centimetre an orbit
STANDARD_GRAVITY_M_S2 = 9.80665

_SAME_S = 1e-6
_ANY_EPOCH = parse_epoch("2026-01-01")  # the j2 model does not depend on the date
_REENTRY_M = RADIUS_M + 100e3
_SETTINGS = (
    brahe.NumericalPropagationConfig.with_method(brahe.IntegrationMethod.RKF78)
    .with_abs_tol(1e-5)
    .with_rel_tol(1e-9)
    .with_initial_step(MOST_STEP_S)
)


class Thrust:
    """brahe's control input. It runs at each stage of each step, so it avoids numpy's overhead."""

    def __init__(self, accel_rtn_m_s2: Vector) -> None:
        self.accel_rtn_m_s2 = accel_rtn_m_s2
        self._derivative = np.zeros(6)
        self._cells: Any = self._derivative.data

    def __call__(self, _time_s: float, state: Array, _parameters: object) -> Array:
        x, y, z, vx, vy, vz = state.tolist()
        hx, hy, hz = y * vz - z * vy, z * vx - x * vz, x * vy - y * vx
        radius, momentum = math.hypot(x, y, z), math.hypot(hx, hy, hz)
        radial, along, normal = self.accel_rtn_m_s2
        r, t, n = radial / radius, along / (radius * momentum), normal / momentum
        derivative = self._cells
        derivative[3] = r * x + t * (hy * z - hz * y) + n * hx
        derivative[4] = r * y + t * (hz * x - hx * z) + n * hy
        derivative[5] = r * z + t * (hx * y - hy * x) + n * hz
        return self._derivative


@dataclass(frozen=True)
class FullModel:
    epoch: Epoch = field(hash=False)  # brahe gives it no hash
    gravity_degree: int
    specific_impulse_s: float
    activity: FixedActivity = field(default_factory=FixedActivity)

    @contextmanager
    def environment(self, time_s: float) -> Iterator[None]:
        """The space weather and the Earth's orientation of that time, held for one step."""
        with weather_at(now := self.epoch + time_s, self.activity), oriented_at(now):
            yield


class Satellite:
    """Its state is in the working frame. Without a full model, it feels J2, and it keeps its mass
    unless it has a specific impulse."""

    def __init__(
        self,
        state: Array,
        body: Body,
        full: FullModel | None,
        specific_impulse_s: float | None = None,
        burns: Sequence[Vector] = (),
    ) -> None:
        """It makes its `burns` unasked, as a chief does. Each is a start, an end, and an
        acceleration in RTN."""
        self.burns = tuple(burns)
        self._specific_impulse_s = full.specific_impulse_s if full else specific_impulse_s
        self.time_s, self.state, self.body = 0.0, state, body
        self.full = full
        self.density_scale = 1.0  # of the air, as in a storm
        self._to_working = working_from_gcrf(full.epoch) if full else None

    def path(self, times_s: Sequence[float], thrust_rtn_n: Vector | None = None) -> Array:
        """The states at times that lead away from the present, in steps of at most MOST_STEP_S.

        It propagates to each: interpolation would cost metres.
        """
        first_s, last_s = sorted((self.time_s, times_s[-1]))
        if not any(start_s < last_s and end_s > first_s for start_s, end_s, *_ in self.burns):
            return self._path(times_s, thrust_rtn_n)
        flying, rows = copy(self), []
        for time_s in times_s:
            for next_s in *self.switches_between(flying.time_s, time_s), time_s:
                middle_s = (flying.time_s + next_s) / 2
                accels = (burn[2:] for burn in self.burns if burn[0] < middle_s < burn[1])
                thrust_n = tuple(self.body.mass_kg * part for part in next(accels, ()))
                flying.time_s, flying.state = next_s, flying._path([next_s], thrust_n or None)[0]
            rows.append(flying.state)
        return np.array(rows)

    def switches_between(self, start_s: float, end_s: float) -> list[float]:
        """Of its own burns, in the order in which it passes them."""
        first_s, last_s = sorted((start_s, end_s))
        edges_s = {edge_s for burn in self.burns for edge_s in burn[:2]}
        within_s = (s for s in edges_s if first_s + _SAME_S < s < last_s - _SAME_S)
        return sorted(within_s, reverse=end_s < start_s)

    def _path(self, times_s: Sequence[float], thrust_rtn_n: Vector | None) -> Array:
        full = self.full
        body = self._burnt(thrust_rtn_n, (times_s[-1] - self.time_s) / 2)
        if self.density_scale != 1:
            body = replace(body, drag_coefficient=self.density_scale * body.drag_coefficient)
        epoch = full.epoch if full else _ANY_EPOCH
        forces = full_forces(body, full.gravity_degree) if full else j2_forces()
        thrust = Thrust(tuple(f / body.mass_kg for f in thrust_rtn_n)) if thrust_rtn_n else None
        start = self.state if self._to_working is None else self.state @ self._to_working
        environment: Any = full.environment if full else nullcontext
        with environment(self.time_s):
            propagator = brahe.NumericalOrbitPropagator(
                epoch + self.time_s, start, _SETTINGS, forces, control_input=thrust
            )
        propagator.set_trajectory_mode(brahe.TrajectoryMode.DISABLED)
        rows = []
        for before_s, time_s in pairwise([self.time_s, *times_s]):
            with environment((before_s + time_s) / 2):
                propagator.propagate_to(epoch + time_s)
            rows.append(state := propagator.current_state())
            if not math.hypot(*state.tolist()[:3]) > _REENTRY_M:
                raise InputError(
                    f"a satellite re-enters after {time_s:.0f} s; use a higher orbit, or less area"
                )
        states = np.array(rows)
        return states if self._to_working is None else states @ self._to_working.T

    def fly(self, times_s: Sequence[float], thrust_rtn_n: Vector | None = None) -> Array:
        """As `path`, and the satellite is then at the last of the times."""
        states = self.path(times_s, thrust_rtn_n)
        self.body = self._burnt(thrust_rtn_n, times_s[-1] - self.time_s)
        self.time_s, self.state = times_s[-1], states[-1]
        return states

    def _burnt(self, thrust_rtn_n: Vector | None, span_s: float) -> Body:
        if self.burns or not (self._specific_impulse_s and thrust_rtn_n):
            return self.body
        exhaust_m_s = STANDARD_GRAVITY_M_S2 * self._specific_impulse_s
        mass_kg = self.body.mass_kg - math.hypot(*thrust_rtn_n) * float(span_s) / exhaust_m_s
        if mass_kg <= 0:
            raise InputError("the deputy burns all its mass; raise deputy.specific_impulse_s")
        return replace(self.body, mass_kg=mass_kg)


def steps(start_s: float, end_s: float) -> list[float]:
    """Even steps from a time, which is left out, to another."""
    count = max(1, math.ceil(abs(end_s - start_s) / MOST_STEP_S))
    step_s = (end_s - start_s) / count
    return [start_s + k * step_s for k in range(1, count)] + [end_s]
