"""Changes of altitude, judged on the truth."""

import math
import re

import numpy as np
import pytest

from flight import FlightApp, InputError, Leg
from ground_sim import plan, run_campaign, save, simulate
from ground_sim.orbit_files import read_orbit
from ground_sim.scenario.overrides import with_overrides
from ground_sim.scenario.validate import validated
from tests.climbs import least_m_s
from tests.helpers import flown, need_board, samples
from tests.random_orbits import random_climb

MU_M3_S2, RADIUS_M = 3.986004418e14, 6378137.0
BOX = {"box_m": [100, 2000, 300, 300, 300, 300], "duration_days": 0.5}
REAL = {"chief": {"a_km": 6900.0, "i_deg": 51.6}, "deputy__roe_m": [0, -800, 0, 200, 0, 200]}
ARRAY = {"axis": [0, 0, 1], "of": "sun", "max_angle_deg": 45}


def climb(**keys):
    """From 516 to 526 km. In a key's name, two underscores stand for the dot."""
    table = {
        "epoch": "2025-06-01T00:00:00Z",
        "chief": {"virtual": True, "a_km": 6900.0, "i_deg": 51.6},
        "deputy": {"roe_m": [0] * 6, "mass_kg": 100, "max_thrust_mN": 20, "max_slew_rate_deg_s": 1},
        "target": {"altitude_km": 526},
        "schedule": {"duration_days": 1.5},
        "errors": {"roe_sigma_m": 2.0, "pointing_arcsec": 1800.0},
    }
    return validated(with_overrides(table, {k.replace("__", "."): v for k, v in keys.items()}))


def speed_change_m_s(first_km, last_km):
    first, last = (math.sqrt(MU_M3_S2 / (RADIUS_M + 1e3 * km)) for km in (first_km, last_km))
    return abs(first - last)


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"target__altitude_km": 506},
        {"schedule__no_thrust_in_eclipse": True, "schedule__duration_days": 2},
        {"schedule__burn_orbits": 0.1},
        {"deputy__min_thrust_mN": 20, "deputy__max_firing_s": 600, "deputy__max_duty": 0.4},
        {"pointing": [ARRAY], "schedule__duration_days": 3},
        {"chief__i_deg": 180.0, "target__altitude_km": 532},
        {"processor": {}},
        REAL | {"guidance__keep_out_radius_m": 100, "guidance__passive_safety_orbits": 3},
    ],
    ids=lambda keys: "-".join(keys)[:40],
)
def test_it_costs_the_change_of_circular_speed_at_full_thrust(keys):
    summary = simulate(scenario := climb(**keys)).summary()
    altitude_km, (leg,) = summary["altitude_km"], summary["legs"]
    least_m_s = speed_change_m_s(altitude_km["start"], altitude_km["end"])
    assert summary["status"] == "ok"
    assert altitude_km["end"] == pytest.approx(scenario.target.altitude_km, abs=0.1)
    assert altitude_km["least"] == pytest.approx(min(altitude_km.values()), abs=0.05)
    assert 0.999 * least_m_s <= summary["delta_v_m_s"] <= 1.03 * least_m_s
    assert summary["thruster_hours"] <= 1.03 * least_m_s * 100 / 0.02 / 3600
    assert leg["eccentricity"]["end"] == pytest.approx(leg["eccentricity"]["start"], abs=5e-5)


def test_an_eccentric_orbit_keeps_its_shape():
    """The least is half at each apse: n η Δa / 2."""
    chief = {"virtual": True, "a_km": 24500.0, "i_deg": 7.0, "ex": 0.72}
    run = simulate(climb(chief=chief, target__altitude_km=18145, schedule__duration_days=8))
    start, end, _ = run.legs[0].climb
    least_m_s = speed_change_m_s(start.altitude_m / 1e3, 18145) * math.sqrt(1 - 0.719**2)
    assert run.status == "ok" and least_m_s <= run.delta_v_m_s <= 1.05 * least_m_s
    assert end.eccentricity == pytest.approx(start.eccentricity, abs=2e-5)


