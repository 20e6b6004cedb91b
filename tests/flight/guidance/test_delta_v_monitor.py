"""A leg that spends several times its plan stops, and says so."""

from flight import EventKind
from tests.flight.faults import fault, of_kind, with_faults
from tests.helpers import flown, run_of
from tests.missions import helix

# The filter is told of white noise of a metre, and the navigation jumps about by kilometres.
JUMPS = [
    fault(
        "navigation_bias", 2 + 3 * k, offset_m=[0, 0, 0, 0, 600 * (-1) ** k, 0], duration_orbits=3
    )
    for k in range(6)
]
ROOMY = "schedule.duration_orbits=24", "deputy.max_thrust_mN=40", "target.roe_m.4=60"


def chasing(*faults, sets=()):
    return with_faults(
        *JUMPS, *faults, name="rendezvous", sets=[*ROOMY, "guidance.planner=qp", *sets]
    )


def test_it_stops_and_the_verdict_says_so():
    run = chasing()
    (event,) = of_kind(run, EventKind.OVERSPENT)
    planned_m_s = run.first_solve.plan.delta_v_m_s
    assert 3 * planned_m_s < run.delta_v_m_s < 3 * planned_m_s + 0.45  # one more burn
    assert run.burns[-1].end_s <= event.time_s
    assert run.status == "over_budget"
    assert f"against a plan of {planned_m_s:.3g} m/s, and it stopped there" in run.verdict.message


def test_a_reboot_does_not_start_it_again_but_resume_does():
    stopped = chasing()
    assert chasing(fault("reboot", 0, duration_orbits=24)).burns == stopped.burns
    resumed = chasing(fault("resume", 21))
    assert resumed.burns[-1].start_s > 21 * stopped.mission.period_s
    assert not of_kind(resumed, EventKind.TELECOMMAND_REFUSED)


def test_a_budget_takes_its_place():
    run = chasing(sets=["guidance.delta_v_budget_m_s=20"])
    (event,) = of_kind(run, EventKind.OVERSPENT)
    assert run.burns[-1].start_s > event.time_s
    assert "its budget let it go on" in run.verdict.message


def test_station_keeping_that_chases_its_navigation_stops_too():
    jumps = [
        {"kind": "navigation_bias", "at_days": k / 2, "duration_days": 0.5}
        | {"offset_m": [0, 0, 0, 0, 100 * (-1) ** k, 0]}
        for k in range(1, 8)
    ]
    run = run_of(helix(4, faults=jumps, deputy__max_thrust_mN=200.0))
    assert (run.status, run.counters[EventKind.OVERSPENT]) == ("over_budget", 1)


def test_neither_a_new_target_nor_a_dead_thruster_is_overspending():
    near, far = "target.roe_m=[0,0,273,0,20,70]", [0, 0, 273, 0, 350, 120]
    moved = with_faults(fault("new_target", 1, roe_m=far), sets=[near])
    assert (moved.status, moved.target_m[4]) == ("ok", 350)
    dead = flown("rendezvous", "truth.thrust_scale=0", "deputy.max_thrust_mN=70")
    assert EventKind.OVERSPENT not in moved.counters | dead.counters
