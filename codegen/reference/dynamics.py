"""Φ by the matrix exponential and Ψ by quadrature, from the differential equations."""

import numpy as np
from scipy.linalg import expm

from flight.kernel import AnyOrbit, ChiefOrbit
from flight.vectors import Array

MU_M3_S2, RADIUS_M, J2 = 3.986004415e14, 6378136.3, 1.0826261738522227e-3  # EGM2008

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_PANEL_RAD = 1.5


class Dynamics:
    """dy/dt = A y + B(t) accel, for the mean relative elements y in metres."""

    def __init__(self, chief: ChiefOrbit | AnyOrbit) -> None:
        self.chief = chief
        self.n = n = float(np.sqrt(MU_M3_S2 / chief.a_m**3))
        kappa = 0.75 * J2 * n * (RADIUS_M / chief.a_m) ** 2
        p, q = 3 * np.cos(chief.i_rad) ** 2 - 1, 5 * np.cos(chief.i_rad) ** 2 - 1
        s, t = np.sin(2 * chief.i_rad), np.sin(chief.i_rad) ** 2
        self.u_rate = float(n + kappa * (p + q))
        self.a = np.zeros((6, 6))
        self.a[1, 0], self.a[1, 4] = -(1.5 * n + 7 * kappa * p), -7 * kappa * s
        self.a[2, 3], self.a[3, 2] = -kappa * q, kappa * q
        self.a[5, 0], self.a[5, 4] = 3.5 * kappa * s, 2 * kappa * t

    def _latitude(self, times_s: Array) -> tuple[Array, Array, Array, Array]:
        u = self.chief.u_rad + self.u_rate * (times_s - self.chief.epoch_s)
        return np.cos(u), np.sin(u), np.zeros_like(u), np.ones_like(u)

    def b(self, times_s: Array) -> Array:
        cos, sin, zero, one = self._latitude(times_s)
        rows = [
            [zero, 2 * one, zero],
            [-2 * one, zero, zero],
            [sin, 2 * cos, zero],
            [-cos, 2 * sin, zero],
            [zero, zero, cos],
            [zero, zero, sin],
        ]
        return np.moveaxis(np.array(rows, np.float64) / self.n, -1, 0)

    def position_map(self, times_s: Array) -> Array:
        """From relative elements to the position in RTN, one matrix for each time."""
        cos, sin, zero, one = self._latitude(times_s)
        rows = [
            [one, zero, -cos, -sin, zero, zero],
            [zero, one, 2 * sin, -2 * cos, zero, zero],
            [zero, zero, zero, zero, sin, -cos],
        ]
        return np.moveaxis(np.array(rows), -1, 0)

    def phi(self, span_s: float) -> Array:
        return np.asarray(expm(self.a * span_s))

    def transition(self, start_s: float, end_s: float) -> Array:
        return self.phi(end_s - start_s)

    def transitions(self, times_s: Array) -> Array:
        """From each of some even times to the next."""
        return np.broadcast_to(self.phi(times_s[1] - times_s[0]), (len(times_s) - 1, 6, 6))

    def short_psi(self, starts_s: Array, width_s: float) -> Array:
        """Ψ of several arcs of one length, each short enough for one panel of quadrature."""
        offsets_s = width_s * (_NODES + 1) / 2
        to_end = expm(self.a * (width_s - offsets_s)[:, None, None])
        inputs = self.b(np.add.outer(starts_s, offsets_s).ravel()).reshape(-1, len(_NODES), 6, 3)
        return np.asarray(np.einsum("n,knij->kij", _WEIGHTS * width_s / 2, to_end @ inputs))

    def psi(self, start_s: float, end_s: float) -> Array:
        panels = 1 + int((end_s - start_s) * self.n / _PANEL_RAD)
        width_s = (end_s - start_s) / panels
        across_panel = self.phi(width_s)
        psi = np.zeros((6, 3))
        for panel in self.short_psi(start_s + width_s * np.arange(panels), width_s):
            psi = across_panel @ psi + panel
        return psi
