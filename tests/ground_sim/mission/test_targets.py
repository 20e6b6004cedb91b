"""States in RTN and shapes, against brahe's conversion and SciPy's integrator."""

import re

import brahe
import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flight.orbit import chief_and_roe, deputy_from_roe
from ground_sim import InputError, load_scenario, plan, run_campaign, save, simulate
from ground_sim.mission.mission import Mission
from ground_sim.mission.world import satellites
from ground_sim.truth.satellite import steps
from tests.helpers import samples
from tests.integrator import coasted

CHIEFS = {
    "circular": {"a_km": 6928, "i_deg": 97.6, "u_deg": 40},
    "eccentric": {"a_km": 12000, "i_deg": 50, "ex": 0.2, "ey": -0.25, "u_deg": 70, "raan_deg": 9},
    "molniya": {"a_km": 26560, "i_deg": 63.4, "ey": -0.72, "u_deg": 100},
    "geostationary": {"a_km": 42164, "i_deg": 0, "raan_deg": 50},
    "retrograde": {"a_km": 9000, "i_deg": 180, "ex": 0.1, "raan_deg": 50},
}
CRAFT = {"mass_kg": 50, "max_thrust_mN": 20, "max_slew_rate_deg_s": 2}
BASE = {
    "chief": CHIEFS["circular"],
    "deputy": CRAFT | {"rtn_m": [0, -2000, 0]},
    "target": {"rtn_m": [0, -200, 0]},
    "schedule": {"duration_orbits": 4.3},
}


def scenario(**keys):
    return load_scenario(BASE, {key.replace("__", "."): value for key, value in keys.items()})


def in_rtn(chief, deputy):
    return np.array(brahe.state_eci_to_rtn(np.array(chief), np.array(deputy)))


def on_a_kepler_orbit(orbit, turns_rad):
    """By brahe, from the classical elements."""
    perigee = np.arctan2(orbit.ey, orbit.ex)
    fixed = orbit.a_m, orbit.eccentricity, orbit.i_rad, orbit.raan_rad, perigee
    rows = (np.array([*fixed, (orbit.u_rad - perigee + x) % (2 * np.pi)]) for x in turns_rad)
    return [brahe.state_koe_to_eci(row, brahe.AngleFormat.RADIANS) for row in rows]


def shape_m(chief, **shape):
    """One orbit of the mean motion, with the chief's inertial positions."""
    mission = Mission.of(scenario(chief=chief, deputy=CRAFT | shape))
    equatorial = mission.config.model.equatorial
    deputy = deputy_from_roe(mission.mean_chief, mission.request.roe_m, equatorial)
    turns_rad = np.linspace(0, 2 * np.pi, 4001)
    chiefs, deputies = (on_a_kepler_orbit(x, turns_rad) for x in (mission.mean_chief, deputy))
    return np.array([*map(in_rtn, chiefs, deputies)])[:, :3], np.array(chiefs)[:, :3]


@settings(max_examples=samples(30, 1000))
@given(
    st.sampled_from([*CHIEFS]),
    st.lists(st.floats(-800, 800), min_size=3, max_size=3),
    st.lists(st.floats(-0.05, 0.05), min_size=3, max_size=3),
)
def test_the_truth_starts_in_the_given_state(name, rtn_m, rtn_m_s):
    keys = {"deputy__rtn_m": rtn_m, "deputy__rtn_m_s": rtn_m_s, "chief": CHIEFS[name]}
    chief, deputy = satellites(Mission.of(scenario(**keys)).world)
    error = in_rtn(chief.state, deputy.state) - [*rtn_m, *rtn_m_s]
    assert np.abs(error[:3]).max() < 1e-3 and np.abs(error[3:]).max() < 1e-6