def test_a_relative_raise_of_40_km_in_eclipses():
    """A linear program with continuous steering needs 21.94 m/s."""
    keys = {"chief": {"virtual": True, "a_km": 6928, "i_deg": 97.5}, "errors": {}}
    keys |= {"epoch": "2026-03-18T12:00:00Z", "deputy__roe_m": [-19900, 0, 0, 0, 0, 0]}
    keys |= {"deputy__mass_kg": 150, "deputy__max_thrust_mN": 13}
    keys["target"] = {"roe_m": [19900, 0, 0, 0, 0, 0], "free": ["lambda", "iy"], "tolerance_m": 100}
    run = simulate(climb(**keys, schedule={"duration_days": 10, "no_thrust_in_eclipse": True}))
    print(run.delta_v_m_s)
    assert run.status == "ok" and 21.8 < run.delta_v_m_s <= 22.6


@pytest.mark.parametrize("half", [0, 1])
@pytest.mark.slow
def test_random_changes_cost_little_more_than_the_least_with_drag(half):
    ratios, misses_m = [], []
    for seed in samples([[19], [6]][half], range(half, 60, 2)):
        run = simulate(validated(random_climb(seed)), seed)
        assert run.status == "ok", seed
        ratios.append(run.delta_v_m_s / least_m_s(run))
        misses_m.append(run.terminal_error_norm_m)
    print(*(np.percentile(values, [0, 50, 100]).round(3) for values in (ratios, misses_m)))
    assert min(ratios) > 0.98 and max(ratios) <= 1.03


def test_a_lowering_that_drag_helps_spends_less():
    air = {"model": "full", "gravity_degree": 2, "f107": 150, "ap": 10}
    low = {"chief__a_km": 6700.0, "target__altitude_km": 306, "deputy__area_m2": 2}
    run = simulate(climb(**low, truth=air, schedule__duration_days=3))
    assert (run.status, run.delta_v_limit_m_s) == ("ok", None)
    assert run.delta_v_m_s < 0.6 * speed_change_m_s(run.altitudes.figures_km["start"], 306)


def test_the_mass_falls_as_the_rocket_equation_says():
    run = simulate(climb(deputy__specific_impulse_s=20))
    left_kg = 100 * math.exp(-run.delta_v_m_s / (9.80665 * 20))
    assert run.status == "ok" and run.summary()["final_mass_kg"] == pytest.approx(left_kg)
    assert run.usage.propellant_kg == pytest.approx(100 - left_kg, rel=1e-4)


def test_every_run_reports_its_altitude():
    """The mean semi-major axis of the paper's chief is 9.3 km under the osculating one."""
    altitude_km = flown("out-of-plane-fuel").summary()["altitude_km"]
    ripple_km = 1.5 * 1.08263e-3 * 6378.137**2 / 6828 * math.sin(math.radians(78)) ** 2
    assert altitude_km == pytest.approx(dict.fromkeys(altitude_km, 449.863 - ripple_km), abs=0.1)


@pytest.fixture(scope="module")
def life():
    later = [{"roe_m": [0, 1000, 0, 0, 0, 0], "duration_days": 0.5}, BOX]
    return simulate(climb(legs=[*later, {"altitude_km": 520, "duration_days": 1}]))


def test_the_next_leg_goes_on_from_the_orbit_that_was_reached(life):
    raised, moved, kept, lowered = life.legs
    assert life.status == "ok" and moved.miss_m < 3 and moved.delta_v_m_s < 0.03
    assert moved.start_m == pytest.approx((0,) * 6, abs=1e-3) and kept.box_share < 0.2
    assert lowered.climb.start.altitude_m == pytest.approx(raised.climb.end.altitude_m, abs=5)


def test_the_report_and_the_exports_show_it(life, tmp_path):
    folder = save(life, tmp_path)
    assert "Altitude and propellant" in (folder / "report.html").read_text()
    assert (folder / "chief.oem").read_text().count("META_START") == 2
    assert read_orbit(folder / "chief.oem")


