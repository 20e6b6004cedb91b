"""J2 and thrust by SciPy: written apart from the product, with its own constants."""

import math

import numpy as np
from scipy.integrate import solve_ivp


def _cross(a, b):
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def derivative(_time_s, state, accel_rtn):
    """In plain numbers, which is ten times as fast as in arrays."""
    x, y, z, *velocity = state.tolist()
    r = math.hypot(x, y, z)
    radial, normal = (x / r, y / r, z / r), _cross((x, y, z), velocity)
    normal = [part / math.hypot(*normal) for part in normal]
    j2, gravity = 1.5 * 1.08262668e-3 * (6378137.0 / r) ** 2, -3.986004418e14 / r**2
    f_r, f_t, f_n = map(float, accel_rtn)
    accel = [
        (gravity * (1 + j2 * (k - 5 * (z / r) ** 2)) + f_r) * of_r + f_t * of_t + f_n * of_n
        for k, of_r, of_t, of_n in zip(
            (1, 1, 3), radial, _cross(normal, radial), normal, strict=True
        )
    ]
    return np.array(velocity + accel)


def coasted(state, times_s):
    span_s, options = times_s[[0, -1]], {"rtol": 1e-12, "atol": 1e-9}
    return solve_ivp(
        derivative, span_s, state, "DOP853", times_s, args=(np.zeros(3),), **options
    ).y.T
