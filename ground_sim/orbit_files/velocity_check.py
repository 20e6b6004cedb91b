"""Holds an ephemeris's velocities to its own positions, at the rows beside the epoch."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from flight.errors import InputError
from flight.vectors import Array
from ground_sim.astro.earth import RATE_RAD_S
from ground_sim.astro.times import Epoch
from ground_sim.orbit_files.coasting import NO_ORBIT, NO_ORBIT_M_S2, Rows
from ground_sim.orbit_files.ephemeris import Ephemeris, Segment
from ground_sim.orbit_files.interpolation import best_estimate
from ground_sim.orbit_files.orbits import J2_ALONE, SGP4, TWO_BODY, Coast

_SPAN_S = 60.0  # over less, the rounding of the positions would show
# What a sound file may leave: its digits, and the forces beyond J2.
_ROUNDING_M_S, _ROUNDING_M, _OTHER_FORCES_M_S2 = 0.02, 2.0, 2e-4
_REFUSED_TIMES = 20.0
# Within those bounds, a mismatch is told if the positions alone give a velocity that shows it.
_WORTH_TELLING_M, _ERROR_TIMES = 10.0, 6.0
_FIT_STEP_S, _FIT_ROWS = 180.0, 5  # on each side


class _Mismatch(NamedTuple):
    share: float  # of what a sound file may leave
    velocity_m_s: float
    acceleration_m_s2: float
    elements_m: float


_NONE = _Mismatch(0.0, 0.0, 0.0, 0.0)


def check_velocities(ephemeris: Ephemeris, epoch: Epoch, coast: Coast) -> list[str]:
    """Refuses those that cannot be the positions' own. Returns warnings."""
    time_s = epoch - ephemeris.epoch
    segment = ephemeris.covering(epoch)[-1]
    row = int(np.abs(segment.times_s - time_s).argmin())
    if len(segment.times_s) < 2 or np.isnan(segment.states[row]).any():
        return []
    if not (beside := list(_mismatches(segment, ephemeris.epoch, row, coast))):
        return ["its rows are too far apart to check its velocities against its positions"]
    least = min(beside)  # a manoeuvre spoils only one side
    if least.share > _REFUSED_TIMES:
        size = f", by {least.velocity_m_s:.3g} m/s" * math.isfinite(least.velocity_m_s)
        cause = _cause(segment, ephemeris.epoch, row, coast)
        raise InputError(f"its velocities do not fit its positions{size}: {cause}")
    elsewhere = (m for k in (0, -1) for m in _mismatches(segment, ephemeris.epoch, k, coast))
    if all(m.acceleration_m_s2 > NO_ORBIT_M_S2 for each in (beside, elsewhere) for m in each):
        raise InputError(NO_ORBIT)
    if least.share <= 1 and (last_digit_m_s := _coarse_digit_m_s(segment)):
        off_m = math.sqrt(3) * last_digit_m_s / segment.rows(ephemeris.epoch, [row]).rate_rad_s
        return [
            f"its velocities are rounded to {last_digit_m_s:g} m/s, so the elements may be "
            f"{off_m:.0f} m off; export it with more digits"
        ]
    if least.share <= 1 and least.elements_m > _WORTH_TELLING_M:
        least = _against_positions_alone(segment, ephemeris.epoch, row, coast)
    doubt = (
        f"its velocities differ from those of its positions by {least.velocity_m_s:.2g} m/s, so "
        f"the elements may be {least.elements_m:.0f} m off; check its frame and its digits"
    )
    return [doubt] * (least.share > 1)


def _coarse_digit_m_s(segment: Segment) -> float | None:
    for digit_m_s in 1.0, 0.1, 0.01:
        counts = np.nan_to_num(segment.states[:, 3:]) / digit_m_s
        if np.abs(counts - counts.round()).max() < 1e-6:
            return digit_m_s
    return None