@pytest.mark.parametrize("name", CHIEFS)
def test_a_flight_ends_in_the_given_state_and_reports_its_true_miss(name):
    asked = np.array([40, -300, -60, 0.01, -0.02, 0.005])
    target = {"rtn_m": asked[:3], "rtn_m_s": asked[3:], "tolerance_m": 3}
    run = simulate(scenario(chief=CHIEFS[name], target=target))
    path = run.trajectory
    chief = coasted(path.chief[0], path.times_s[[0, -1]])[-1]
    assert np.abs(chief - path.chief[-1])[:3].max() < 5
    final = in_rtn(path.chief[-1], path.deputy[-1])
    summary = run.summary()
    print(
        name, "conversion, m:", np.abs(summary["terminal_error_rtn_m"] - (final - asked)[:3]).max()
    )
    assert run.status == "ok" and np.abs(final - asked)[3:].max() < 2e-3
    assert summary["terminal_error_rtn_m"] == pytest.approx((final - asked)[:3], abs=1e-6)
    assert run.table("trajectory")["t_m_s"][-1] == pytest.approx(final[4], abs=1e-9)
    assert f"T {final[1] - asked[1]:+z.2f}" in run.verdict.message


@pytest.mark.parametrize("name", ["circular", "eccentric"])
def test_a_plans_table_runs_from_the_given_start_to_the_given_end(name):
    path = plan(scenario(chief=CHIEFS[name])).table("trajectory").select("r_m", "t_m", "n_m")
    assert path.to_numpy()[[0, -1]] == pytest.approx(
        np.array([[0, -2000, 0], [0, -200, 0]]), abs=0.1
    )


def test_the_target_allows_for_the_chiefs_drag_and_burns():
    burns = [{"at_orbits": 1, "duration_s": 30, "delta_v_rtn_m_s": [0, 0.05, 0]}]
    truth = {"epoch": "2026-03-18", "truth": {"model": "full", "gravity_degree": 4}}
    run = simulate(scenario(chief__burns=burns, target__rtn_m=[100, -200, 100], **truth))
    final = in_rtn(run.trajectory.chief[-1], run.trajectory.deputy[-1])
    assert final[:3] == pytest.approx([100, -200, 100], abs=1.5)


@pytest.mark.parametrize("phase_deg", [0, 130])
@pytest.mark.parametrize("chief", [CHIEFS["geostationary"], {"a_km": 20000, "i_deg": 55}])
def test_a_projected_circle_follows_its_equations(chief, phase_deg):
    """The phase counts from the node, or from the x axis. Both lie on that axis here."""
    path_m, chiefs_m = shape_m(chief, projected_circle={"radius_m": 300, "phase_deg": phase_deg})
    angles = np.arctan2(np.hypot(*chiefs_m[:, 1:].T) * np.sign(chiefs_m[:, 1]), chiefs_m[:, 0])
    angles += np.radians(phase_deg)
    expected_m = 300 * np.c_[np.sin(angles) / 2, np.cos(angles), np.sin(angles)]
    print("circle, m:", np.abs(path_m - expected_m).max())
    assert np.abs(path_m - expected_m).max() < 0.1


@pytest.mark.parametrize("name", CHIEFS)
def test_a_shape_has_its_amplitudes_in_any_orbit(name):
    shapes = {
        (300, 400): {"helix": {"radial_m": 300, "normal_m": 400, "phase_deg": 25}},
        (250, 500): {"projected_circle": {"radius_m": 500, "phase_deg": 200}},
    }
    if "ex" in CHIEFS[name] or "ey" in CHIEFS[name]:
        shapes[100, 200] = {"helix": {"radial_m": 100, "normal_m": 200, "along_m": -600}}
    for amplitudes_m, shape in shapes.items():
        path_m = shape_m(CHIEFS[name], **shape)[0]
        found_m = np.ptp(path_m[:, ::2], axis=0) / 2
        print(name, "amplitudes, m:", np.abs(found_m - amplitudes_m).max())
        assert found_m == pytest.approx(amplitudes_m, abs=0.1)
        assert path_m[-1] == pytest.approx(path_m[0], abs=1e-3)


def test_a_helix_has_parallel_vectors_and_its_place_along_the_track():
    helix = {"radial_m": 300, "normal_m": 400, "along_m": -1500}
    target_m = Mission.of(scenario(target__helix=helix)).config.target_m
    assert target_m == pytest.approx([0, -1500, 0, 300, 0, 400], abs=0.1)


