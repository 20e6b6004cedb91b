"""The probability that a Gaussian miss in the encounter plane lies within the hard-body radius."""

import math
from functools import cache

import numpy as np
from scipy.special import log_ndtr

from flight.vectors import Array

_NODES = 400
_NEGLIGIBLE = 45.0  # in the integrand's logarithm, below its peak
_MOST_ZOOMS = 12
_BISECTIONS = 18
_STEPS_DEG = 16.0, 4.0, 1.0, 0.25
_SCALES = np.geomspace(1, 1e-4, 81)


@cache
def _gauss_legendre() -> tuple[Array, Array]:
    return np.polynomial.legendre.leggauss(_NODES)


def probability_of(miss_m: Array, sigmas_m: Array, radius_m: float) -> float:
    """Along the principal axes, the major one first. Each chord of the disc along the minor axis
    has a closed form, and the chords are summed by Gauss's rule.

    A narrow Gaussian would fall between fixed nodes. The integrand has a single peak, so the
    interval is first shrunk to where it is not negligible.
    """
    (nodes, weights), first_rad, last_rad = _gauss_legendre(), -math.pi / 2, math.pi / 2
    for _ in range(_MOST_ZOOMS):
        half_rad = (last_rad - first_rad) / 2
        angles_rad = first_rad + half_rad * (1 + nodes)
        logs = _log_integrand(angles_rad, miss_m, sigmas_m, radius_m)
        if not math.isfinite(peak := logs.max()):
            return 0.0
        kept = np.flatnonzero(logs >= peak - _NEGLIGIBLE)
        edges_rad = np.r_[first_rad, angles_rad, last_rad]
        first_rad, last_rad = edges_rad[kept[0]], edges_rad[kept[-1] + 2]
        if last_rad - first_rad > 1.9 * half_rad:
            break
    return min(float(half_rad * (weights @ np.exp(logs - peak)) * math.exp(peak)), 1.0)


def _log_integrand(angles_rad: Array, miss_m: Array, sigmas_m: Array, radius_m: float) -> Array:
    along = (radius_m * np.sin(angles_rad) - miss_m[0]) / sigmas_m[0]
    half_chord_m = radius_m * np.cos(angles_rad)
    near, far = (log_ndtr((s * half_chord_m - abs(miss_m[1])) / sigmas_m[1]) for s in (1, -1))
    with np.errstate(divide="ignore"):
        across = near + np.log(-np.expm1(np.minimum(far - near, 0.0)))
    scale = half_chord_m / (math.sqrt(math.tau) * sigmas_m[0])
    return np.asarray(across - along**2 / 2 + np.log(scale))


def greatest_probability(miss_m: Array, sigmas_m: Array, radius_m: float) -> float:
    """For a covariance of this shape that is no larger."""
    return max(probability_of(miss_m, scale * sigmas_m, radius_m) for scale in _SCALES)


def unsafe_semi_axes_m(sigmas_m: Array, radius_m: float, limit: float) -> Array | None:
    """Of an ellipse outside which no miss has a probability above the limit. None if none has."""
    if probability_of(np.zeros(2), sigmas_m, radius_m) <= limit:
        return None

    def reach(towards_m: Array) -> float:
        """So many times this miss has the limit's probability. It only falls along a ray."""
        near, far = 0.0, 2.0
        for _ in range(_BISECTIONS):
            middle = (near + far) / 2
            unsafe = probability_of(middle * towards_m, sigmas_m, radius_m) > limit
            near, far = (middle, far) if unsafe else (near, middle)
        return far

    bounds_m = radius_m + math.sqrt(-2 * math.log(limit)) * sigmas_m
    axes_m = bounds_m * [reach(row_m) for row_m in np.diag(bounds_m)]

    @cache
    def slant(angle_deg: float) -> float:
        angle_rad = math.radians(angle_deg)
        return reach(axes_m * [math.cos(angle_rad), math.sin(angle_rad)])

    # Where the radius exceeds the minor σ, the unsafe misses fill a rectangle with sharp corners.
    corner_deg = 45.0
    for step_deg in _STEPS_DEG:
        corner_deg = max((corner_deg + k * step_deg for k in range(-2, 3)), key=slant)
    return np.asarray(axes_m * max(1.0, slant(corner_deg)))
