"""An app among its neighbours, fed by hand."""

import math
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flight import Broadcast, EventKind, FlightApp, KnownBurn, Measurement, Navigation
from flight.formation import neighbours
from flight.link.crosslink_packets import pack_message, unpack_message
from flight.messages import Intent
from ground_sim.mission.formation import mission_of
from ground_sim.scenario.formation import scenario_of
from tests.random_formations import line_of

MISSION = mission_of(scenario_of(line_of(2))).members[0]
AT_REST = Broadcast(1, 0.0, 600.0, Intent.FLYING, (0.0, 2000.0, 0.0, 0.0, 0.0, 0.0), 1.0, 1e-4)


def stepped(app, time_s, *messages):
    """The deputy stays at its start."""
    chief = MISSION.mean_chief._replace(u_rad=MISSION.request.chief.at(time_s).u_rad)
    navigation = Navigation(time_s, chief, MISSION.request.roe_m)
    command = app.step(Measurement(time_s, navigation, messages=messages))
    return {event.kind for event in command.events}


def berth_m(app):
    others = neighbours.others_of(app.config, app._state, app._state.clock_s)
    return others.neighbours["margin_m"][0]


def said(time_s, **changes):
    return replace(AT_REST, time_s=time_s, next_s=time_s + 600, **changes)


@pytest.mark.parametrize(
    ("later", "event"),
    [
        (lambda _: (), EventKind.NEIGHBOUR_SILENT),
        (lambda time_s: (said(time_s, intent=Intent.FAILED),), EventKind.NEIGHBOUR_FAILED),
        (
            lambda time_s: (said(time_s, roe_m=(0, 2000 + time_s / 10, 0, 0, 0, 0)),),
            EventKind.NEIGHBOUR_OFF_PLAN,
        ),
    ],
)
def test_a_neighbour_in_doubt_gets_a_growing_berth(later, event):
    app, events, berths_m = FlightApp(MISSION.config, MISSION.kernel), set(), []
    stepped(app, 0.0, AT_REST)
    for time_s in range(900, 8000, 900):
        events |= stepped(app, float(time_s), *later(float(time_s)))
        berths_m.append(berth_m(app))
    assert event in events
    assert berths_m == sorted(berths_m) and berths_m[0] < 20 and berths_m[-1] == pytest.approx(53)


def test_one_that_keeps_to_its_plan_gets_none():
    app = FlightApp(MISSION.config, MISSION.kernel)
    for time_s in range(0, 8000, 900):
        assert not [k for k in stepped(app, float(time_s), said(float(time_s))) if "neighbour" in k]
    assert berth_m(app) == 3


@pytest.mark.parametrize(
    "message",
    [
        replace(AT_REST, sender=7),
        replace(AT_REST, time_s=500.0),
        replace(AT_REST, roe_m=(math.nan,) * 6),
        replace(AT_REST, sigma_m=-1.0),
        replace(AT_REST, burns=(KnownBurn(9, 20, (0, 1e-3, 0)), KnownBurn(5, 8, (0, 1e-3, 0)))),
        "hello",
    ],
)
def test_a_bad_message_is_rejected(message):
    app = FlightApp(MISSION.config, MISSION.kernel)
    assert EventKind.MESSAGE_REJECTED in stepped(app, 0.0, message)
    assert neighbours.unheard(app.config, app._state) == ["B"]


NUMBERS = st.floats(-1e9, 1e9)


@given(
    st.sampled_from(Intent),
    st.tuples(*[NUMBERS] * 6),
    NUMBERS | st.just(math.inf),
    st.lists(st.builds(KnownBurn, NUMBERS, NUMBERS, st.tuples(*[NUMBERS] * 3)), max_size=32),
)
def test_a_packet_carries_the_whole_message(intent, roe_m, until_s, burns):
    message = replace(AT_REST, intent=intent, roe_m=roe_m, until_s=until_s, burns=tuple(burns))
    assert unpack_message(bytes(4) + pack_message(message)) == message
