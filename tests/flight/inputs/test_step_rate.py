"""A scheduler steps the app at its own rate."""

from dataclasses import replace

import numpy as np
import pytest

from flight import EventKind, FlightApp, Measurement
from flight.config.schedule import Interval, Phase, Schedule
from ground_sim.mission.mission import load_mission
from ground_sim.simulation.record import measurement_of
from tests.flight.faults import app_after, fault, of_kind, with_faults
from tests.helpers import flown, samples
from tests.host import Host, perfect

BENCHMARK = "out-of-plane-chosen"


@pytest.mark.parametrize("step_s", samples([9, 60], [0.1, 1, 9, 10, 30, 60]))
def test_any_rate_flies_the_same_mission(step_s):
    def every_minute(host, time_s):
        due = time_s % 60 < step_s or time_s == -100
        return perfect(host, time_s) if due else Measurement(time_s, None)

    host = Host(load_mission(BENCHMARK))
    assert host.fly(every_minute, step_s) < 0.5
    assert host.app.cycles < 110
    assert not host.said(EventKind.FIRING_LIMITED) + host.said(EventKind.SLOT_SKIPPED)


@pytest.mark.parametrize("name", ["out-of-plane-fuel", "real-hardware"])
def test_a_slow_and_uneven_rate_keeps_every_limit(name):
    run = flown(name, "operations={step_s=60, step_jitter_s=20}")
    assert run.status == "ok"
    assert run.delta_v_m_s < 1.05 * flown(name).delta_v_m_s


def test_a_step_with_nothing_to_do_changes_nothing_and_calls_no_guidance(nominal):
    app, now_s = app_after(9, nominal), nominal.cycles[8].measurement.time_s
    for time_s in now_s + np.arange(1, 50) / 10:
        command = app.step(Measurement(float(time_s), None))
        assert (command.firing, command.events, app.work) == (
            nominal.cycles[8].command.firing,
            (),
            0,
        )
    assert app.step(nominal.cycles[9].measurement) == nominal.cycles[9].command


def test_navigation_that_came_between_cycles_is_used_by_the_next(nominal):
    def mid_coast(host, time_s):
        return perfect(host, time_s) if time_s % 900 == 800 else Measurement(time_s, None)

    host = Host(nominal.mission)
    assert host.fly(mid_coast, 10.0) < 0.5
    assert EventKind.NAVIGATION_LOST not in host.app.counters


def test_a_repeat_is_no_fault_and_no_news(nominal):
    app, last = app_after(9, nominal), nominal.cycles[8].measurement
    assert app.step(Measurement(last.time_s + 1, last.navigation)).events == ()
    due = app.step(Measurement(app.command.next_cycle_s, None))
    assert due.events[0].kind is EventKind.NAVIGATION_MISSING


def test_the_first_navigation_is_planned_from_at_once(nominal):
    app, first = FlightApp(nominal.mission.config, nominal.mission.kernel), nominal.cycles[0]
    assert not app.step(Measurement(first.measurement.time_s, None)).firing.on
    assert app.step(first.measurement).firing == first.command.firing


def test_a_cycle_that_is_late_loses_only_the_start_of_its_slot(nominal):
    heard, usual = nominal.cycles[9].measurement, nominal.cycles[9].command.firing
    firing = app_after(9, nominal).step(Measurement(heard.time_s + 40, heard.navigation)).firing
    assert (firing.start_s, firing.end_s) == pytest.approx((usual.start_s + 30, usual.end_s))


def test_a_host_that_answers_each_request_a_little_late_has_no_rate():
    sets = "schedule.burn_orbits=0.008", "deputy.max_slew_rate_deg_s=20", "guidance.planner=fuel"
    host = Host(load_mission("rendezvous", sets))
    for _ in range(5):
        host.app.step(perfect(host, host.app.command.next_cycle_s + 2))
    assert host.app.cycles == 5 and host.app.schedule.coast_s == 19


def test_a_gap_is_not_taken_for_the_rate():
    gaps = [fault("step_gap", at, duration_s=s) for at, s in ((1, 80), (2, 1500))]
    run = with_faults(*gaps, name=BENCHMARK, sets=["operations.step_s=1"])
    assert not of_kind(run, EventKind.COASTS_LENGTHENED)
    steps_s = [measurement_of(step).time_s for cycle in run.cycles for step in cycle.idle_steps]
    assert np.diff(steps_s).max() > 1500 and run.status == "ok"


def test_longer_coasts_come_out_of_the_slots():
    grid = Schedule.phased(1000, 100, [Phase(1000, 200)], [(500, 700)])
    assert grid.slots == ((0, 200), (300, 500), (700, 900))
    assert grid.with_longer_coasts(60, 0).slots == ((0, 200), (360, 500), (700, 900))
    chosen = replace(grid, slots=(Interval(0, 130), Interval(230, 900)), times_chosen=True)
    assert chosen.with_longer_coasts(60, 0).slots == ((0, 70), (230, 900))
    assert grid.with_longer_coasts(110, 0).slots == (Interval(0, 200), Interval(700, 900))
