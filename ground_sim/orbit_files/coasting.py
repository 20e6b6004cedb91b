"""Rows of an ephemeris against an orbit that coasts from each to the next.

A file does not say which forces made it, and a gravity field that is too fine is as wrong as one
that is too coarse. So the field is found from the rows.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flight.errors import InputError
from flight.vectors import Array
from ground_sim.astro.earth import MU_M3_S2
from ground_sim.astro.rtn import rtn_from_eci
from ground_sim.astro.times import Epoch
from ground_sim.orbit_files.orbits import J2_ALONE, SGP4, TWO_BODY, Coast

MOST_SPAN_RAD = 7.0  # of the orbit, between rows that are compared
NO_ORBIT_M_S2 = 0.05  # that coasting leaves unexplained
NO_ORBIT = "its rows do not follow an orbit; check its frame, its units and its times"

_USUAL_DEGREES = (J2_ALONE, SGP4, TWO_BODY, 20, 4, 8, 12, 30, 50, 70, 120)
_OTHER_DEGREES = range(2, 51)
_GOOD_ENOUGH_M_S = 2e-5
_MOST_SHOOTING_RAD = 2.0
_SHOOTING_STEPS = 12
_IMPULSE_TIMES = 48
_MOST_RADIUS_M = 6e7  # a wild row must not join rows that are months apart


class Rows(NamedTuple):
    epoch: Epoch
    times_s: Array
    states: Array  # in GCRF: six columns, or positions alone

    @property
    def rate_rad_s(self) -> float:
        radius_m = min(max(float(np.linalg.norm(self.states[0, :3])), 1.0), _MOST_RADIUS_M)
        return math.sqrt(MU_M3_S2 / radius_m**3)

    @property
    def has_velocities(self) -> bool:
        return bool(self.states.shape[1] == 6)

    def size_m(self, difference: Array) -> float:
        """About what a difference of states makes in the elements."""
        position_m, velocity_m_s = np.linalg.norm(difference.reshape(2, 3), axis=1)
        return float(position_m + 2 * velocity_m_s / self.rate_rad_s)

    def leaving(self, row: int, coast: Coast, degree: int) -> Array:
        """The state at a row. Without velocities, the one that arrives at the next row."""
        if self.has_velocities:
            return np.asarray(self.states[row])
        start_s, span_s = self.times_s[row], self.times_s[row + 1] - self.times_s[row]
        here_m, there_m = self.states[row : row + 2]
        # Newton's method, with the derivative of motion in a uniform gravity gradient.
        angle_rad, up = (
            self.rate_rad_s * span_s,
            (here_m + there_m) / np.linalg.norm(here_m + there_m),
        )
        radial = np.outer(up, up)
        across_s = math.sin(angle_rad) / self.rate_rad_s
        upward_s = span_s * (1 + angle_rad**2 / 3)
        state = np.r_[here_m, (there_m - math.cos(angle_rad) * here_m) / across_s]
        for _ in range(_SHOOTING_STEPS):
            miss_m = there_m - coast(self.epoch + start_s, state, [span_s], degree)[-1, :3]
            state[3:] += (radial / upward_s + (np.eye(3) - radial) / across_s) @ miss_m
            if np.linalg.norm(miss_m) < 1e-3:
                break
        return np.asarray(state)

    def part(self, rows: slice | NDArray[np.bool_]) -> "Rows":
        return Rows(self.epoch, self.times_s[rows], self.states[rows])

    def can_join(self, row: int) -> bool:
        """Whether a row is near enough to the next."""
        angle_rad = self.rate_rad_s * (self.times_s[row + 1] - self.times_s[row])
        return bool(angle_rad <= (MOST_SPAN_RAD if self.has_velocities else _MOST_SHOOTING_RAD))


class Step(NamedTuple):
    start_s: float
    span_s: float
    change_rtn_m_s: Array  # that coasting does not explain
    radius_m: float
    ends: tuple[Array, Array]  # the states at its start and its end


def steps_of(runs: Sequence[Rows], coast: Coast, degree: int) -> Iterator[Step]:
    """From each known state to the next, across the segments' edges too."""
    states = [
        (rows.times_s[k], rows.leaving(k, coast, degree), rows)
        for rows in runs
        for k in range(len(rows.times_s))
        if rows.has_velocities or (k + 1 < len(rows.times_s) and rows.can_join(k))
    ]
    for (start_s, start, rows), (end_s, end, _) in pairwise(states):
        span_s = float(end_s - start_s)
        if abs(span_s) * rows.rate_rad_s <= MOST_SPAN_RAD:
            coasted = coast(rows.epoch + start_s, start, [span_s], degree)[-1]
            change_m_s = rtn_from_eci(end) @ (end - coasted)[3:]
            radius_m = math.hypot(*end[:3])
            yield Step(min(start_s, end_s), abs(span_s), change_m_s, radius_m, (start, end))


def impulse_in(step: Step, epoch: Epoch, coast: Coast, degree: int) -> tuple[float, Array]:
    """The time and the ΔV in RTN of the impulse that joins its two ends: where the orbit that
    leaves the first comes nearest to that which arrives at the second."""
    if step.span_s <= 1.0:
        return step.start_s, step.change_rtn_m_s
    since_s = np.linspace(0, step.span_s, _IMPULSE_TIMES + 1)
    before = coast(epoch + step.start_s, step.ends[0], since_s[1:].tolist(), degree)
    end = epoch + step.start_s + step.span_s
    after = coast(end, step.ends[1], (-since_s[1:]).tolist(), degree)
    before, after = np.vstack([step.ends[0], before]), np.vstack([after[::-1], step.ends[1]])
    row = int(np.linalg.norm((after - before)[:, :3], axis=1).argmin())
    change_m_s = rtn_from_eci(before[row]) @ (after - before)[row, 3:]
    return step.start_s + float(since_s[row]), change_m_s


def best_degree(trials: Sequence[Rows], coast: Coast, enough_m_s: float = _GOOD_ENOUGH_M_S) -> int:
    """That of the field which leaves least unexplained, apart from a steady drag or a burn."""
    misses_m_s: dict[int, float] = {}
    for degree in (*_USUAL_DEGREES, *_OTHER_DEGREES):
        best = min(misses_m_s, key=lambda tried: misses_m_s[tried], default=J2_ALONE)
        settled = degree not in _USUAL_DEGREES and misses_m_s[best] < 0.5 * min(
            miss_m_s for tried, miss_m_s in misses_m_s.items() if tried in _OTHER_DEGREES
        )
        if settled or misses_m_s.get(best, math.inf) < enough_m_s:
            break
        if degree not in misses_m_s:
            misses_m_s[degree] = _unexplained_m_s(trials, coast, degree)
    return min(misses_m_s, key=lambda tried: misses_m_s[tried])


def _unexplained_m_s(trials: Sequence[Rows], coast: Coast, degree: int) -> float:
    try:
        steps = [step for trial in trials for step in steps_of([trial], coast, degree)]
    except InputError:  # SGP4 fails on some orbits
        return math.inf
    changes_m_s = np.array([step.change_rtn_m_s for step in steps] or [np.zeros(3)])
    changes_m_s[:, 1] -= np.median(changes_m_s[:, 1]) * (len(steps) > 2)
    return float(np.nan_to_num(np.median(np.linalg.norm(changes_m_s, axis=1)), nan=math.inf))
