import math
from dataclasses import replace

import numpy as np
import pytest

from flight import EventKind, Measurement
from tests.flight.faults import CASE, app_after, fault, of_kind, orbits, with_faults
from tests.helpers import NO_ERRORS, flown


@pytest.mark.parametrize("name", ["out-of-plane", "rendezvous", "fly-by", CASE])
@pytest.mark.parametrize("errors", [(), (NO_ERRORS,)])
def test_protection_is_silent_on_a_healthy_flight(name, errors):
    alarms = ("navigation", "burn", "clock", "slot")
    assert not [kind for kind in flown(name, *errors).app.counters if kind.startswith(alarms)]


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


@pytest.mark.parametrize("name", ["out-of-plane", CASE])
def test_a_missed_burn_is_noticed_and_replanned(name):
    run = with_faults(fault("missed_burn", 1.0), name=name)
    (anomaly,) = of_kind(run, EventKind.BURN_ANOMALY)
    assert anomaly.value == pytest.approx(0, abs=0.3)
    assert anomaly.time_s in [event.time_s for event in of_kind(run, EventKind.REPLANNED)]
    assert run.terminal_error_norm_m < 8


@pytest.mark.parametrize("planner", ["qp", "fuel"])
def test_a_weak_thruster_is_learnt(planner):
    weak = fault("degraded_thruster", 1, scale=0.7)
    run = with_faults(weak, sets=[f"guidance.planner={planner}", "guidance.replan_threshold_m=0"])
    within = {"qp": 0.05, "fuel": 0.02}[planner]  # qp's burns are weaker, and say less
    assert 200 / run.cycles[40].solves[0].request.mass_kg == pytest.approx(0.7, abs=within)
    assert run.terminal_error_norm_m < {"qp": 10, "fuel": 3}[planner]


@pytest.mark.parametrize("planner", ["qp", "fuel"])
def test_out_of_reach_is_said_at_once_with_the_miss(planner):
    run = with_faults(
        fault("missed_burn", 4.2), name="rendezvous", sets=[f"guidance.planner={planner}"]
    )
    warning = of_kind(run, EventKind.OUT_OF_REACH)[0]
    assert warning.time_s == of_kind(run, EventKind.BURN_ANOMALY)[0].time_s
    assert warning.value == pytest.approx(run.terminal_error_norm_m, rel=0.15)


def test_a_failed_solve_falls_back_to_the_previous_plan():
    run = with_faults(fault("solver_failure", 0.05, duration_orbits=9))
    assert len(of_kind(run, EventKind.REPLAN_FAILED)) >= 58
    first = next(s.plan for c in reversed(run.cycles) for s in c.solves if s.plan.reaches)
    commanded = [cycle.command.firing.thrust_rtn_n for cycle in run.cycles[:-1]]
    assert np.array(commanded) == pytest.approx(first.burns["thrust_rtn_n"], abs=1e-9)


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


def test_it_backs_off_when_it_can_no_longer_pass():
    sets = ["guidance.planner=qp", "schedule.duration_orbits=3", "schedule.burn_orbits=0.2"]
    sets += ["deputy.roe_m=[0, -1000, 50, 0, 0, 0]", "target.roe_m.1=1000"]
    run = with_faults(fault("missed_burn", 0.92, duration_orbits=0.6), name="fly-by", sets=sets)
    assert run.min_separation_m >= 200
    assert of_kind(run, EventKind.OUT_OF_REACH)


def test_a_manoeuvre_that_is_not_begun_warns_of_its_drift():
    run = flown("fly-by", "deputy.roe_m.0=-40", "guidance.delta_v_budget_m_s=0.01")
    assert of_kind(run, EventKind.KEEP_OUT_THREATENED)
    assert "in the sphere" in run.verdict.message
