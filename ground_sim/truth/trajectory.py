"""The sampled motion of both satellites."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from flight.reprs import short_repr
from flight.vectors import Array
from ground_sim.astro.earth import J2, MU_M3_S2, RADIUS_M
from ground_sim.astro.rtn import rtn_from_eci

_SUBSTEPS = 6


@dataclass(frozen=True)
class Trajectory:
    times_s: Array
    chief: Array  # one state a row, in the working frame
    deputy: Array

    __repr__ = short_repr

    def split(self, times_s: Sequence[float]) -> list["Trajectory"]:
        """Each later part begins with the row of such a time."""
        rows = self.times_s.searchsorted(times_s)
        parts = (np.split(values, rows) for values in (self.times_s, self.chief, self.deputy))
        return list(map(Trajectory, *parts))

    def position_rtn_m(self) -> Array:
        offsets_m = (self.deputy - self.chief)[:, :3]
        return np.asarray(np.einsum("kij,kj->ki", rtn_from_eci(self.chief), offsets_m))


def positions_at(times_s: Array, nodes_s: Array, states: Array) -> Array:
    """Cubic Hermite interpolation: 100 s between nodes costs 4e-7 of the positions' size."""
    index = _node_before(times_s, nodes_s)
    width_s = (nodes_s[index + 1] - nodes_s[index])[:, None]
    s = (times_s - nodes_s[index])[:, None] / width_s
    before, after = states[index], states[index + 1]
    chord = after[:, :3] - before[:, :3]
    bulge = (1 - s) * (width_s * before[:, 3:] - chord) - s * (width_s * after[:, 3:] - chord)
    return np.asarray(before[:, :3] + s * chord + s * (1 - s) * bulge)


def states_at(times_s: Array, nodes_s: Array, states: Array) -> Array:
    """Of a satellite, to millimetres. It coasts under J2 from the node before, and only what that
    misses of the next node is interpolated, by a cubic. Thrust switches only at nodes."""
    index = _node_before(times_s, nodes_s)
    width_s, since_s = (np.diff(nodes_s)[index, None], (times_s - nodes_s[index])[:, None])
    miss_m, miss_m_s = np.hsplit(states[index + 1] - _coasted(states[index], width_s), 2)
    s, mean_m_s = since_s / width_s, miss_m / width_s
    positions_m = s * s * ((3 - 2 * s) * miss_m + (s - 1) * width_s * miss_m_s)
    velocities_m_s = s * (6 * (1 - s) * mean_m_s + (3 * s - 2) * miss_m_s)
    return np.asarray(_coasted(states[index], since_s) + np.c_[positions_m, velocities_m_s])


def _node_before(times_s: Array, nodes_s: Array) -> NDArray[np.intp]:
    return np.asarray(np.clip(np.searchsorted(nodes_s, times_s) - 1, 0, len(nodes_s) - 2))


def _coasted(states: Array, spans_s: Array) -> Array:
    """By Runge and Kutta's classical method, all rows at once."""
    step_s = spans_s / _SUBSTEPS
    for _ in range(_SUBSTEPS):
        k1 = _rates(states)
        k2 = _rates(states + step_s / 2 * k1)
        k3 = _rates(states + step_s / 2 * k2)
        k4 = _rates(states + step_s * k3)
        states = states + step_s / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
    return states


def _rates(states: Array) -> Array:
    positions_m = states[:, :3]
    r2 = np.sum(positions_m**2, axis=1, keepdims=True)
    oblate = 1.5 * J2 * RADIUS_M**2 / r2 * ([1, 1, 3] - 5 * positions_m[:, 2:] ** 2 / r2)
    return np.asarray(np.c_[states[:, 3:], -MU_M3_S2 / r2**1.5 * (1 + oblate) * positions_m])
