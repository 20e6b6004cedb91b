import math
from dataclasses import replace

import pytest

from flight import EventKind, Measurement
from flight.messages import Hold, NewEndTime, NewTarget, NewWindow, Resume
from tests.flight.faults import app_after, fault, of_kind, orbits, with_faults
from tests.helpers import many


def test_abort_cuts_the_burn_and_is_final():
    run = with_faults(fault("abort", 0.05), fault("resume", 1))
    assert run.status == "aborted"
    assert orbits(run, run.burns[-1].end_s) == pytest.approx(0.05)
    assert of_kind(run, EventKind.TELECOMMAND_REFUSED)


@pytest.mark.parametrize(
    "faults",
    [
        (fault("hold", 1.02), fault("resume", 2.02)),
        (fault("new_window", 0.96, window_orbits=[1.02, 2.02]),),
    ],
)
def test_hold_and_a_new_window_stop_the_thruster(faults):
    run = with_faults(*faults)
    spans = [(orbits(run, burn.start_s), orbits(run, burn.end_s)) for burn in run.burns]
    assert all(end <= 1.02 + 1e-9 or start >= 2.02 - 1e-9 for start, end in spans)
    assert run.status == "ok"


def test_a_new_target_and_a_later_end_are_flown():
    target_m = [0, 200, 273, 0, 700, 120]
    run = with_faults(
        fault("new_end_time", 3, end_orbits=12), fault("new_target", 3.5, roe_m=target_m)
    )
    assert orbits(run, run.trajectory.times_s[-1]) == pytest.approx(12)
    assert run.record.truth.final_roe_m == pytest.approx(target_m, abs=3)


@pytest.mark.parametrize(
    "telecommand",
    [
        NewTarget((0, 0, 273, 0, 9000, 0)),
        NewTarget((math.nan,) * 6),
        NewTarget((1, 2, 3)),
        NewWindow(9000, 8000),
        NewWindow(0, 10),
        NewWindow(0, None),
        NewTarget(None),
        NewEndTime(100),
        NewEndTime(math.nan),
        NewEndTime(3e5),
        Resume(),
        "dance",
    ],
)
def test_a_refused_telecommand_changes_nothing(nominal, telecommand):
    app, cycle = app_after(9, nominal), nominal.cycles[9]
    command = app.step(replace(cycle.measurement, telecommands=(telecommand,)))
    assert command.events[0].kind is EventKind.TELECOMMAND_REFUSED
    assert replace(command, events=command.events[1:]) == cycle.command
    assert all(app.step(later.measurement) == later.command for later in nominal.cycles[10:])


def test_a_new_target_is_refused_inside_the_sphere_and_without_navigation():
    inside = fault("new_target", 1, roe_m=[0, 150, 0, 0, 0, 0])
    run = with_faults(inside, name="fly-by")
    assert of_kind(run, EventKind.TELECOMMAND_REFUSED)
    assert (run.status, run.target_m[1]) == ("ok", 1500)
    command = app_after(0, run).step(Measurement(-100.0, None, (NewTarget(run.target_m),)))
    assert command.events[-1].kind is EventKind.TELECOMMAND_REFUSED


@pytest.mark.parametrize("planner", ["qp", "fuel"])
def test_a_window_that_leaves_no_clear_path_is_refused(planner):
    """The second is at the edge, so that the navigation's noise decides."""
    chosen = f"guidance.planner={planner}"
    hopeless, doubtful = (
        many("fly-by", seeds, chosen, f"faults=[{fault('new_window', at, window_orbits=window)}]")
        for seeds, at, window in ((1, 1, [1, 4.9]), (8, 1.2, [1.4, 2.8]))
    )
    assert of_kind(hopeless[0], EventKind.TELECOMMAND_REFUSED)
    assert min(run.min_separation_m for run in hopeless + doubtful) >= 200


def test_a_drift_into_the_sphere_is_said_at_once():
    run = with_faults(fault("hold", 0.5), name="fly-by")
    assert run.status == "keep_out_violated"
    assert orbits(run, of_kind(run, EventKind.KEEP_OUT_THREATENED)[0].time_s) == pytest.approx(0.5)
    assert orbits(run, of_kind(run, EventKind.OUT_OF_REACH)[0].time_s) < 5


def test_a_window_that_costs_the_target_is_reported_at_once():
    run = with_faults(fault("new_window", 1.02, window_orbits=[1.03, 6.5]))
    warning = of_kind(run, EventKind.OUT_OF_REACH)[0]
    assert orbits(run, warning.time_s) == pytest.approx(1.02)
    assert warning.value == pytest.approx(run.terminal_error_norm_m, rel=0.05)


def test_a_hold_is_obeyed_even_under_a_bad_clock(nominal):
    app = app_after(1, nominal)
    assert nominal.cycles[0].command.firing.on
    assert not app.step(Measurement(math.nan, None, Hold())).firing.on


@pytest.mark.parametrize(
    ("faults", "sets"),
    [
        ((fault("new_window", 1, window_orbits=[1, 6]), fault("solver_failure", 1)), ()),
        (
            (fault("new_window", 1.4, window_orbits=[2.2, 7.2]),),
            ("guidance.delta_v_budget_m_s=0.14",),
        ),
        (
            (fault("new_window", 2, window_orbits=[2, 6]),),
            ("guidance.planner=qp", "deputy.roe_m.1=1500", "target.roe_m.1=204"),
        ),
    ],
)
def test_a_window_is_refused_unless_it_is_shown_to_be_safe(faults, sets):
    assert of_kind(with_faults(*faults, name="fly-by", sets=sets), EventKind.TELECOMMAND_REFUSED)
