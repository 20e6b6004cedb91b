"""Points the one thruster. Quaternions are w, x, y, z, and turn body axes into RTN."""

import math

from flight.config import Spacecraft
from flight.config.schedule import ROUNDING_S
from flight.kernel.libraries import navigation
from flight.messages import Slew
from flight.vectors import Vector, norm


def _product(p: Vector, q: Vector) -> Vector:
    return (
        p[0] * q[0] - p[1] * q[1] - p[2] * q[2] - p[3] * q[3],
        p[0] * q[1] + p[1] * q[0] + p[2] * q[3] - p[3] * q[2],
        p[0] * q[2] - p[1] * q[3] + p[2] * q[0] + p[3] * q[1],
        p[0] * q[3] + p[1] * q[2] - p[2] * q[1] + p[3] * q[0],
    )


def _inverse(q: Vector) -> Vector:
    return q[0], -q[1], -q[2], -q[3]


def rotate(q: Vector, vector: Vector) -> Vector:
    return _product(_product(q, (0.0, *vector)), _inverse(q))[1:]


def point(attitude: Vector, direction_rtn: Vector) -> tuple[Vector, float, Vector]:
    """The nearest attitude whose +x axis lies along a direction, and the turn's angle and axis."""
    x, y, z = rotate(_inverse(attitude), direction_rtn)
    across, size = norm((y, z)), norm((x, y, z))
    if across == 0:
        turn = (1.0, 0.0, 0.0, 0.0) if x >= 0 else (0.0, 0.0, 0.0, 1.0)
    else:  # the tangent of half the angle, in the form that does not cancel
        cos, sin = (size + x, across) if x >= 0 else (across, size - x)
        turn = cos, 0.0, -sin * (z / across), sin * (y / across)
    axis_body = (0.0, -z / across, y / across) if across else (0.0, 0.0, 1.0)
    turned = _product(attitude, turn)
    length = norm(turned)
    return tuple(part / length for part in turned), navigation().ut_angle_of(across, x), axis_body


def slew_towards(
    thrust_rtn: Vector, attitude: Vector, earliest_s: float, slot_s: float, craft: Spacecraft
) -> Slew:
    """The least turn from an attitude, settled when a slot starts. It is as gentle as the time
    allows, up to that of the longest turn. With too little time, it ends late."""
    turned, angle_rad, axis_body = point(attitude, thrust_rtn)
    start_s = max(earliest_s, slot_s - craft.settling_s - craft.slew_s)
    end_s = max(slot_s - craft.settling_s, start_s + craft.turn_s(angle_rad) - ROUNDING_S)
    span_s, accel = max(end_s - start_s, 1e-9), craft.max_slew_acceleration_rad_s2
    # The root of angle = rate * (span - rate / accel), in the form that does not cancel.
    cruise_s = math.sqrt(max(span_s * span_s - 4 * angle_rad / accel, 0.0))
    rate_rad_s = min(2 * angle_rad / (span_s + cruise_s), craft.max_slew_rate_rad_s)
    accel = accel if accel < math.inf and angle_rad else 0.0
    return Slew(start_s, max(end_s, start_s), turned, angle_rad, rate_rad_s, accel, axis_body)
