"""Where Basilisk's true body pointed in the burns."""

import math
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.spatial.transform import Rotation

from flight import PointingRule
from flight.messages import Firing
from flight.quaternions import unit
from flight.vectors import Array, Vector
from ground_sim.astro.rtn import rtn_from_eci
from ground_sim.results.attitude_history import angles_between_deg, from_deputy_m


class InBurns(NamedTuple):
    """One row for each step that spans a burn, in the inertial frame."""

    times_s: Array
    deputy: Array
    to_chief_m: Array
    sigmas: Array
    thrusts_n: Array  # as commanded

    @classmethod
    def of(cls, deputy: Any, chief: Any, zero_s: float, firings: list[Firing]) -> Self:
        """From the recorders of both bodies' states."""
        times_s = deputy.times() * 1e-9 - zero_s
        thrusts_rtn_n, step_s = np.zeros((len(times_s), 3)), times_s[1] - times_s[0]
        for firing in firings:
            during = (times_s > firing.start_s - step_s) & (times_s < firing.end_s + step_s)
            thrusts_rtn_n[during] = firing.thrust_rtn_n
        rows = thrusts_rtn_n.any(axis=1)
        states = np.c_[deputy.r_BN_N, deputy.v_BN_N][rows]
        thrusts_n = np.einsum("kji,kj->ki", rtn_from_eci(states), thrusts_rtn_n[rows])
        to_chief_m = (chief.r_BN_N - deputy.r_BN_N)[rows]
        return cls(times_s[rows], states, to_chief_m, deputy.sigma_BN[rows], thrusts_n)

    def worst_pointing_deg(self, thrust_axis: Vector) -> float:
        return float(self._angles_deg(thrust_axis, self.thrusts_n).max(initial=0.0))

    def worst_angle_deg(self, rule: PointingRule, epoch: str | None) -> float:
        to_body_m = from_deputy_m(rule.of, epoch, self.times_s, self.deputy, self.to_chief_m)
        near = np.linalg.norm(to_body_m, axis=1) <= (rule.within_m or math.inf)
        angles_deg = self._angles_deg(rule.axis, to_body_m)[near].tolist()
        return float((min if rule.keeps_out else max)(angles_deg, default=math.nan))

    def _angles_deg(self, axis: Vector, directions: Array) -> Array:
        if not len(directions):
            return np.zeros(0)
        return angles_between_deg(Rotation.from_mrp(self.sigmas).apply(unit(axis)), directions)
