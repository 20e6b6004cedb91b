"""Which of the plans on offer is flown, and that it says what it has given up."""

from dataclasses import replace

import pytest

from flight import EventKind, FlightApp
from flight.kernel import Plan, Status
from ground_sim.mission.mission import load_mission
from tests.helpers import FUEL, flown, run_of


def replanned_with(mission, answer):
    """The app after its first two cycles, whose second has a planner that gives `answer`."""
    cycles = run_of(mission).cycles

    class Planner:
        def plan(self, request):
            return answer(request, mission.kernel.plan(request))

    app = FlightApp(mission.config, mission.kernel)
    app.step(cycles[0].measurement)
    app = FlightApp.restore(app.checkpoint(), mission.kernel, Planner())
    app.step(cycles[1].measurement)
    return app


@pytest.mark.parametrize(
    ("orbits", "extra_m_s", "stays"), [(30, 0.5, True), (30, 0.0, False), (5, 0.5, False)]
)
def test_a_miss_that_can_be_corrected_later_does_not_justify_a_costly_plan(
    orbits, extra_m_s, stays
):
    schedule = f"schedule={{burn_orbits = 0.15, coast_s = 1200, duration_orbits = {orbits}}}"
    sets = (
        schedule,
        "deputy.min_firing_s=200",
        "deputy.max_duty=1",
        "target.roe_m=[0,-7000,0,0,0,0]",
    )

    def answer(request, plan):
        """The set in force misses by 40 m. A search of all the slots arrives, for a price."""
        if (request.slots[:, 2] == 0).any():
            return replace(plan, status=Status.BEST_EFFORT, miss_m=40.0, delta_v_m_s=0.1)
        return replace(plan, status=Status.OK, miss_m=0.0, delta_v_m_s=0.1 + extra_m_s)

    app = replanned_with(load_mission("real-hardware", [*sets, FUEL]), answer)
    assert (app.relaxation == "same_firings") == stays


@pytest.mark.parametrize(
    ("refusals", "relaxation"),
    [
        (0, "nothing"),
        (1, "no_reserve"),
        (2, "half_margin"),
        (3, "retreat"),
        (4, "tenth_margin"),
    ],
)
def test_a_blocked_replan_gives_way_in_the_order_of_the_table(refusals, relaxation):
    asked = []

    def answer(request, plan):
        asked.append(request)
        return Plan.failed(Status.NO_CLEAR_PATH) if len(asked) <= refusals else plan

    app = replanned_with(load_mission("fly-by"), answer)
    told = {(event.kind, event.detail) for event in app.command.events}
    assert (app.relaxation, len(asked)) == (relaxation, refusals + 1)
    assert ((EventKind.RELAXED, relaxation) in told) == (refusals > 1)
    assert ((EventKind.KEEP_OUT_THREATENED, "no_clear_path") in told) == (refusals > 1)


def test_what_another_planner_raises_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        replanned_with(load_mission("fly-by"), lambda request, plan: 1 / 0)


def test_a_planner_that_only_passes_requests_on_changes_no_burn():
    class Planner:
        def plan(self, request):
            return mission.kernel.plan(request)

    for name in "out-of-plane", "real-hardware", "fly-by":
        mission = load_mission(name)
        assert run_of(mission, planner=Planner()).burns == run_of(mission).burns


@pytest.mark.parametrize(("tolerance_m", "status"), [(60, "ok"), (5, "infeasible")])
def test_a_first_plan_within_the_tolerance_is_flown(tolerance_m, status):
    sets = FUEL, "deputy.max_thrust_mN=4.1", f"target.tolerance_m={tolerance_m}"
    closest = load_mission("out-of-plane", sets)
    assert closest.kernel.plan(closest.request).status is Status.INFEASIBLE
    assert flown("out-of-plane", *sets).status == status
    assert closest.planned().plan.reaches == (status == "ok")
