"""J2 and thrust by SciPy: written apart from the product, with its own constants."""

import numpy as np
from scipy.integrate import solve_ivp


def derivative(_time_s, state, accel_rtn):
    position, velocity = state[:3], state[3:]
    r = np.linalg.norm(position)
    oblate = 1.5 * 1.08262668e-3 * (6378137.0 / r) ** 2 * ([1, 1, 3] - 5 * (position[2] / r) ** 2)
    normal = np.cross(position, velocity) / np.linalg.norm(np.cross(position, velocity))
    thrust = accel_rtn @ np.array([position / r, np.cross(normal, position / r), normal])
    return np.r_[velocity, -3.986004418e14 / r**3 * position * (1 + oblate) + thrust]


def coasted(state, times_s):
    span_s, options = times_s[[0, -1]], {"rtol": 1e-12, "atol": 1e-9}
    return solve_ivp(
        derivative, span_s, state, "DOP853", times_s, args=(np.zeros(3),), **options
    ).y.T
