import math
from dataclasses import replace

import pytest

from flight import EventKind, Measurement
from flight.messages import Hold, Resume
from tests.flight.faults import app_after


@pytest.mark.parametrize("time_s", [math.nan, None, -50.0, 1e12, 9e6])
def test_a_bad_clock_leaves_the_command_standing(nominal, time_s):
    app = app_after(9, nominal)
    command = app.step(Measurement(time_s, None, ()))
    assert [event.kind for event in command.events] == [EventKind.CLOCK_REJECTED]
    assert app.step(nominal.cycles[9].measurement) == nominal.cycles[9].command


@pytest.mark.parametrize("time_s", [math.nan, 1e6])
def test_a_bad_first_clock_does_not_end_the_manoeuvre(nominal, time_s):
    app = app_after(0, nominal)
    assert app.step(Measurement(time_s, None)).next_cycle_s == -100
    assert app.step(nominal.cycles[0].measurement) == nominal.cycles[0].command


def test_a_telecommand_under_a_bad_clock_does_not_spoil_the_budget(nominal):
    app = app_after(0, nominal)
    app.step(Measurement(math.nan, None, (Hold(),)))
    command = app.step(replace(nominal.cycles[0].measurement, telecommands=(Resume(),)))
    assert command.firing == nominal.cycles[0].command.firing and command.firing.on
