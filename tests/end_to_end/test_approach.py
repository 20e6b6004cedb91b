"""A passively safe approach in closed loop, and under faults."""

from collections import Counter

import numpy as np
import pytest

from flight import EventKind, InputError
from ground_sim import load_scenario, run_campaign
from ground_sim.mission.mission import load_mission
from ground_sim.mission.world import flown as flown_through
from ground_sim.results.closest_approach import closest_flown_m
from tests.flight.faults import fault
from tests.helpers import assert_same_bits, flown, many, need_board, run_of, samples

RADIUS_M, HORIZON_ORBITS = 150, 5
UNASKED = "guidance.passive_safety_orbits=0"


def closest_until_m(run, burns, until_s):
    """Of those burns, flown again through the truth."""
    return closest_flown_m(flown_through(run.record.world, burns, until_s).trajectory)


def test_it_is_passively_safe_on_the_truth():
    runs = many("approach", samples(2, 500))
    delta_v_m_s = np.median([run.delta_v_m_s for run in runs])
    print(f"{delta_v_m_s:.4f} m/s, at least {min(run.after_failure_m for run in runs):.1f} m")
    assert {run.status for run in runs} == {"ok"}
    assert delta_v_m_s <= 0.39


@pytest.mark.parametrize("loss", ["degraded_thruster", "navigation_outage"])
@pytest.mark.slow
def test_no_loss_enters_the_sphere_within_the_horizon(loss):
    keys = {"scale": 0} if loss == "degraded_thruster" else {"duration_orbits": 20}
    mission = load_mission("approach", [f"faults=[{fault(loss, [0, 10], **keys)}]"])
    closest_m = []
    for seed in range(samples(2, 500 if "scale" in keys else 200)):
        run = run_of(mission, seed)
        until_s = run.incidents[0].start_s + HORIZON_ORBITS * mission.period_s
        closest_m.append(closest_until_m(run, [b for b in run.burns if b.end_s < until_s], until_s))
    print(f"at least {min(closest_m):.1f} m")
    assert min(closest_m) >= RADIUS_M


def test_a_thruster_that_recovers_seldom_leaves_an_unsafe_coast():
    """After missed burns the app takes it for weak, and asks five times as much of it."""
    missed = fault("missed_burn", samples(6.5, [0, 10]), duration_orbits=0.5)
    mission = load_mission("approach", [f"faults=[{missed}]"])
    runs = [run_of(mission, seed) for seed in range(samples(1, 200))]
    events = {(event.kind, event.detail) for run in runs for event in run.events}
    unsafe = sum(run.status == "not_passively_safe" for run in runs)
    print(f"{unsafe} of {len(runs)} are not passively safe")
    assert (EventKind.FIRING_LIMITED, "passive_safety") in events
    assert unsafe <= 0.03 * len(runs)
    assert min(run.min_separation_m for run in runs) >= RADIUS_M


def test_a_campaign_gives_the_closest_approach_after_a_failure():
    summary = run_campaign(load_scenario("approach"), 1, workers=1).summary()
    assert summary["after_failure_m"]["min"] == flown("approach").after_failure_m


@pytest.mark.slow
def test_a_search_that_diverges_still_ends():
    """With this seed, the barrier method once leaves a plan that is no number."""
    run = flown("approach", f"faults=[{fault('degraded_thruster', [0, 10], scale=0)}]", seed=158)
    assert run.min_separation_m >= RADIUS_M


@pytest.mark.parametrize("sets", [(), (UNASKED,)])
def test_the_worst_failure_is_that_of_a_thruster_that_really_stops(sets):
    run = flown("approach", *sets)
    worst = run.worst_failure
    cut = [
        b._replace(end_s=min(b.end_s, worst.stop_s)) for b in run.burns if b.start_s < worst.stop_s
    ]
    until_s = worst.stop_s + HORIZON_ORBITS * run.mission.period_s
    assert closest_until_m(run, cut, until_s) == pytest.approx(
        worst.distance_m, abs=3 if sets else 0.5
    )
    assert run.status == "ok"
    assert ("passive_safety_orbits" in run.verdict.message) == bool(sets)


