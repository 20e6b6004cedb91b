"""Turns the body. An attitude is a quaternion from the body to RTN."""

import math
from typing import NamedTuple

from flight.config import Spacecraft
from flight.config.schedule import ROUNDING_S
from flight.kernel.libraries import navigation
from flight.messages import Slew
from flight.quaternions import (
    X_AXIS,
    about,
    angle_and_axis,
    frame_along,
    from_x_axis,
    inverse,
    product,
    rotate,
    unit,
)
from flight.vectors import Vector, norm

_LEAST_SINE = 0.02  # a direction that is nearer to the axis does not say how to roll


class Turn(NamedTuple):
    attitude: Vector  # at its end
    angle_rad: float
    axis_body: Vector


def point(attitude: Vector, direction_rtn: Vector, axis: Vector = X_AXIS) -> Turn:
    """The least turn that lays a body axis along a direction."""
    if axis != X_AXIS:
        frame = frame_along(axis)
        turned, angle_rad, turn_axis = point(product(attitude, frame), direction_rtn)
        return Turn(product(turned, inverse(frame)), angle_rad, rotate(frame, turn_axis))
    turn, angle_rad, axis_body = from_x_axis(rotate(inverse(attitude), direction_rtn))
    return Turn(unit(product(attitude, turn)), angle_rad, axis_body)


def rolled(attitude: Vector, axis: Vector, second_axis: Vector, direction_rtn: Vector) -> Vector:
    """About a body axis, until a second one is as near as it can be to a unit direction."""
    to_frame = inverse(frame_along(axis))
    _, y, z = rotate(to_frame, second_axis)
    _, to_y, to_z = rotate(product(to_frame, inverse(attitude)), direction_rtn)
    if norm((to_y, to_z)) < _LEAST_SINE:
        return attitude
    roll_rad = navigation().ut_angle_of(y * to_z - z * to_y, y * to_y + z * to_z)
    return unit(product(attitude, about(unit(axis), roll_rad)))


def turn_between(attitude: Vector, turned: Vector) -> Turn:
    return Turn(turned, *angle_and_axis(product(inverse(attitude), turned)))


def slew_before(turn: Turn, earliest_s: float, slot_s: float, craft: Spacecraft) -> Slew:
    """It is settled when a slot starts, and as gentle as the time allows, up to that of the longest
    turn. With too little time, it ends late."""
    start_s = max(earliest_s, slot_s - craft.settling_s - craft.slew_s)
    return slew_within(turn, start_s, slot_s - craft.settling_s, craft)


def slew_within(turn: Turn, start_s: float, end_s: float, craft: Spacecraft) -> Slew:
    """Or else as soon as the body can make it."""
    turned, angle_rad, axis_body = turn
    end_s = max(end_s, start_s + craft.turn_s(angle_rad) - ROUNDING_S)
    span_s, accel = max(end_s - start_s, 1e-9), craft.max_slew_acceleration_rad_s2
    # The root of angle = rate * (span - rate / accel), in the form that does not cancel.
    cruise_s = math.sqrt(max(span_s * span_s - 4 * angle_rad / accel, 0.0))
    rate_rad_s = min(2 * angle_rad / (span_s + cruise_s), craft.max_slew_rate_rad_s)
    accel = accel if accel < math.inf and angle_rad else 0.0
    return Slew(start_s, max(end_s, start_s), turned, angle_rad, rate_rad_s, accel, axis_body)