def test_a_checkpoint_within_it_goes_on_alike(life):
    app = FlightApp(life.mission.config, life.mission.kernel)
    for k, cycle in enumerate(life.cycles):
        assert app.step(cycle.measurement) == cycle.command
        if k % 9 == 0:
            app = FlightApp.restore(app.checkpoint(), life.mission.kernel)


def test_a_plan_and_a_campaign_fly_it():
    assert plan(climb()).status == "ok"
    assert run_campaign(climb(), 2, workers=1).status == "ok"


def test_it_can_be_loaded_in_flight_and_bears_faults():
    faults = [
        {
            "kind": "new_legs",
            "at_orbits": 2,
            "legs": [{"altitude_km": 524, "duration_days": 1}, BOX],
        },
        {"kind": "missed_burn", "at_orbits": 3},
        {"kind": "reboot", "at_orbits": 4},
        {"kind": "navigation_outage", "at_orbits": 5, "duration_orbits": 2},
    ]
    run = simulate(climb(target={"roe_m": [0, 500, 0, 0, 0, 0]}, faults=faults))
    assert run.status == "ok" and run.altitudes.figures_km["end"] == pytest.approx(524, abs=0.1)


@pytest.mark.parametrize(
    ("keys", "status"),
    [
        ({"schedule__duration_days": 0.15}, "infeasible"),
        ({"legs": [{"altitude_km": 546, "duration_days": 0.3}]}, "missed_target"),
    ],
)
def test_too_short_a_time_is_told_with_one_that_works(keys, status):
    verdict = simulate(climb(**keys)).verdict
    key, days = re.search(r"more time \((\S+) = ([\d.]+)\)", verdict.message).groups()
    assert verdict.status == status and float(days) < 0.9
    assert simulate(climb(**keys | {key: float(days)})).status == "ok"


def test_one_that_the_budget_does_not_cover_is_not_begun():
    run = simulate(climb(guidance__delta_v_budget_m_s=4))
    assert (run.status, run.burns) == ("over_budget", ())
    assert "The plan needs 5.4" in run.verdict.message


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"target__altitude_km": 100}, "use 186 to 193,458 km"),
        ({"target__altitude_km": 550000}, "the altitude is in kilometres"),
        ({"target": {"altitude_km": 550, "roe_m": [0] * 6}}, "exclude each other"),
        ({"target__free": ["ex"]}, "exclude each other"),
        ({"legs": [BOX | {"altitude_km": 500}]}, "exclude each other"),
        ({"guidance__planner": "qp"}, "cannot change the altitude"),
        ({"guidance__model": "near-circular"}, "cannot fly a change of altitude"),
        ({"operations": {"approval_s": 600}}, "remove operations.approval_s"),
        ({"schedule__burns_s": [[0, 100]]}, "give burn_orbits, or neither"),
        (REAL | {"legs": [BOX]}, "only a virtual chief can become"),
    ],
)
def test_what_cannot_be_flown_is_refused_by_name(keys, cause):
    with pytest.raises(InputError, match=cause):
        simulate(climb(**keys))


def test_a_leg_of_the_app_has_an_altitude_or_elements():
    assert Leg(1e5, altitude_m=5e5).spiral
    with pytest.raises(InputError, match="takes no roe_m"):
        Leg(1e5, (0.0,) * 6, altitude_m=5e5)


@pytest.mark.slow
def test_the_whole_life_example():
    run = flown("whole-life")
    print(run.verdict.message)
    assert run.status == "ok" and not run.mission.warnings
    assert run.legs[2].delta_v_m_s < speed_change_m_s(550, 350)


@pytest.mark.slow
@pytest.mark.parametrize("place", [{"target": "cortex-m7"}, {"app": "host"}], ids=str)
def test_another_computer_flies_it_with_the_same_bits(place):
    need_board("cortex-m7")
    keys = {"schedule__no_thrust_in_eclipse": True, "target__altitude_km": 519, "legs": [BOX]}
    scenario = climb(**keys, schedule__duration_days=0.6, processor={})
    there = simulate(scenario, **place)
    assert there.status == "ok" and there.burns == simulate(scenario).burns
