"""Parameters and legs that the ground changes in flight."""

import math
from dataclasses import replace

import pytest

from flight import EventKind, FlightApp, Leg
from flight.config.parameters import TUNABLE
from flight.messages import Hold, NewLegs, NewTarget, SetParameter
from ground_sim.mission.mission import load_mission
from tests.approvals import operated
from tests.flight.faults import app_after, fault, of_kind, with_faults
from tests.helpers import flown

HELIX, BOX = (0, 0, 0, 300, 0, 300), (20, 100, 20, 20, 20, 20)


@pytest.fixture(scope="module")
def approach():
    return flown("approach", "schedule={duration_orbits=10}")


def told(run, telecommand):
    app = app_after(9, run)
    events = app.step(replace(run.cycles[9].measurement, telecommands=(telecommand,))).events
    return app, next(event for event in events if event.kind.startswith("telecommand"))


@pytest.mark.parametrize(
    ("telecommand", "cause"),
    [
        (SetParameter("mass", 1), "no tunable parameter has that name"),
        (SetParameter("thrust_reserve", 3), "thrust_reserve = 3.0: use 0 to 1"),
        (SetParameter("approval_s", math.nan), "approval_s = nan"),
        (SetParameter(None, "1"), "no tunable parameter"),
        (SetParameter("keep_out_margin_m", 1e7), "use 0 to 1e+06"),
        (NewTarget((0.0,) * 6), "it comes within 0 m of the chief"),
        (NewLegs(()), "give 1 to 100 legs"),
        (NewLegs((Leg(9e4, HELIX), Leg(8e4))), "legs[1] does not end after the one before"),
        (NewLegs((Leg(9e4, HELIX), Leg(1e5, (0, 100, 0, 0, 0, 0)))), "legs[1] comes within 100 m"),
        (NewLegs((Leg(9e4, HELIX), Leg(1e5, (0, 0, 0, 3e6, 0, 0)))), "legs[1] has a roe_m that"),
        (NewLegs((Leg(9e4, HELIX), Leg(1e9, box_m=BOX))), "legs[1] ends too late"),
        (NewLegs((Leg(9e4, HELIX, BOX),)), "would be outside its box"),
        (NewLegs((Leg(6e3, HELIX),)), "NewLegs: "),
    ],
)
def test_a_refused_load_changes_nothing(approach, telecommand, cause):
    app, event = told(approach, telecommand)
    assert event.kind is EventKind.TELECOMMAND_REFUSED and cause in event.detail
    plain = app_after(10, approach)
    assert (app.legs, app.parameters, app.plan) == (plain.legs, plain.parameters, plain.plan)


def test_what_the_deployed_kernel_cannot_fly_is_refused(nominal):
    assert "cannot fly" in told(nominal, NewLegs((Leg(9e4), Leg(2e5, box_m=BOX))))[1].detail
    assert "without a keep-out" in told(nominal, SetParameter("keep_out_margin_m", 9))[1].detail
    assert (
        "lacks passive safety" in told(flown("fly-by"), SetParameter("approval_s", 600))[1].detail
    )


@pytest.mark.parametrize("name", TUNABLE)
def test_each_parameter_is_read_back_and_survives_a_reboot(approach, name):
    app, event = told(approach, SetParameter(name, 0.5))
    assert event.kind is EventKind.TELECOMMAND_ACCEPTED
    rebooted = FlightApp.restore(app.checkpoint(), approach.mission.kernel)
    assert rebooted.parameters == app_after(0, approach).parameters | {name: 0.5}
    assert rebooted.step(approach.cycles[10].measurement) == app.step(
        approach.cycles[10].measurement
    )


def test_a_parameter_takes_effect():
    budget = fault("set_parameter", 1, parameter='"delta_v_budget_m_s"', value=0.2)
    assert 0.15 < with_faults(budget).delta_v_m_s <= 0.2
    approval = fault("set_parameter", 1, parameter='"approval_s"', value=2000)
    run = with_faults(approval)
    (proposed,), (begun,) = (
        of_kind(run, k) for k in (EventKind.PLAN_PROPOSED, EventKind.PLAN_BEGUN)
    )
    assert not [
        b for b in run.burns if b.end_s > proposed.time_s + 1e-6 and b.start_s < begun.time_s
    ]
    assert run.status == "ok"


@pytest.mark.parametrize("sets", [(), ("operations.approval_s=3000",)])
def test_loaded_legs_are_flown_and_judged(sets):
    transfer = f"{{roe_m = {[*HELIX]}, tolerance_m = 4, duration_orbits = 10}}"
    legs = f"[{transfer}, {{box_m = {[*BOX]}, duration_orbits = 8}}]"
    faults = fault("new_legs", 2, legs=legs), fault("reboot", 2.1)
    run = with_faults(*faults, name="approach", sets=["schedule={duration_orbits=10}", *sets])
    assert [leg.name for leg in run.legs] == ["target", "loaded[0]", "loaded[1]"]
    assert run.status == "ok" and run.legs[1].miss_m < 2 and run.legs[2].box_share < 1
    assert run.schedule.end_s == pytest.approx(20 * run.mission.period_s)
    assert "when new legs were loaded" in run.verdict.message


def test_a_parameter_counts_for_the_next_telecommand_of_its_step(approach):
    orders = SetParameter("delta_v_budget_m_s", 0.05), NewTarget(HELIX)
    app = app_after(9, approach)
    app.step(replace(approach.cycles[9].measurement, telecommands=orders))
    assert app.target_m == approach.target_m and app.counters["telecommand_accepted"] == 1


def test_a_load_without_a_tolerance_is_judged_by_the_scenarios():
    mission = load_mission("out-of-plane-fuel")
    load = NewLegs((Leg(mission.end_s, mission.config.target_m),))
    orders = iter([[load, (mission.end_s - 4000, Hold())]])
    run = operated(mission, lambda _: next(orders, None))
    assert 3 < run.terminal_error_norm_m < 50 and run.status == "missed_target"
