from dataclasses import replace

import numpy as np
import pytest

from ground_sim import load_scenario, plan
from ground_sim.results import passive_safety
from ground_sim.truth.trajectory import positions_at
from tests.helpers import flown, formation_of


def test_passive_safety_agrees_with_a_thruster_that_really_fails():
    run = flown("fly-by")
    drift = run.passive_safety[3]
    formation = formation_of(run.record.world)
    for burn in run.burns[:3]:
        formation.burn(burn.start_s, burn.end_s, burn.thrust_rtn_n)
    formation.coast(drift.time_s + 5 * run.mission.period_s)
    path = formation.trajectory
    times_s = np.arange(drift.time_s, formation.time_s, 2.0)
    offsets_m = positions_at(times_s, path.times_s, path.deputy - path.chief)
    assert drift.min_separation_m == pytest.approx(np.linalg.norm(offsets_m, axis=1).min(), abs=2.0)


def test_an_approach_at_the_very_end_of_the_horizon_agrees_with_dense_samples(monkeypatch):
    paths = flown("fly-by").failure_paths
    paths = replace(paths, horizon_s=0.3533 * paths.horizon_s)
    found = min(paths.in_the_model(), key=lambda failure: failure.distance_m)
    assert found.time_s - found.stop_s == pytest.approx(paths.horizon_s, abs=2.0)
    monkeypatch.setattr(passive_safety, "_SAMPLES_AN_ORBIT", 7200)
    dense_m = min(failure.distance_m for failure in paths.in_the_model())
    assert found.distance_m == pytest.approx(dense_m, abs=0.05)


def test_the_least_cross_track_separation_follows_the_vectors():
    def least_m(roe_m):
        return (
            plan(
                load_scenario(
                    "rendezvous",
                    {"deputy.roe_m": roe_m, "target.roe_m": roe_m, "chief.i_deg": 63.43},
                )
            )
            .passive_safety[-1]
            .min_cross_track_m
        )

    assert least_m([0, 0, 0, 300, 0, 200]) == pytest.approx(200, abs=0.1)
    assert least_m([0, 0, 300, 0, 0, 200]) < 0.1