def test_a_position_that_will_not_stay_is_told_with_its_drift_and_its_cost():
    """By Clohessy and Wiltshire: 12π x an orbit, and 3 n² x of thrust."""
    result = plan(scenario(target__rtn_m=[50, 0, 0]))
    n = 2 * np.pi / result.mission.period_s
    words = result.verdict.message.split()
    assert float(words[words.index("strays") + 1]) == pytest.approx(12 * np.pi * 50, rel=0.01)
    assert float(words[words.index("take") + 1]) == pytest.approx(3 * n * n * 50 * 86400, rel=0.04)


@pytest.mark.parametrize("name", ["circular", "eccentric", "geostationary"])
def test_a_hold_point_strays_as_far_as_it_is_told(name):
    run = simulate(scenario(chief=CHIEFS[name], target__rtn_m=[0, -1500, 0]))
    times_s, path = np.linspace(0, run.mission.period_s, 200), run.trajectory
    coasts = (coasted(states[-1], times_s) for states in (path.chief, path.deputy))
    strayed_m = np.linalg.norm(
        np.array([*map(in_rtn, *coasts)])[:, :3] - [0, -1500, 0], axis=1
    ).max()
    told = re.search(r"strays (\d+) m", run.verdict.message)
    assert float(told[1]) == pytest.approx(strayed_m, rel=0.1) if told else strayed_m < 5


def test_a_box_keeps_a_hold_point():
    box = {"rtn_m": [0, -1500, 0], "box_m": [15, 40, 15, 15, 15, 15], "duration_days": 1}
    run = simulate(scenario(target__rtn_m=[0, -1500, 0], legs=[box]))
    kept = run.table("trajectory").filter(pl.col("time_s") > run.legs[1].start_s)
    assert run.status == "ok" and (kept["t_m"] + 1500).abs().max() < 60


@pytest.mark.parametrize(
    ("target", "words"),
    [
        ({"roe_m": [10, -500, 0, 0, 0, 0]}, "it drifts 94 m back in each orbit"),
        ({"projected_circle": {"radius_m": 400}}, "in a day; undoing that costs at least 0.05"),
    ],
)
def test_so_is_an_orbit_unless_a_later_leg_takes_over(target, words):
    assert words in plan(scenario(target=target)).verdict.message
    onward = [{"roe_m": [0, -900, 0, 0, 0, 0], "duration_orbits": 4}]
    assert "will not stay" not in plan(scenario(target=target, legs=onward)).verdict.message


def test_a_position_is_judged_as_a_position():
    """The app is told of an end that is a quarter of an orbit later, and keeps the orbit."""
    later = [{"kind": "new_end_time", "at_orbits": 1, "end_orbits": 4.55}]
    run = simulate(scenario(target={"rtn_m": [0, -200, 80], "tolerance_m": 5}, faults=later))
    assert run.terminal_error_norm_m < 1 and run.status == "missed_target"
    assert "in the position too" in run.verdict.message


def test_a_stored_result_keeps_the_form_that_was_given(tmp_path):
    save(plan(scenario(target__rtn_m=[0, -200, 80])), tmp_path)
    run = simulate(load_scenario(tmp_path / "summary.json", {"schedule.duration_orbits": 5.1}))
    assert run.summary()["final_rtn_m"] == pytest.approx([0, -200, 80], abs=0.5)


def test_a_state_is_dispersed_in_rtn():
    dispersed = scenario(dispersions={"deputy.rtn_m": {"sigma": [0, 0, 30]}})
    draws = run_campaign(dispersed, 2, workers=1).cases
    start_m = simulate(dispersed, case=1).summary()["initial_rtn_m"]
    assert start_m == pytest.approx([0, -2000, draws["draw:deputy.rtn_m[2]"][1]], abs=1e-3)
    assert abs(start_m[2]) > 0.1


def test_deputies_and_telecommands_take_every_form():
    circle = [{"projected_circle": {"radius_m": 300, "phase_deg": x}} for x in (0, 180)]
    deputies = [
        {"name": "A", "target": circle[0]},
        {"name": "B", "helix": {"radial_m": 0, "normal_m": 9}},
    ]
    sent = [{"kind": "new_target", "at_orbits": 1, "deputy": "B", "rtn_m": [10, 300, 30]}]
    result = simulate(scenario(deputies=deputies, target=circle[1], faults=sent))
    first, second = (run.summary()["final_rtn_m"] for run in result.runs)
    assert result.status == "ok" and np.hypot(*first[1:]) == pytest.approx(300, abs=2)
    assert second == pytest.approx([10, 300, 30], abs=1)


