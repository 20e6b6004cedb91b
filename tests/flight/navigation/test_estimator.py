import math
from dataclasses import replace

import numpy as np
import pytest

from flight import EventKind
from tests.flight.faults import CASE, app_after, fault, of_kind, orbits, with_faults
from tests.helpers import NO_ERRORS, flown


@pytest.mark.parametrize("name", ["out-of-plane", "rendezvous", "fly-by", CASE])
@pytest.mark.parametrize("errors", [(), (NO_ERRORS,)])
def test_protection_is_silent_on_a_healthy_flight(name, errors):
    alarms = ("navigation", "burn", "clock", "slot")
    assert not [kind for kind in flown(name, *errors).counters if kind.startswith(alarms)]


@pytest.mark.parametrize(
    ("change", "kind"),
    [
        (lambda n: None, EventKind.NAVIGATION_MISSING),
        (lambda n: replace(n, roe_m=(math.nan, *n.roe_m[1:])), EventKind.NAVIGATION_INVALID),
        (lambda n: replace(n, chief=n.chief._replace(a_m=math.inf)), EventKind.NAVIGATION_INVALID),
        (lambda n: replace(n, chief=None), EventKind.NAVIGATION_INVALID),
        (lambda n: replace(n, roe_m=np.zeros((6, 1))), EventKind.NAVIGATION_INVALID),
        (lambda n: replace(n, time_s=n.time_s - 100), EventKind.NAVIGATION_STALE),
        (lambda n: replace(n, time_s=n.time_s + 5), EventKind.NAVIGATION_OUT_OF_ORDER),
        (lambda n: replace(n, roe_m=tuple(np.add(n.roe_m, 80))), EventKind.NAVIGATION_OUTLIER),
        (
            lambda n: replace(n, chief=n.chief._replace(u_rad=n.chief.u_rad + 1)),
            EventKind.NAVIGATION_OUTLIER,
        ),
    ],
)
def test_bad_navigation_is_rejected_for_the_prediction(nominal, change, kind):
    heard = nominal.cycles[9].measurement
    command = app_after(9, nominal).step(replace(heard, navigation=change(heard.navigation)))
    assert command.events[0].kind is kind
    assert command.firing == app_after(9, nominal).step(replace(heard, navigation=None)).firing
    assert command.firing.on


def test_a_jump_that_persists_is_accepted():
    run = with_faults(fault("navigation_bias", 2, offset_m=[0, 100, 0, 0, 0, 0]))
    assert len(of_kind(run, EventKind.NAVIGATION_OUTLIER)) == 2
    assert len(of_kind(run, EventKind.NAVIGATION_JUMP_ACCEPTED)) == 1
    assert run.terminal_error_m[1] == pytest.approx(-100, abs=3)


def test_thrust_stops_without_navigation_and_resumes():
    run = with_faults(
        fault("navigation_outage", 1, duration_orbits=1.5),
        sets=["guidance.navigation_timeout_s=2000"],
    )
    (lost,), (regained,) = (
        of_kind(run, EventKind.NAVIGATION_LOST),
        of_kind(run, EventKind.NAVIGATION_REGAINED),
    )
    assert 1.2 < orbits(run, lost.time_s) < 1.5
    assert not [burn for burn in run.burns if lost.time_s <= burn.start_s <= regained.time_s]
    assert run.status == "ok"
