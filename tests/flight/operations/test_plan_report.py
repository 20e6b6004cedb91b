import numpy as np
import pytest

from flight import FlightApp, Measurement
from flight.messages import Hold
from flight.quaternions import rotate
from tests.flight.faults import app_after, fault, with_faults
from tests.helpers import NO_ERRORS, flown


def test_the_plan_tells_what_a_flight_without_errors_does():
    run = flown("fly-by", NO_ERRORS)
    app = app_after(1, run)
    before, plan = app.checkpoint(), app.plan
    assert app.checkpoint() == before
    assert (plan.number, plan.status, plan.reason) == (1, "active", "first_plan")
    assert sum(firing.delta_v_m_s for firing in plan) == pytest.approx(run.delta_v_m_s, rel=0.03)
    assert plan.closest_approach_m == pytest.approx(run.min_separation_m, rel=0.1)
    assert plan.miss_m < 0.01 and plan.deadline_s is plan.envelope_m_s is None
    for firing in plan:
        direction = np.divide(firing.thrust_rtn_n, np.linalg.norm(firing.thrust_rtn_n))
        assert rotate(firing.attitude, (1, 0, 0)) == pytest.approx(direction, abs=1e-9)


def test_its_first_firing_is_the_commanded_one_and_its_closest_approach_is_a_dense_searchs(nominal):
    app, cycle = app_after(9, nominal), nominal.cycles[8]
    first, solve = app.plan[0], cycle.solves[0]
    assert (first.start_s, first.thrust_rtn_n) == (
        cycle.command.firing.start_s,
        cycle.command.firing.thrust_rtn_n,
    )
    assert first.attitude == cycle.command.slew.attitude
    times_s = np.arange(cycle.measurement.time_s, nominal.mission.end_s, 0.5)
    positions_m = nominal.mission.kernel.predict(solve.request, solve.plan.burns, times_s)[1]
    nearest_m = np.linalg.norm(positions_m, axis=1).min()
    assert app.plan.closest_approach_m == pytest.approx(nearest_m, abs=0.01)


def test_it_gives_the_reason_for_a_replan():
    run = with_faults(fault("missed_burn", 1))
    app, reasons = FlightApp(run.mission.config, run.mission.kernel), []
    for cycle in run.cycles[:20]:
        app.step(cycle.measurement)
        reasons.append(app.plan.reason)
    assert [*dict.fromkeys(reasons)] == ["first_plan", "navigation_update", "burn_anomaly"]


def test_there_is_none_before_navigation_and_a_hold_leaves_no_firing(nominal):
    assert (len(plan := app_after(0, nominal).plan), plan.status) == (0, "none")
    app = app_after(9, nominal)
    app.step(Measurement(nominal.cycles[8].measurement.time_s, None, (Hold(),)))
    assert len(app.plan) == 0 and app.plan.miss_m > 100
