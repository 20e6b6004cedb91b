"""Missions on which the search once lost its plan, or paid dearly for it; and random ones."""

import numpy as np
import pytest

from flight import EventKind
from ground_sim.mission.mission import load_mission
from ground_sim.simulation.closed_loop import has_a_first_plan
from tests.flight.faults import fault
from tests.helpers import ROOT, flown, many, run_of, samples
from tests.random_missions import lasting, orbits_needed, random_approach

CASES = ROOT / "tests" / "end_to_end" / "cases"


@pytest.mark.parametrize("orbits", samples([15], [12, 14, 15, 15.2, 16, 20, 25]))
def test_a_fast_drift_into_a_helix_flies_whatever_its_time(orbits):
    mission = load_mission(CASES / "fast-into-helix.toml", [f"schedule.duration_orbits={orbits}"])
    assert mission.planned().plan.reaches
    assert run_of(mission, 2027).status == "ok"


@pytest.mark.slow
@pytest.mark.parametrize("orbits", samples([11], [9, 10, 11, 12, 14, 18]))
def test_a_fast_drift_to_a_stop_short_of_the_chief_flies_whatever_its_time(orbits):
    sets = f"schedule.duration_orbits={orbits}"
    assert flown(CASES / "fast-to-a-stop.toml", sets, seed=1164).status == "ok"


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "orbits"), [(282, 5.83), (311, 3.01), (311, 3.76)])
def test_a_drift_that_is_braked_within_one_firing_clears_the_chief_sideways(seed, orbits):
    assert run_of(lasting(random_approach(seed), orbits), seed).status == "ok"


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "orbits"), [(377, 3.36), (431, 2.45)])
def test_a_way_that_is_found_only_with_less_time_is_flown(seed, orbits):
    run = run_of(lasting(random_approach(seed), orbits), seed)
    assert (EventKind.RELAXED, "early_arrival") in {(e.kind, e.detail) for e in run.events}
    assert run.status == "ok"


@pytest.mark.slow
def test_passive_safety_costs_little_more_than_the_best_plan_offline():
    """That has perfect navigation, and so no covariance margin and no reserve."""
    best_m_s = load_mission(CASES / "dear.toml").planned().plan.delta_v_m_s
    runs = many(CASES / "dear.toml", 12)
    print(best_m_s, [round(run.delta_v_m_s, 3) for run in runs])
    assert {run.status for run in runs} == {"ok"}
    assert np.median([run.delta_v_m_s for run in runs]) <= 1.1 * best_m_s < 1.42


@pytest.mark.slow
def test_a_sphere_does_not_spoil_the_arrival_from_a_long_drift():
    mission = load_mission(CASES / "long-arrival.toml")
    assert {run_of(mission, seed).status for seed in samples([26, 11, 12], range(30))} == {"ok"}


@pytest.mark.slow
def test_a_passively_safe_approach_from_600_km_flies():
    run = flown("approach", "deputy.roe_m.1=-600000", "schedule={duration_orbits=80}")
    assert run.status == "ok" and run.delta_v_m_s < 1.05 * run.delta_v_limit_m_s


@pytest.mark.slow
def test_a_thruster_that_is_believed_weak_is_tried_again():
    dead = fault("degraded_thruster", 4.0, scale=0.0, duration_orbits=2)
    on_off = "deputy.min_thrust_mN=7", "deputy.min_firing_s=120"
    run = flown("approach", *on_off, "schedule={duration_orbits=14}", f"faults=[{dead}]")
    assert EventKind.THRUSTER_RETRIED in run.counters
    assert run.status == "ok"


@pytest.mark.slow
def test_random_missions_with_a_fifth_more_time_than_they_need_arrive():
    tables = {seed: random_approach(seed) for seed in range(samples(2, 500))}
    failed, refused = {}, []
    for seed, table in tables.items():
        orbits = orbits_needed(table)
        if (status := run_of(lasting(table, 1.2 * orbits), seed).status) != "ok":
            failed[seed] = status
        elif not has_a_first_plan(lasting(table, (1.3 + seed % 5 * 0.3) * orbits), {}):
            refused.append(seed)
    print(f"{len(tables) - len(failed)} of {len(tables)} are ok", failed, refused)
    assert len(failed) <= 0.01 * len(tables)
    assert not refused, "more time has lost them their plan"
