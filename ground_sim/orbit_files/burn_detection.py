"""Finds the manoeuvres in an ephemeris, which lists none: where its rows leave a coasting orbit."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from flight.errors import InputError
from flight.vectors import as_vector
from ground_sim.astro.earth import RADIUS_M
from ground_sim.astro.times import Epoch
from ground_sim.orbit_files.coasting import (
    NO_ORBIT,
    NO_ORBIT_M_S2,
    Rows,
    Step,
    best_degree,
    impulse_in,
    steps_of,
)
from ground_sim.orbit_files.ephemeris import Ephemeris
from ground_sim.orbit_files.orbits import J2_ALONE, SAME_TIME_S, TWO_BODY, Coast, Manoeuvre

LEAST_BURN_M_S = 2e-3

_STEP_S = 240.0  # rows that are closer are passed over
_CONTEXT_S = 3000.0  # on each side of the flight: it shows the file's own noise
_TRIALS = 4  # pairs of steps, on which the gravity field is chosen
_NOISE_TIMES = 12.0  # of the lower quartile, which a long burn leaves as it is
_BAND = 1.2  # of radii: on an ellipse, the field's noise is far greater at the perigee
_FEWEST_STEPS = 3  # to tell noise from thrust
_PIECE_STEPS = 4
_STEADY_M_S2, _STEADY_S = 5e-6, 5000.0
_SMALL_FORCES_M_S2 = 1e-6  # radiation pressure, the Sun and the Moon
_LASTING_TIMES = 4.0  # of the noise of one step: a wrong gravity field adds up to that
_UNKNOWN_FORCES_M_S2 = 1e-3


class Detected(NamedTuple):
    manoeuvres: list[Manoeuvre]
    least_m_s: float  # a smaller one would not show


def detect(ephemeris: Ephemeris, epoch: Epoch, duration_s: float, coast: Coast) -> Detected:
    """Those within so many seconds from an epoch, with their ΔV. That includes those that it flags,
    wherever its rows span them."""
    start_s = epoch - ephemeris.epoch
    end_s = start_s + duration_s
    runs = list(_runs(ephemeris, start_s, start_s - _CONTEXT_S, end_s + _CONTEXT_S))
    if not runs:
        return Detected([], LEAST_BURN_M_S)
    longest = max(runs, key=lambda rows: len(rows.times_s))
    degree = best_degree(_trials(longest), coast, LEAST_BURN_M_S / (3 * _NOISE_TIMES))
    steps = list(steps_of(runs, coast, degree))
    timed = [step for step in steps if step.span_s > 1.0]
    lowest_m = min((step.radius_m for step in steps), default=1.0)
    bands = [int(math.log(step.radius_m / lowest_m, _BAND)) for step in steps]
    noises_m_s = {
        band: _noise_m_s(
            [s for s, k in zip(steps, bands, strict=True) if k <= band and s.span_s > 1]
        )
        for band in {0, *bands}
    }

    found: list[Step] = []
    for k, step in enumerate(steps):
        # A bad velocity in one row makes two changes, which cancel.
        with_neighbours = np.sum([s.change_rtn_m_s for s in steps[max(k - 1, 0) : k + 2]], axis=0)
        size_m_s = float(np.linalg.norm(step.change_rtn_m_s))
        lasting_m_s = min(size_m_s, float(np.linalg.norm(with_neighbours)))
        within = start_s + SAME_TIME_S < step.start_s + step.span_s and step.start_s < end_s
        span_s = step.start_s + SAME_TIME_S, step.start_s + step.span_s - SAME_TIME_S
        flagged = any(m.overlaps(ephemeris.epoch, *span_s) for m in ephemeris.manoeuvres)
        least_m_s = max(LEAST_BURN_M_S, noises_m_s[bands[k]] * (step.span_s > 1.0))
        if within and (flagged or lasting_m_s > least_m_s):
            found.append(step)
    manoeuvres = [
        manoeuvre
        for group in _adjoining(found)
        for manoeuvre in _burns(group, ephemeris.epoch, coast, degree)
    ]
    flight = [step for step in timed if start_s - step.span_s < step.start_s < end_s]
    if not found and (push := _push(flight, timed, runs[0], degree)):
        push_s = sum(step.span_s for step in push)
        along_m_s = sum(float(step.change_rtn_m_s[1]) for step in push)
        evidence = f"a steady thrust of {abs(along_m_s) / push_s:.2g} m/s², in the {push_s:.0f} s"
        start = ephemeris.epoch + push[0].start_s
        manoeuvres.append(Manoeuvre(start, push_s, f"{evidence} that begin", (0.0, along_m_s, 0.0)))
    return Detected(manoeuvres, max(LEAST_BURN_M_S, *noises_m_s.values()))


def _adjoining(steps: list[Step]) -> list[list[Step]]:
    groups: list[list[Step]] = []
    for step in steps:
        if groups and step.start_s < groups[-1][-1].start_s + groups[-1][-1].span_s + SAME_TIME_S:
            groups[-1].append(step)
        else:
            groups.append([step])
    return groups


def _burns(steps: list[Step], epoch: Epoch, coast: Coast, degree: int) -> Iterator[Manoeuvre]:
    """One or two steps hold impulses. More hold a long burn, which is taken in pieces, since its
    direction may turn."""
    for first in range(0, len(steps), size := 1 if len(steps) <= 2 else _PIECE_STEPS):
        piece = steps[first : first + size]
        times_s, changes_m_s = zip(
            *(impulse_in(s, epoch, coast, degree) for s in piece), strict=True
        )
        delta_v_m_s, span_s = np.sum(changes_m_s, axis=0), sum(step.span_s for step in piece)
        evidence = f"a change of velocity of {np.linalg.norm(delta_v_m_s):.3g} m/s"
        if size == 1:
            yield Manoeuvre(epoch + times_s[0], 0.0, evidence, as_vector(delta_v_m_s))
        else:
            evidence += f", in the {span_s:.0f} s that begin"
            yield Manoeuvre(epoch + piece[0].start_s, span_s, evidence, as_vector(delta_v_m_s))


def _runs(ephemeris: Ephemeris, epoch_s: float, first_s: float, last_s: float) -> Iterator[Rows]:
    """Of each segment, rows about a step apart. Those beside the epoch are among them, so that a
    burn before it is not taken for one after it."""
    for segment in sorted(ephemeris.segments, key=lambda segment: segment.start_s):
        times_s, lead_s = segment.times_s, np.diff(segment.times_s).max(initial=0.0)
        low_s, high_s = max(segment.start_s, first_s - lead_s), min(segment.end_s, last_s + lead_s)
        usable = np.flatnonzero((times_s > low_s - SAME_TIME_S) & (times_s < high_s + SAME_TIME_S))
        if len(usable):
            step_s = min(_STEP_S, max((high_s - low_s) / 10, 10.0))
            bins = np.floor((times_s[usable] - epoch_s + SAME_TIME_S) / step_s)
            firsts = usable[np.diff(bins, prepend=-np.inf) > 0]
            beside = usable[bins < 0][-1:]
            yield segment.rows(ephemeris.epoch, sorted({*firsts, *beside, usable[-1]}))


def _trials(rows: Rows) -> list[Rows]:
    radii_m = np.linalg.norm(rows.states[: max(len(rows.times_s) - 2, 1), :3], axis=1)
    low = np.flatnonzero(radii_m <= _BAND * radii_m.min())
    firsts = low[np.linspace(0, len(low) - 1, _TRIALS).astype(int)]
    return [rows.part(slice(k, k + 3)) for k in np.unique(firsts)]


def _noise_m_s(steps: list[Step]) -> float:
    """The change in a step that the file's forces and its rounding can explain."""
    sizes_m_s = np.array([np.linalg.norm(step.change_rtn_m_s) for step in steps])
    spans_s = np.array([step.span_s for step in steps])
    if len(steps) and np.median(sizes_m_s / spans_s) > NO_ORBIT_M_S2:
        raise InputError(NO_ORBIT)
    if len(steps) < _FEWEST_STEPS:
        return _UNKNOWN_FORCES_M_S2 * float(spans_s.max(initial=0.0))
    return _NOISE_TIMES * float(np.quantile(sizes_m_s[spans_s >= np.median(spans_s) / 2], 0.25))


