"""How near a predicted path comes to the chief. It is for telling the ground, and for checking what
the ground sends: the kernel has its own scanner for the plans."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from flight.errors import InputError
from flight.kernel import Kernel, Request
from flight.kernel.plans import Records
from flight.orbit import Elements
from flight.vectors import Array, Vector

_SAMPLES_AN_ORBIT, _MOST_SAMPLES = 24, 20_000
_MINIMA, _ZOOMS, _PARTS = 4, 3, 16  # the nearest few are found to a 500th of a sample's spacing


class Approach(NamedTuple):
    distance_m: float
    time_s: float


def closest_approach(
    kernel: Kernel, request: Request, burns: Records | None, until_s: float, zooms: int = _ZOOMS
) -> Approach:
    """From the request's epoch on. It is NaN for a path that leaves the model's range."""

    def squares_m2(first_s: float, last_s: float, steps: int) -> tuple[list[float], Array]:
        times_s = first_s + (last_s - first_s) * (np.arange(steps + 1) / steps)
        r_m, t_m, n_m = kernel.predict(request, burns, times_s)[1].T
        return times_s.tolist(), r_m * r_m + t_m * t_m + n_m * n_m

    def zoomed(times_s: list[float], found_m2: Array, k: int) -> Approach:
        for _ in range(zooms):
            last = len(times_s) - 1
            times_s, found_m2 = squares_m2(
                times_s[max(k - 1, 0)], times_s[min(k + 1, last)], _PARTS
            )
            k = int(found_m2.argmin())
        return Approach(math.sqrt(found_m2[k]), times_s[k])

    start_s, period_s = request.chief.epoch_s, Elements(request.chief.a_m, 0, 0, 0, 0, 0).period_s
    until_s = max(until_s, start_s)
    steps = min(math.ceil(_SAMPLES_AN_ORBIT * (until_s - start_s) / period_s) + 1, _MOST_SAMPLES)
    with suppress(InputError):
        times_s, found_m2 = squares_m2(start_s, until_s, steps)
        padded_m2 = np.r_[math.inf, found_m2, math.inf]
        minima = np.flatnonzero((found_m2 <= padded_m2[:-2]) & (found_m2 <= padded_m2[2:]))
        nearest = minima[found_m2[minima].argsort(kind="stable")[:_MINIMA]]
        return min(zoomed(times_s, found_m2, k) for k in nearest.tolist())
    return Approach(math.nan, math.nan)


def coasting_range_m(
    kernel: Kernel, request: Request, roe_m: Vector, at_s: float, span_s: float
) -> float:
    """The least distance of a relative orbit that coasts from a time on, from the samples alone."""
    coasting = request.changed(
        chief=request.chief.at(at_s), roe_m=roe_m, target_m=roe_m, end_s=at_s + span_s
    )
    return closest_approach(kernel, coasting, None, at_s + span_s, zooms=0).distance_m
