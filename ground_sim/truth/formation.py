"""The chief and the deputy, flown together.

Both take the same steps, so the integrator's errors cancel in their relative motion.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from copy import copy
from itertools import pairwise

import numpy as np

from flight.vectors import Array, Vector
from ground_sim.truth.satellite import Satellite, steps
from ground_sim.truth.trajectory import Trajectory

_SHORTEST_ARC_S = 1e-7


class ChiefArcs:
    """The chief's arcs in the latest flight. The cases of a campaign mostly have the same."""

    def __init__(self) -> None:
        self._arcs: list[tuple[object, Array]] = []

    def fly(self, index: int, chief: Satellite, times_s: list[float]) -> Array:
        """As `chief.fly`, to the last bit, for the arc of that number."""
        given = (
            chief.state.tobytes(),
            chief.body,
            chief.full,
            chief.burns,
            chief.density_scale,
            chief.time_s,
            times_s,
        )
        if index >= len(self._arcs) or self._arcs[index][0] != given:
            self._arcs[index:] = [(given, chief.path(times_s))]
        states = self._arcs[index][1]
        chief.time_s, chief.state = times_s[-1], states[-1]
        return states


class Formation:
    def __init__(self, chief: Satellite, deputy: Satellite, known: ChiefArcs | None = None) -> None:
        self.chief, self.deputy = chief, deputy
        self.delta_v_m_s = 0.0
        self.new_chiefs_s: list[float] = []
        self._known = known or ChiefArcs()
        self._arcs = [([0.0], chief.state[None], deputy.state[None])]
        self._thrusts: list[Vector | None] = [None]  # of each arc

    @property
    def time_s(self) -> float:
        return self.chief.time_s

    @property
    def trajectory(self) -> Trajectory:
        """From time zero to the present."""
        return Trajectory(*map(np.concatenate, zip(*self._arcs, strict=True)))

    def states_at(self, time_s: float) -> tuple[Array, Array]:
        if abs(time_s - self.time_s) < _SHORTEST_ARC_S:
            return self.chief.state, self.deputy.state
        return self.state_at("chief", time_s), self.state_at("deputy", time_s)

    def state_at(self, role: str, time_s: float) -> Array:
        """As it was flown. Before the start and after the present, it coasts."""
        is_deputy, last = role == "deputy", len(self._arcs) - 1
        arc = min(bisect_left(self._arcs, time_s, key=lambda arc: arc[0][-1]), last)
        times_s, chief_states, deputy_states = self._arcs[arc]
        row = min(bisect_left(times_s, time_s), len(times_s) - 1)
        then = copy(self.deputy if is_deputy else self.chief)
        then.time_s, then.state = times_s[row], (deputy_states if is_deputy else chief_states)[row]
        if abs(time_s - then.time_s) < _SHORTEST_ARC_S:
            return np.asarray(then.state)
        thrust_rtn_n = self._thrusts[arc] if is_deputy and time_s < then.time_s else None
        return np.asarray(then.path(steps(then.time_s, time_s), thrust_rtn_n)[-1])

    def coasting_to(self, time_s: float, chief_burns: Sequence[Vector] = ()) -> Trajectory:
        """Forwards or backwards from the present, which is left out, and with only those burns.
        Nothing moves."""
        times_s, chief = steps(self.time_s, time_s), copy(self.chief)
        chief.burns = tuple(chief_burns)
        return Trajectory(np.array(times_s), chief.path(times_s), self.deputy.path(times_s))

    def with_equal_bodies(self) -> "Formation":
        """From the present on, with a deputy that has the chief's body."""
        twin = copy(self.deputy)
        twin.body = self.chief.body
        return Formation(self.chief, twin)

    def move_chief_to_deputy(self) -> None:
        """Of a virtual chief. Its path jumps within the latest step."""
        times_s, chief_states, deputy_states = self._arcs[-1]
        self._arcs[-1] = times_s, np.vstack([chief_states[:-1], self.deputy.state]), deputy_states
        self.chief.state = self.deputy.state
        self.new_chiefs_s.append(self.time_s)

    def scale_density(self, scale: float) -> None:
        self.chief.density_scale = self.deputy.density_scale = scale

    def coast(self, end_s: float) -> None:
        """Flies on to a time, unless that has passed."""
        self._arc(end_s, None)

    def burn(self, start_s: float, end_s: float, thrust_rtn_n: Vector) -> None:
        """Coasts to a firing, and flies what is left of it."""
        self.coast(start_s)
        mass_kg, span_s = self.deputy.body.mass_kg, max(end_s - self.time_s, 0.0)
        self._arc(end_s, thrust_rtn_n)
        mean_mass_kg = (mass_kg + self.deputy.body.mass_kg) / 2
        self.delta_v_m_s += math.hypot(*thrust_rtn_n) * span_s / mean_mass_kg

    def _arc(self, end_s: float, thrust_rtn_n: Vector | None) -> None:
        if end_s > self.time_s + _SHORTEST_ARC_S:
            edges_s = self.time_s, *self.chief.switches_between(self.time_s, end_s), end_s
            times_s = [time_s for span_s in pairwise(edges_s) for time_s in steps(*span_s)]
            chief = self._known.fly(len(self._arcs) - 1, self.chief, times_s)
            self._arcs.append((times_s, chief, self.deputy.fly(times_s, thrust_rtn_n)))
            self._thrusts.append(thrust_rtn_n)