def test_an_unsafe_coast_is_told_left_and_judged():
    """It creeps up from behind, and a long hold lets the drift that was safe go on."""
    sets = "deputy.roe_m.1=-2000", "target.roe_m=[0,-300,0,0,0,0]", "schedule.duration_orbits=14"
    pause = f"faults=[{fault('hold', 4)}, {fault('resume', 7)}]"
    run = flown("approach", *sets, pause, "schedule.burn_orbits=0.2")
    kinds = [event.kind for event in run.events]
    assert (
        kinds.index(EventKind.COAST_UNSAFE)
        < kinds.index(EventKind.LEAVING)
        < kinds.index(EventKind.COAST_SAFE)
    )
    assert run.status == "not_passively_safe"
    assert run.min_separation_m > RADIUS_M
    assert run.terminal_error_norm_m < 5


@pytest.mark.parametrize(
    ("sets", "key"),
    [
        ("deputy.roe_m=[-100,-4000,0,0,0,0]", "deputy"),
        ("target.roe_m=[-20,-900,0,0,0,0]", "target"),
    ],
)
def test_an_unsafe_end_is_bad_input(sets, key):
    with pytest.raises(
        InputError, match=rf"{key}.roe_m .* not passively safe.* at \d.* m after \d+ s"
    ):
        load_mission("approach", [sets])


def test_it_holds_with_chosen_times_an_on_off_thruster_and_station_keeping():
    legs = f"legs=[{{box_m=[20,100,12,12,12,12], duration_days={samples(1, 30)}}}]"
    sets = "schedule={duration_orbits=10}", "deputy.min_thrust_mN=7", "deputy.min_firing_s=20"
    run = flown("approach", *sets, legs)
    assert run.status == "ok"
    assert run.legs[1].burns
    assert run.after_failure_m >= RADIUS_M


@pytest.mark.slow
def test_the_m7_gives_the_hosts_bits():
    need_board("cortex-m7")
    coarse = samples(["schedule.burn_orbits=0.4", "schedule.duration_orbits=12"], [])
    assert_same_bits("cortex-m7", "approach", *coarse)


HARSH = [
    fault("navigation_outage", [0, 10], duration_orbits=3, probability=0.3),
    fault("navigation_outlier", [0, 10], offset_m=[0, 500, 0, 100, 0, 0], probability=0.3),
    fault("navigation_bias", [0, 10], offset_m=[0, 20, 0, 10, 0, 10], probability=0.15),
    fault("missed_burn", [0, 10], duration_orbits=0.5, probability=0.4),
    fault("degraded_thruster", [0, 10], scale=0.5, probability=0.2),
    fault("degraded_thruster", [0, 10], scale=0, probability=0.15),
    fault("solver_failure", [0, 10], duration_orbits=0.5, probability=0.3),
    fault("reboot", [0, 10], probability=0.3),
    fault("abort", [0, 10], probability=0.05),
]


@pytest.mark.slow
def test_harsh_faults_enter_only_past_the_horizon_or_with_a_lasting_bias():
    """A bias cannot be told from the truth, and this one is larger than the margin."""
    errors = "dispersions.truth.thrust_scale.sigma=0.03", "errors.pointing_arcsec=1800"
    mission = load_mission("approach", [f"faults=[{', '.join(HARSH)}]", *errors])
    statuses, entries = Counter(), []
    for seed in range(samples(3, 400)):
        run = run_of(mission, seed)
        statuses[run.status] += 1
        path = run.trajectory
        inside = np.linalg.norm((path.deputy - path.chief)[:, :3], axis=1) < RADIUS_M
        if run.min_separation_m < RADIUS_M:
            entry_s = path.times_s[inside.argmax() if inside.any() else -1]
            last_s = max([0, *(burn.end_s for burn in run.burns if burn.start_s < entry_s)])
            kinds = [
                (i.fault.kind, i.fault.scale, round(i.start_s / mission.period_s, 1))
                for i in run.incidents
            ]
            orbits = (entry_s - last_s) / mission.period_s
            print(f"seed {seed}: {orbits:.1f} orbits after the last thrust, {kinds}")
            entries += [orbits] * all(i.fault.kind != "navigation_bias" for i in run.incidents)
    print(dict(statuses))
    assert min(entries, default=np.inf) >= HORIZON_ORBITS
