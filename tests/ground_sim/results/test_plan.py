import numpy as np
import pytest

from flight import Navigation
from ground_sim import load_scenario, plan, save
from ground_sim.astro.frames import working_from_gcrf
from ground_sim.astro.times import parse_epoch
from tests.ground_sim.orbit_files.samples import state_in
from tests.helpers import FUEL

LONG_DRIFT = {
    **{"epoch": "2026-03-18T12:00", "chief.a_km": 6903, "chief.i_deg": 97.5, "chief.ex": 0.0},
    **{"deputy.mass_kg": 12, "deputy.max_thrust_mN": 3, "deputy.roe_m": [0, 2000, 0, 0, 0, 0]},
    **{"target": {"roe_m": [0, 490000, 0, 0, 0, 15000]}},
    **{"schedule.duration_orbits": 100, "schedule.burn_orbits": 0.2},
}


def test_a_plan_that_the_linear_model_gets_wrong_says_so(tmp_path):
    result = plan(load_scenario("out-of-plane-fuel", LONG_DRIFT))
    error_m = result.summary()["open_loop_error_m"]
    assert np.linalg.norm(error_m) == pytest.approx(606, abs=1)
    first_sentence = result.verdict.message.split(". ")[0]
    assert (
        f"{np.linalg.norm(error_m):.1f} m off" in first_sentence and "closed loop" in first_sentence
    )

    epoch, folder = parse_epoch(LONG_DRIFT["epoch"]), save(result, tmp_path)
    ends = (
        state_in(folder / f"{r}.oem", None, epoch + result.schedule.end_s)
        for r in ("chief", "deputy")
    )
    exported_m = Navigation.from_states(0, *(working_from_gcrf(epoch) @ end for end in ends)).roe_m
    assert np.subtract(exported_m, result.target_m) == pytest.approx(error_m, abs=0.1)


def test_a_small_error_is_only_reported():
    result = plan(load_scenario("windows-1", [FUEL, "target.tolerance_m=100"]))
    assert 0 < np.linalg.norm(result.open_loop_error_m) < 100
    assert result.verdict.message == "The plan reaches the target for 0.2546 m/s."


def test_a_plan_beyond_the_thrust_limit_says_so():
    result = plan(load_scenario("windows-1", ["deputy.max_thrust_mN=5.4"]))
    assert max(np.linalg.norm(burn.thrust_rtn_n) for burn in result.burns) > 1.04 * 5.4e-3
    assert "4.2 % more than the thrust limit" in result.verdict.message
