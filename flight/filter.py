"""A Kalman filter on the relative elements, the thruster's scale and the differential drag."""

import math
from dataclasses import dataclass, replace

import numpy as np

from flight.config import Config
from flight.kernel import ChiefOrbit, Kernel
from flight.messages import Firing, Navigation
from flight.orbit.elements import wrap
from flight.orbit.mean import latitude_rate
from flight.vectors import Array, Vector

ROE, SCALE, DRAG = slice(0, 6), 6, 7
_SCALE_RANGE = 0.2, 2.0
_MOST_DRAG_M_S2 = 1e-4
_FAULTY_SHARE, _FAULTY_SIGMAS = 0.05, 3.0

# What the linear model leaves out, as standard deviations. Walks are per root of an orbit.
_THRUST_MODEL_SHARE = 1e-3
_WALK_M, _WALK_SHARE = 0.02, 5e-5
_WALK_WEIGHTS = np.array([0.3, 1, 1, 1, 1, 1])
_DRAG_WEIGHTS = np.array([0.2, 0.2, 0.5, 0.5, 0.1, 0.1])  # the air is denser by day, and turns
_RADIATION_WEIGHTS = np.array([1, 1, 1.5, 1.5, 0.3, 0.3])
_SCALE_WALK = 3e-4
_DRAG_WALK_SHARE = 0.05
_RIPPLE_M = 0.03


@dataclass(frozen=True)
class Estimate:
    chief: ChiefOrbit  # its epoch is the estimate's
    eccentricity: float
    state: Array  # relative elements, thrust scale, drag
    covariance: Array
    unfiltered_m: Array  # the last accepted measurement, propagated
    unseen_thrust_m: Array  # what thrust has done since that measurement

    @property
    def thrust_scale(self) -> float:
        return float(np.clip(self.state[SCALE], *_SCALE_RANGE))

    @property
    def thrust_scale_sigma(self) -> float:
        return math.sqrt(max(self.covariance[SCALE, SCALE], 0.0))

    @property
    def thruster_is_faulty(self) -> bool:
        """Whether its thrust is far from nominal, beyond doubt."""
        return abs(self.thrust_scale - 1) > _FAULTY_SHARE + _FAULTY_SIGMAS * self.thrust_scale_sigma

    @property
    def drag_m_s2(self) -> float:
        return float(np.clip(self.state[DRAG], -_MOST_DRAG_M_S2, _MOST_DRAG_M_S2))


def size_m(roe_m: Array | Vector) -> float:
    """The separation that model errors grow with. An along-track offset counts for little."""
    return math.hypot(roe_m[0], 0.05 * roe_m[1], *roe_m[2:])


def chief_of(navigation: Navigation) -> ChiefOrbit:
    chief = navigation.chief
    return ChiefOrbit(navigation.time_s, chief.a_m, wrap(chief.u_rad), chief.i_rad)


class Filter:
    def __init__(self, config: Config, kernel: Kernel) -> None:
        self._mass_kg = config.spacecraft.mass_kg
        self._sigma = config.uncertainty
        self._kernel = kernel

    def noise_m2(self, roe_m: Array | Vector) -> float:
        """The variance of each measured element."""
        return self._sigma.roe_m**2 + (_RIPPLE_M + self._sigma.ripple_share * size_m(roe_m)) ** 2

    def start(self, navigation: Navigation) -> Estimate:
        variances = [self.noise_m2(navigation.roe_m)] * 6
        variances += [self._sigma.thrust_scale**2, self._sigma.drag_m_s2**2]
        return Estimate(
            chief=chief_of(navigation),
            eccentricity=navigation.chief.eccentricity,
            state=np.array([*navigation.roe_m, 1.0, 0.0]),
            covariance=np.diag(variances),
            unfiltered_m=np.array(navigation.roe_m, np.float64),
            unseen_thrust_m=np.zeros(6),
        )

    def predict(self, estimate: Estimate, firing: Firing, time_s: float) -> Estimate:
        """The estimate at a later time, with the part of a firing that lies before it."""
        chief = estimate.chief
        if time_s == chief.epoch_s:
            return estimate
        phi, psi = self._kernel.matrices(chief, chief.epoch_s, time_s)
        transition, noise = np.eye(8), self._walk(estimate, time_s - chief.epoch_s)
        transition[ROE, ROE], transition[ROE, DRAG] = phi, psi[:, 1]
        burn = firing.between(chief.epoch_s, time_s)
        if burn.on:
            effect = self._kernel.matrices(chief, burn.start_s, burn.end_s)[1] / self._mass_kg
            effect = self._kernel.matrices(chief, burn.end_s, time_s)[0] @ effect
            transition[ROE, SCALE] = effect @ burn.thrust_rtn_n
            # Near the equator, normal thrust turns the node and with it the eccentricity vector.
            eccentric = min(estimate.eccentricity / math.sin(chief.i_rad), 1.0)
            share = math.hypot(self._sigma.pointing_rad, _THRUST_MODEL_SHARE, eccentric)
            noise[ROE, ROE] += effect @ effect.T * (share * math.hypot(*burn.thrust_rtn_n)) ** 2
        thrust_m = transition[ROE, SCALE]
        return Estimate(
            chief=chief.at(time_s),
            eccentricity=estimate.eccentricity,
            state=transition @ estimate.state,
            covariance=transition @ estimate.covariance @ transition.T + noise,
            unfiltered_m=phi @ estimate.unfiltered_m + thrust_m,
            unseen_thrust_m=phi @ estimate.unseen_thrust_m + thrust_m,
        )

    def innovation(self, estimate: Estimate, measured: Estimate) -> tuple[Array, Array]:
        """A measurement minus its prediction, and that difference's covariance."""
        noise = self.noise_m2(estimate.state[ROE]) * np.eye(6)
        return measured.state[ROE] - estimate.state[ROE], estimate.covariance[ROE, ROE] + noise

    def update(self, estimate: Estimate, measured: Estimate) -> Estimate:
        """Takes in a measurement, given as an estimate of the same epoch."""
        difference_m, spread = self.innovation(estimate, measured)
        gain = np.linalg.solve(spread, estimate.covariance[ROE]).T
        covariance = estimate.covariance - gain @ spread @ gain.T
        return replace(
            measured,
            state=estimate.state + gain @ difference_m,
            covariance=(covariance + covariance.T) / 2,
            unseen_thrust_m=np.zeros(6),
        )

    def _walk(self, estimate: Estimate, span_s: float) -> Array:
        rate_rad_s = latitude_rate(estimate.chief.a_m, estimate.chief.i_rad)
        orbits = span_s * rate_rad_s / math.tau
        share = _WALK_SHARE * (1 + 300 * estimate.eccentricity)
        walk_m = _WALK_WEIGHTS * (_WALK_M + share * size_m(estimate.state[ROE]))
        decay_m = 2 * math.tau * abs(estimate.drag_m_s2) / rate_rad_s**2  # in one orbit
        walk_m += _DRAG_WEIGHTS * decay_m
        walk_m += _RADIATION_WEIGHTS * math.tau * self._sigma.radiation_m_s2 / rate_rad_s**2
        others = _SCALE_WALK, _DRAG_WALK_SHARE * self._sigma.drag_m_s2
        return np.diag(np.square([*walk_m, *others]) * orbits)
