"""Φ, Ψ and the map to position about any chief, by differences of the exact motion.

It shares no formula with the kernel but the three secular rates. An orbit is its six absolute
elements, of which the relative ones are the differences.
"""

import numpy as np
from scipy.spatial.transform import Rotation

from codegen.reference.dynamics import J2, MU_M3_S2, RADIUS_M, Dynamics
from flight.kernel import AnyOrbit, Request
from flight.vectors import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_PANEL_RAD = 0.7  # of the time scale at the perigee
_STEP = 1e-6  # of the semi-major axis, in the differences


def dynamics_of(request: Request) -> "Dynamics | AnyOrbitDynamics":
    if request.any_orbit:
        return AnyOrbitDynamics(AnyOrbit(*request.chief))
    return Dynamics(request.chief)


class AnyOrbitDynamics:
    """Classical elements are rows of a, the mean argument of latitude, ex, ey, i and the node."""

    def __init__(self, chief: AnyOrbit) -> None:
        self.chief, self.n = chief, float(np.sqrt(MU_M3_S2 / chief.a_m**3))
        self._sense = chief.equatorial * (1 if chief.i_rad <= np.pi / 2 else -1)
        _, a_m, u_rad, i_rad, ex, ey, raan_rad, _ = chief
        own = self._coordinates(np.array([a_m, u_rad, ex, ey, i_rad, raan_rad]))
        self._step_m = _STEP * a_m * (1 if self._sense else min(10 * np.sin(i_rad), 1))
        steps_m = self._step_m * np.r_[np.eye(6), -np.eye(6), np.zeros((1, 6))]
        self._orbits = self._classical(own + steps_m)  # twelve neighbours, and the chief
        self._perigee_s = (1 - np.hypot(ex, ey)) ** 1.5 / self.n

    def _coordinates(self, orbits: Array) -> Array:
        """In metres. Their differences are the relative elements."""
        a_m, u, ex, ey, i, raan = np.moveaxis(orbits, -1, 0)
        e, tilt = ex + 1j * ey, i + 1j * raan * np.sin(self.chief.i_rad)
        along = u + raan * (self._sense or np.cos(self.chief.i_rad))
        if self._sense:
            node = np.exp(1j * self._sense * raan)
            e, tilt = e * node, (i - np.pi * (self._sense < 0)) * node
        angles = along, e.real, e.imag, tilt.real, tilt.imag
        return np.stack([a_m, *(self.chief.a_m * angle for angle in angles)], axis=-1)

    def _classical(self, coordinates_m: Array) -> Array:
        along, ex, ey, ix, iy = coordinates_m[:, 1:].T / self.chief.a_m
        e = ex + 1j * ey
        if self._sense:
            node = np.angle(self._sense * (ix + 1j * iy))
            i, raan = np.pi * (self._sense < 0) + self._sense * np.hypot(ix, iy), self._sense * node
            e = e * np.exp(-1j * node)
        else:
            i, raan = ix, iy / np.sin(self.chief.i_rad)
        u = along - raan * (self._sense or np.cos(self.chief.i_rad))
        return np.stack([coordinates_m[:, 0], u, e.real, e.imag, i, raan], axis=-1)

    def _at(self, times_s: Array) -> Array:
        """The thirteen orbits at each time."""
        a_m, u, ex, ey, i, raan = self._orbits.T
        since_s, eta2 = times_s[:, None] - self.chief.epoch_s, 1 - ex**2 - ey**2
        n = np.sqrt(MU_M3_S2 / a_m**3)
        kappa = 0.75 * J2 * n * (RADIUS_M / (a_m * eta2)) ** 2
        turned = since_s * kappa * (5 * np.cos(i) ** 2 - 1)
        u = u + turned + since_s * (n + kappa * np.sqrt(eta2) * (3 * np.cos(i) ** 2 - 1))
        e, raan = (ex + 1j * ey) * np.exp(1j * turned), raan - since_s * 2 * kappa * np.cos(i)
        return np.stack(np.broadcast_arrays(a_m, u, e.real, e.imag, i, raan), axis=-1)

    def _by_the_epoch(self, values: Array) -> Array:
        """The derivative of six values of each orbit, by the relative elements at the epoch."""
        return np.swapaxes(values[:, :6] - values[:, 6:12], 1, 2) / (2 * self._step_m)

    def _from_the_epoch(self, times_s: Array) -> Array:
        return self._by_the_epoch(self._coordinates(self._at(times_s)))

    def _states_rtn(self, times_s: Array) -> Array:
        """The derivative of the inertial state, along the chief's RTN axes."""
        a_m, u, ex, ey, i, raan = np.moveaxis(self._at(times_s), -1, 0)
        e, perigee = np.hypot(ex, ey), np.arctan2(ey, ex)
        mean = np.remainder(u - perigee, 2 * np.pi)
        anomaly = np.full_like(mean, np.pi)
        for _ in range(12):
            anomaly -= (anomaly - e * np.sin(anomaly) - mean) / (1 - e * np.cos(anomaly))
        cos, sin, eta = np.cos(anomaly), np.sin(anomaly), np.sqrt(1 - e**2)
        speed_m_s = np.sqrt(MU_M3_S2 / a_m) / (1 - e * cos)
        angles = np.stack([raan, i, perigee], axis=-1)
        axes = Rotation.from_euler("ZXZ", angles.reshape(-1, 3)).as_matrix().reshape(*i.shape, 3, 3)
        p, q, normal = np.moveaxis(axes, -1, 0)
        r_m = (a_m * (cos - e))[..., None] * p + (a_m * eta * sin)[..., None] * q
        v_m_s = (-speed_m_s * sin)[..., None] * p + (speed_m_s * eta * cos)[..., None] * q
        radial = r_m[:, -1] / np.linalg.norm(r_m[:, -1], axis=-1, keepdims=True)
        rtn = np.stack([radial, np.cross(normal[:, -1], radial), normal[:, -1]], axis=-1)
        return self._by_the_epoch(np.concatenate([r_m @ rtn, v_m_s @ rtn], axis=-1))

    def position_map(self, times_s: Array) -> Array:
        """From relative elements to the position in RTN, one matrix for each time."""
        back = np.linalg.inv(self._from_the_epoch(times_s))
        return np.asarray(self._states_rtn(times_s)[:, :3] @ back)

    def transitions(self, times_s: Array) -> Array:
        """From each time to the next."""
        phis = self._from_the_epoch(times_s)
        return np.asarray(phis[1:] @ np.linalg.inv(phis[:-1]))

    def transition(self, start_s: float, end_s: float) -> Array:
        return np.asarray(self.transitions(np.array([start_s, end_s]))[0])

    def short_psi(self, starts_s: Array, width_s: float) -> Array:
        """Ψ of several arcs of one length."""
        panels = 1 + int(width_s / self._perigee_s / _PANEL_RAD)
        shares = (np.arange(panels)[:, None] + (_NODES + 1) / 2).ravel() / panels
        times_s = np.add.outer(starts_s, width_s * shares)
        impulses = np.linalg.inv(self._states_rtn(times_s.ravel()))[..., 3:]
        weights_s = np.tile(_WEIGHTS, panels) * width_s / (2 * panels)
        at_the_epoch = np.einsum("n,knij->kij", weights_s, impulses.reshape(*times_s.shape, 6, 3))
        return np.asarray(self._from_the_epoch(starts_s + width_s) @ at_the_epoch)

    def psi(self, start_s: float, end_s: float) -> Array:
        return np.asarray(self.short_psi(np.array([start_s]), end_s - start_s)[0])
