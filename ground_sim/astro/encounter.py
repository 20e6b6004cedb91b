"""Two objects near their closest approach, and the plane across their relative velocity."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from flight.errors import InputError
from flight.vectors import Array
from ground_sim.astro.collision_probability import probability_of
from ground_sim.astro.rtn import rtn_from_eci

_LEAST_SPEED_M_S = 1e-6
_LEAST_SIGMA_M = 1e-4


class Prediction(NamedTuple):
    """Of one object."""

    state: Array  # inertial
    covariance_rtn: Array  # 6×6, of its position and its inertial velocity

    @property
    def position_covariance_m2(self) -> Array:
        """In the inertial frame."""
        rotation = rtn_from_eci(self.state)
        return np.asarray(rotation.T @ self.covariance_rtn[:3, :3] @ rotation)


@dataclass(frozen=True)
class Plane:
    """Its axes are those of the combined covariance, with the major one first."""

    axes: Array  # two inertial rows
    miss_m: Array  # from the first object to the second
    sigmas_m: Array
    radius_m: float
    after_s: float  # of the closest approach, from the time of the states

    @classmethod
    def across(
        cls, relative: Array, covariance_m2: Array, radius_m: float, after_s: float = 0.0
    ) -> Self:
        """For the second object's state less the first's, as they move in straight lines."""
        position_m, velocity_m_s = relative.reshape(2, 3)
        if (speed_m_s := math.hypot(*velocity_m_s)) < _LEAST_SPEED_M_S:
            raise InputError("the two objects have the same velocity, and so no closest approach")
        across = np.linalg.svd(velocity_m_s[None])[2][1:]
        variances_m2, turn = np.linalg.eigh(across @ covariance_m2 @ across.T)
        if not variances_m2[0] > _LEAST_SIGMA_M**2:
            raise InputError(
                "the combined covariance is not positive definite in the encounter plane"
            )
        axes = turn.T[::-1] @ across
        axes *= np.where(axes @ position_m < 0, -1.0, 1.0)[:, None]
        after_s -= float(position_m @ velocity_m_s) / speed_m_s**2
        return cls(axes, axes @ position_m, np.sqrt(variances_m2[::-1]), radius_m, after_s)

    @cached_property
    def probability(self) -> float:
        return probability_of(self.miss_m, self.sigmas_m, self.radius_m)

    @property
    def distance_m(self) -> float:
        return math.hypot(*self.miss_m)


@dataclass(frozen=True)
class Encounter:
    first: Prediction
    second: Prediction
    radius_m: float  # of the two hard bodies together

    @cached_property
    def plane(self) -> Plane:
        covariance_m2 = self.first.position_covariance_m2 + self.second.position_covariance_m2
        return Plane.across(self.second.state - self.first.state, covariance_m2, self.radius_m)

    @property
    def speed_m_s(self) -> float:
        return math.dist(self.first.state[3:], self.second.state[3:])

    def with_first_at(self, state: Array) -> Self:
        """It keeps its covariance."""
        return replace(self, first=self.first._replace(state=state))

    def carried(self, origin: Array, destination: Array) -> Self:
        """Both objects keep their places in the RTN frame of a satellite, as that is moved from
        one state to another."""
        turn = np.kron(np.eye(2), rtn_from_eci(destination).T @ rtn_from_eci(origin))
        first, second = (
            one._replace(state=destination + turn @ (one.state - origin))
            for one in (self.first, self.second)
        )
        return replace(self, first=first, second=second)