BOX = {"box_m": [20] * 6, "duration_days": 1}
RAISE = {"chief__virtual": True, "target": {"altitude_km": 560}}


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"target": {"rtn_m": [0, 1, 0], "roe_m": [0] * 6}}, "exclude each other"),
        ({"target": {"roe_m": [0] * 6, "rtn_m_s": [0] * 3}}, "goes with rtn_m"),
        ({"target__free": ["iy"]}, "exclude each other"),
        ({"target__helix": {"radial_m": 100}}, "target.helix.normal_m is missing"),
        ({"target__rtn_m_s": [0, 7600, 0]}, "the units are m and m/s"),
        ({"deputy__rtn_m": [9000, 0, 0]}, r"deputy.rtn_m \(which gives .*beyond the linear model"),
        ({"guidance__keep_out_radius_m": 300}, r"target.rtn_m \(which gives .*smaller sphere"),
        ({"legs": [BOX | {"rtn_m": [0, -200, 60]}], "target__rtn_m": [0, -200, 60]}, "Hovering"),
        (
            RAISE | {"legs": [{"rtn_m": [0, 9, 0], "duration_days": 1}]},
            "a change of altitude comes",
        ),
        ({"dispersions": {"deputy.rtn_m": {"sigma": 1}, "deputy.roe_m": {"sigma": 1}}}, "not both"),
    ],
)
def test_what_has_no_meaning_is_refused_by_name(keys, cause):
    with pytest.raises(InputError, match=cause):
        scenario(**keys)


@pytest.mark.parametrize("name", ["circular", "eccentric", "geostationary"])
def test_a_chief_given_by_its_altitude_has_it_on_average(name):
    """The mean of the osculating semi-major axis, by vis-viva."""
    altitude_km = CHIEFS[name]["a_km"] - 6378
    mission = Mission.of(scenario(chief=CHIEFS[name], chief__altitude_km=altitude_km))
    states = coasted(satellites(mission.world)[0].state, np.linspace(0, mission.period_s, 2001))[1:]
    radii_m, speeds_m_s = (np.linalg.norm(part, axis=1) for part in np.hsplit(states, 2))
    mean_m = np.mean(1 / (2 / radii_m - speeds_m_s**2 / 3.986004418e14))
    assert mean_m - 6378137 == pytest.approx(1e3 * altitude_km, abs=30)


def test_only_an_orbit_gets_advice_to_free_an_element():
    far = {"deputy__roe_m": [0, -100e3, 0, 0, 0, 0], "schedule": {"duration_hours": 48}}
    far["chief"] = {"a_km": 6928, "i_deg": 45}
    position, orbit = (
        plan(scenario(**far, target=x)) for x in (BASE["target"], {"roe_m": [0] * 6})
    )
    assert position.mission.end_s == 48 * 3600
    assert "free = " in orbit.verdict.message and "free = " not in position.verdict.message


def test_a_hold_point_in_geo_is_told_that_sunlight_moves_it():
    chief = CHIEFS["geostationary"] | {"mass_kg": 3000, "area_m2": 10}
    full = {"epoch": "2026-06-18", "truth": {"model": "full", "gravity_degree": 2}}
    run = simulate(scenario(chief=chief, schedule={"duration_days": 1}, **full))
    pair, path = satellites(run.mission.world), run.trajectory
    for satellite, states in zip(pair, (path.chief, path.deputy), strict=True):
        satellite.time_s, satellite.state = 86400.0, states[-1]
    later = (satellite.path(steps(86400, 2 * 86400))[-1] for satellite in pair)
    moved_m = np.linalg.norm(np.subtract(chief_and_roe(*later, True)[1], run.final_roe_m))
    told = re.search(r"drift by (\d+) m in a day, with the unequal", run.verdict.message)
    assert float(told[1]) == pytest.approx(moved_m, rel=0.1)