def _against_positions_alone(segment: Segment, epoch: Epoch, row: int, coast: Coast) -> _Mismatch:
    """It is slower, since it finds the file's gravity field, but it knows its own error."""
    times_s, time_s = segment.times_s, float(segment.times_s[row])
    step_s = max(_FIT_STEP_S, float(np.diff(times_s[max(row - 1, 0) : row + 2]).max()))
    wanted_s = time_s + step_s * np.arange(-_FIT_ROWS, _FIT_ROWS + 1)
    nearest = np.interp(wanted_s, times_s, np.arange(len(times_s))).round().astype(int)
    rows = segment.without_velocities().rows(epoch, np.unique(nearest).tolist())
    if len(rows.times_s) < _FIT_ROWS:
        return _NONE
    state, error_m = best_estimate(rows, time_s, coast)
    if math.isinf(error_m):
        return _NONE
    error_m_s = float(np.linalg.norm((segment.rows(epoch, [row]).states[0] - state)[3:]))
    elements_m = 2 * error_m_s / rows.rate_rad_s
    share = elements_m / max(_WORTH_TELLING_M, _ERROR_TIMES * error_m)
    return _Mismatch(share, error_m_s, 0.0, elements_m)


def _mismatches(segment: Segment, epoch: Epoch, row: int, coast: Coast) -> Iterator[_Mismatch]:
    """With a row on each side."""
    times_s, row = segment.times_s, row % len(segment.times_s)
    before = max(int(times_s.searchsorted(times_s[row] - _SPAN_S, "right")) - 1, 0)
    after = min(int(times_s.searchsorted(times_s[row] + _SPAN_S)), len(times_s) - 1)
    longest_s = max(times_s[row] - times_s[before], times_s[after] - times_s[row])
    for pair in (before, row), (row, after):
        rows = segment.rows(epoch, pair)
        telling = rows.times_s[1] - rows.times_s[0] >= min(longest_s, _SPAN_S)
        if telling and rows.has_velocities and rows.can_join(0):
            least = min(_mismatch(rows, coast, degree) for degree in (J2_ALONE, TWO_BODY))
            # SGP4's velocities are not quite those of its positions.
            doubtful = least.elements_m > _WORTH_TELLING_M and least.share < 100
            yield min(least, _mismatch(rows, coast, SGP4)) if doubtful else least


def _mismatch(rows: Rows, coast: Coast, degree: int) -> _Mismatch:
    """A steady force moves the end by half of the velocity that it adds, times the span. What is
    left of the miss is then the velocities' own error."""
    span_s = float(rows.times_s[1] - rows.times_s[0])
    try:
        end = coast(rows.epoch + float(rows.times_s[0]), rows.states[0], [span_s], degree)[-1]
    except InputError:  # it falls into the Earth, or SGP4 fails
        return _Mismatch(*[math.inf] * 4)
    miss_m, miss_m_s = (rows.states[1] - end).reshape(2, 3)
    error_m_s = float(np.linalg.norm(miss_m / span_s - miss_m_s / 2))
    sound_m_s = _ROUNDING_M_S + _ROUNDING_M / span_s + _OTHER_FORCES_M_S2 * span_s
    acceleration_m_s2 = float(np.linalg.norm(miss_m_s)) / span_s
    return _Mismatch(
        error_m_s / sound_m_s, error_m_s, acceleration_m_s2, 2 * error_m_s / rows.rate_rad_s
    )


def _cause(segment: Segment, epoch: Epoch, row: int, coast: Coast) -> str:
    """The usual mistake whose repair makes them fit."""
    positions_m, given_m_s = segment.states[:, :3], segment.states[:, 3:]
    turning_m_s = np.cross([0.0, 0.0, RATE_RAD_S], positions_m)
    repairs: dict[str, Array] = {
        "they are inertial, and lack the Earth's rotation that its Earth-fixed frame needs; "
        "subtract ω × r from them, or export it in an inertial frame": given_m_s - turning_m_s,
        "they are relative to the turning Earth, but its frame is inertial; add ω × r to them, or "
        "export it again": given_m_s + turning_m_s,
        **{
            f"they are {10**power} times too {size}; check their unit": factor * given_m_s
            for power in (1, 3)
            for size, factor in (("small", 10.0**power), ("large", 10.0**-power))
        },
    }
    for cause, velocities_m_s in repairs.items():
        repaired = replace(segment, states=np.c_[positions_m, velocities_m_s])
        if any(m.share <= _REFUSED_TIMES for m in _mismatches(repaired, epoch, row, coast)):
            return cause
    return "check its frame, its units and its times, or start outside a manoeuvre"
