import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import cumulative_trapezoid

from flight import Spacecraft
from flight.commands.attitude import point, slew_before
from flight.messages import ALONG_TRACK
from flight.quaternions import rotate


@given(st.lists(st.tuples(*[st.integers(-2, 2)] * 3).filter(any), min_size=1, max_size=6))
def test_the_thruster_is_pointed_by_the_least_turn(directions):
    attitude = ALONG_TRACK
    for direction in directions:
        unit, before = direction / np.linalg.norm(direction), rotate(attitude, (1, 0, 0))
        attitude, angle_rad, _ = point(attitude, direction)
        assert rotate(attitude, (1, 0, 0)) == pytest.approx(unit, abs=1e-12)
        assert math.cos(angle_rad) == pytest.approx(unit @ before, abs=1e-12)


def test_it_measures_then_slews_then_fires(nominal):
    for measurement, command, *_ in nominal.cycles[:-1]:
        firing, slew = command.firing, command.slew
        assert slew.start_s == pytest.approx(measurement.time_s + 10)  # the safety time
        if firing.on:
            assert firing.start_s == slew.end_s == pytest.approx(slew.start_s + 90)
            direction = firing.thrust_rtn_n / np.linalg.norm(firing.thrust_rtn_n)
            assert rotate(slew.attitude, (1, 0, 0)) == pytest.approx(direction, abs=1e-12)
            assert slew.rate_rad_s * 90 == pytest.approx(slew.angle_rad)


@given(st.floats(0.01, 3.14), st.floats(1e-4, 0.1), st.floats(0, 400))
def test_a_slews_rate_and_acceleration_add_up_to_its_turn(angle_rad, accel, lead_s):
    craft = Spacecraft(100, 0.01, 0.02, max_slew_acceleration_rad_s2=accel, settling_s=15)
    direction = 0, math.cos(angle_rad), math.sin(angle_rad)
    slew = slew_before(point(ALONG_TRACK, direction), 0.0, lead_s, craft)
    times_s = np.linspace(slew.start_s, slew.end_s, 4001)
    angles, rates, accels = np.transpose([slew.at(time_s) for time_s in times_s])
    assert rates.max() <= 0.02 and np.abs(accels).max() <= accel
    assert rates[[0, -1]] == pytest.approx(0, abs=1e-9)
    assert cumulative_trapezoid(rates, times_s) == pytest.approx(angles[1:], abs=2e-3)
    assert np.abs(np.diff(rates)).max() <= 1.001 * accel * (times_s[1] - times_s[0])
    assert angles[-1] == pytest.approx(angle_rad)