def _push(flight: list[Step], context: list[Step], rows: Rows, degree: int) -> list[Step]:
    """The steps of a weak thrust along the track. It adds up, as only drag does beside it."""
    if len(context) <= _FEWEST_STEPS:
        return []
    first_m = float(np.linalg.norm(rows.states[0, :3]))
    lowest_m = min(step.radius_m for step in context)
    altitude_m = (first_m if first_m <= _BAND * lowest_m else lowest_m) - RADIUS_M
    most_drag_m_s2 = 2e-5 * math.exp((450e3 - altitude_m) / 55e3)
    # A file with less drag than the coasting orbit has seems to push forwards.
    spare_m_s2 = 0.0 if degree in (J2_ALONE, TWO_BODY) else most_drag_m_s2
    forwards_m_s2 = min(_SMALL_FORCES_M_S2 + spare_m_s2, _STEADY_M_S2)
    backwards_m_s2 = _SMALL_FORCES_M_S2 + most_drag_m_s2
    # Thrust is steady from step to step, so what changes between them is noise.
    accels_m_s2 = np.array([step.change_rtn_m_s / step.span_s for step in context])
    rough_m_s2 = np.quantile(np.linalg.norm(np.diff(accels_m_s2, axis=0), axis=1), 0.25)
    noise_m_s = _NOISE_TIMES * rough_m_s2 * np.median([step.span_s for step in context])
    orbit_s = _STEADY_S * 1.1e-3 / rows.rate_rad_s
    for sign, allowed_m_s2 in (1, forwards_m_s2), (-1, backwards_m_s2):
        gains_m_s = [sign * s.change_rtn_m_s[1] - allowed_m_s2 * s.span_s for s in flight]
        sums_m_s = np.r_[0.0, np.cumsum(gains_m_s)]
        last = int(np.argmax(sums_m_s - np.minimum.accumulate(sums_m_s)))
        first = int(np.argmin(sums_m_s[: last + 1]))
        gain_m_s = sums_m_s[last] - sums_m_s[first]
        span_s = sum(step.span_s for step in flight[first:last])
        outlasts_noise = (
            span_s >= orbit_s and gain_m_s > (_STEADY_M_S2 - _SMALL_FORCES_M_S2) * span_s
        )
        if outlasts_noise or gain_m_s > max(2 * LEAST_BURN_M_S, _LASTING_TIMES * noise_m_s):
            return flight[first:last]
    return []
