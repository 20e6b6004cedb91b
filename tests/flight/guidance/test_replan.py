import numpy as np
import pytest

from flight import EventKind
from tests.flight.faults import fault, of_kind, with_faults
from tests.helpers import NO_ERRORS, flown


def test_the_threshold_decides_when_to_replan():
    assert flown("out-of-plane", NO_ERRORS, "guidance.replan_threshold_m=50").replans == 1
    assert flown("out-of-plane", "guidance.replan_threshold_m=0").replans == 27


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
