"""Points the one thruster. Quaternions are w, x, y, z, and turn body axes into RTN."""

import math

from flight.vectors import Vector

ALONG_TRACK: Vector = (math.sqrt(0.5), 0.0, 0.0, math.sqrt(0.5))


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


def point(attitude: Vector, direction_rtn: Vector) -> tuple[Vector, float]:
    """The nearest attitude whose +x axis lies along a direction, and the angle to it."""
    x, y, z = rotate(_inverse(attitude), direction_rtn)
    angle_rad, bearing_rad = math.atan2(math.hypot(y, z), x), math.atan2(z, y)
    cos, sin = math.cos(angle_rad / 2), math.sin(angle_rad / 2)
    turn = cos, 0.0, -sin * math.sin(bearing_rad), sin * math.cos(bearing_rad)
    turned = _product(attitude, turn)
    size = math.hypot(*turned)
    return tuple(part / size for part in turned), angle_rad
