"""The sampled motion of both satellites."""

from dataclasses import dataclass

import numpy as np

from flight.vectors import Array
from ground_sim.astro.rtn import rtn_from_eci


@dataclass(frozen=True)
class Trajectory:
    times_s: Array
    chief: Array  # one state a row, in the working frame
    deputy: Array

    def position_rtn_m(self) -> Array:
        offsets_m = (self.deputy - self.chief)[:, :3]
        return np.asarray(np.einsum("kij,kj->ki", rtn_from_eci(self.chief), offsets_m))


def positions_at(times_s: Array, nodes_s: Array, states: Array) -> Array:
    """Cubic Hermite interpolation: 100 s between nodes costs 4e-7 of the positions' size."""
    index = np.clip(np.searchsorted(nodes_s, times_s) - 1, 0, len(nodes_s) - 2)
    width_s = (nodes_s[index + 1] - nodes_s[index])[:, None]
    s = (times_s - nodes_s[index])[:, None] / width_s
    before, after = states[index], states[index + 1]
    chord = after[:, :3] - before[:, :3]
    bulge = (1 - s) * (width_s * before[:, 3:] - chord) - s * (width_s * after[:, 3:] - chord)
    return np.asarray(before[:, :3] + s * chord + s * (1 - s) * bulge)
