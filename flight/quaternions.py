"""Rotations, with the same bits on every computer. A quaternion is w, x, y, z."""

import math

from flight.kernel.libraries import navigation
from flight.vectors import Vector, norm

IDENTITY: Vector = (1.0, 0.0, 0.0, 0.0)
X_AXIS: Vector = (1.0, 0.0, 0.0)
Y_AXIS: Vector = (0.0, 1.0, 0.0)
Z_AXIS: Vector = (0.0, 0.0, 1.0)


def product(p: Vector, q: Vector) -> Vector:
    return (
        p[0] * q[0] - p[1] * q[1] - p[2] * q[2] - p[3] * q[3],
        p[0] * q[1] + p[1] * q[0] + p[2] * q[3] - p[3] * q[2],
        p[0] * q[2] - p[1] * q[3] + p[2] * q[0] + p[3] * q[1],
        p[0] * q[3] + p[1] * q[2] - p[2] * q[1] + p[3] * q[0],
    )


def inverse(q: Vector) -> Vector:
    return q[0], -q[1], -q[2], -q[3]


def rotate(q: Vector, vector: Vector) -> Vector:
    return product(product(q, (0.0, *vector)), inverse(q))[1:]


def unit(vector: Vector) -> Vector:
    length = norm(vector)
    return tuple(part / length for part in vector)


def about(axis: Vector, angle_rad: float) -> Vector:
    half = navigation().ut_phase_of(angle_rad / 2)
    return half.cosine, *(half.sine * part for part in axis)


def angle_and_axis(q: Vector) -> tuple[float, Vector]:
    """The shorter way round."""
    sine = math.copysign(norm(q[1:]), q[0])
    axis = tuple(part / sine for part in q[1:]) if sine else Z_AXIS
    return 2 * navigation().ut_angle_of(abs(sine), abs(q[0])), axis


def from_x_axis(direction: Vector) -> tuple[Vector, float, Vector]:
    """The least turn of the x axis to a direction: a quaternion of any length, its angle and its
    axis."""
    x, y, z = direction
    across, size = norm((y, z)), norm(direction)
    angle_rad = navigation().ut_angle_of(across, x)
    if across == 0:
        return IDENTITY if x >= 0 else (0.0, *Z_AXIS), angle_rad, Z_AXIS
    # The tangent of half the angle, in the form that does not cancel.
    cos, sin = (size + x, across) if x >= 0 else (across, size - x)
    turn = cos, 0.0, -sin * (z / across), sin * (y / across)
    return turn, angle_rad, (0.0, -z / across, y / across)


def frame_along(axis: Vector) -> Vector:
    """From a frame whose x axis is that one."""
    return unit(from_x_axis(axis)[0])
