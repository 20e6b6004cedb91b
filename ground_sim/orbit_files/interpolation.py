"""The state between an ephemeris's rows.

Over minutes, no polynomial follows the gravity field to a metre. So an orbit is propagated
through the rows, and only what it misses of them is interpolated.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.polynomial import polynomial

from flight.errors import InputError
from flight.vectors import Array
from ground_sim.orbit_files.coasting import MOST_SPAN_RAD, Rows, best_degree
from ground_sim.orbit_files.orbits import J2_ALONE, SAME_TIME_S, Coast, Located

NODES = 10  # on each side, and in one polynomial, at most
MOST_ERROR_M = 5.0
_GOOD_ENOUGH_M = 0.3


def interpolated(rows: Rows, time_s: float, coast: Coast) -> Located:
    best = best_estimate(rows, time_s, coast)
    if best.error_m > MOST_ERROR_M:
        before = _row_before(rows, time_s)
        gap_s = rows.times_s[before + 1] - rows.times_s[before]
        advice = "give rows that are closer or have more digits"
        advice += ", or set epoch to the time of one" * rows.has_velocities
        raise InputError(
            f"its rows, {gap_s:.0f} s apart here, are too sparse to interpolate to a metre, or "
            f"rounding or a manoeuvre or a wrong frame breaks them; {advice}"
        )
    return best


def best_estimate(rows: Rows, time_s: float, coast: Coast) -> Located:
    """However large its error."""
    nearest = int(np.abs(rows.times_s - time_s).argmin())
    if rows.has_velocities and abs(rows.times_s[nearest] - time_s) < SAME_TIME_S:
        return Located(rows.states[nearest])
    before = _row_before(rows, time_s)
    best = Located(rows.states[nearest], math.inf)
    if before >= 0 and rows.can_join(before):
        fitting = best_degree([rows.part(slice(max(before - 1, 0), before + 4))], coast)
        for degree in fitting, J2_ALONE:  # what J2 leaves of an analytic theory is smooth
            if best.error_m > _GOOD_ENOUGH_M:
                candidates = [best, *_candidates(rows, before, time_s, coast, degree)]
                best = min(candidates, key=lambda located: located.error_m)
    return best


def _row_before(rows: Rows, time_s: float) -> int:
    return min(max(int(np.searchsorted(rows.times_s, time_s)) - 1, 0), len(rows.times_s) - 2)


def _candidates(
    rows: Rows, before: int, time_s: float, coast: Coast, degree: int
) -> Iterator[Located]:
    """One for each run of rows round the time, so that some run avoids any burn nearby."""
    offsets_s = rows.times_s - rows.times_s[before]
    near = np.abs(offsets_s) * rows.rate_rad_s <= MOST_SPAN_RAD
    offsets_s, given, before = offsets_s[near], rows.states[near], int(near[:before].sum())
    origin_s = rows.times_s[near][before]
    start = rows.part(near).leaving(before, coast, degree)

    def path(times_s: Array) -> Array:
        return coast(rows.epoch + origin_s, start, times_s.tolist(), degree)

    reference = np.vstack(
        [path(offsets_s[:before][::-1])[::-1], start, path(offsets_s[before + 1 :])]
    )
    here, misses = path(np.array([time_s - origin_s]))[0], given - reference[:, : given.shape[1]]
    step_s = offsets_s[before + 1]
    places = (offsets_s - (time_s - origin_s)) / step_s
    if rows.has_velocities:
        share = -places[before]
        yield Located(here + share * misses[before + 1], rows.size_m(misses[before + 1]))
    for first in range(before + 1):
        for end in range(max(before + 2, first + 3), min(first + NODES, len(places)) + 1):
            run = slice(first, end)
            fitted = polynomial.polyfit(places[run], misses[run], end - first - 1, rcond=1e-15)
            # The last term, in the middle of the step. Noise makes it too small by about the order.
            distances = np.sort(np.abs(offsets_s[run] / step_s - 0.5))
            miss = 2 * (end - first - 1) * np.prod(distances[:-1]) * fitted[-1]
            if rows.has_velocities:
                yield Located(here + fitted[0], rows.size_m(miss))
            else:
                correction = np.r_[fitted[0], fitted[1] / step_s]
                yield Located(here + correction, rows.size_m(np.r_[miss, 2 * miss / step_s]))
