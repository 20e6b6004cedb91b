"""Whole flights about eccentric, equatorial and high chiefs."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from flight import InputError, Navigation
from flight.orbit import (
    Elements,
    deputy_from_roe,
    elements_from_state,
    osculating_from_mean,
    roe_from_elements,
    state_from_elements,
)
from ground_sim import plan, save, simulate
from ground_sim.mission.mission import Mission
from ground_sim.scenario.overrides import with_overrides
from ground_sim.scenario.validate import validated
from tests.helpers import assert_same_bits, flown, many, need_board, samples
from tests.integrator import derivative
from tests.random_orbits import random_transfer

MU_M3_S2 = 3.986004418e14
LOW = [0, -5000, 0, 0, 0, 0], [0, 0, 0, 300, 0, 300], 12
HIGH = [0, -8000, 0, 0, 0, 0], [0, 0, 500, 0, 0, 800], 6
GEO = [0, -50000, 0, 0, 0, 0], [0, 0, 0, 3000, 0, 3000], 5
GTO = {"a_km": 24400, "ey": 0.72, "i_deg": 27, "raan_deg": 30, "u_deg": 180}


def transfer(chief, start_m, target_m, orbits, **keys):
    """In a key's name, two underscores stand for the dot."""
    deputy = {"roe_m": start_m, "mass_kg": 200, "max_thrust_mN": 7, "max_slew_rate_deg_s": 2}
    table = {"chief": chief, "deputy": deputy, "target": {"roe_m": target_m}}
    table["schedule"] = {"duration_orbits": orbits}
    return validated(with_overrides(table, {k.replace("__", "."): v for k, v in keys.items()}))


@pytest.mark.parametrize(
    ("chief", "mission", "least_m_s"),
    [
        ({"a_km": 7100, "ex": 0.02, "i_deg": 98}, LOW, 0.3577),
        ({"a_km": 7800, "ex": 0.07, "ey": 0.07, "i_deg": 51.6, "raan_deg": 40}, LOW, 0.3160),
        ({"a_km": 6978, "ex": 1e-4, "i_deg": 0.05}, LOW, 0.3704),
        (GTO, HIGH, 0.1080),
        ({"a_km": 26560, "ey": -0.72, "i_deg": 63.4, "raan_deg": 100}, HIGH, 0.1095),
        ({"a_km": 42164, "ex": 2e-4, "i_deg": 0.05, "raan_deg": 70}, GEO, 0.2455),
    ],
)
def test_six_orbits_cost_what_a_linear_program_finds(chief, mission, least_m_s):
    planned = plan(transfer(chief, *mission))
    run = planned.closed_loop or planned
    print(f"{planned.delta_v_m_s / least_m_s:.4f}, and {run.terminal_error_norm_m:.2f} m")
    assert planned.status == run.status == "ok"
    assert planned.delta_v_m_s == pytest.approx(least_m_s, rel=0.02)
    assert run.terminal_error_norm_m <= 3


def planned_m_s(mean, start_m, target_m, end_s):
    """With 2 N on 100 kg, and chosen times."""
    a_m, u_rad, ex, ey, *angles = osculating_from_mean(mean)
    chief = dict(zip(("u_deg", "i_deg", "raan_deg"), np.degrees([u_rad, *angles]), strict=True))
    keys = {"deputy__mass_kg": 100, "deputy__max_thrust_mN": 2000, "deputy__max_slew_rate_deg_s": 9}
    chief |= {"a_km": a_m / 1e3, "ex": ex, "ey": ey}
    found = plan(transfer(chief, [*start_m], [*target_m], end_s / mean.period_s, **keys))
    assert found.status == "ok"
    return found.delta_v_m_s


def from_the_rotating_frame(chief, rtn):
    """The relative elements of R, T and their rates, to first order as in the source."""
    rtn = 1e-3 * np.array(rtn)
    state = state_from_elements(chief)
    radial, momentum = state[:3] / np.linalg.norm(state[:3]), np.cross(state[:3], state[3:])
    axes = np.c_[radial, np.cross(momentum / np.linalg.norm(momentum), radial)]
    off_m = axes @ rtn[:2]
    off_m_s = axes @ rtn[2:] + np.cross(momentum / (state[:3] @ state[:3]), off_m)
    deputy = elements_from_state(state + np.r_[off_m, off_m_s])
    return 1e3 * np.array(roe_from_elements(chief, deputy))


@pytest.mark.parametrize(
    ("a_m", "e", "anomaly_deg", "end_s", "start", "target", "least_m_s"),
    [
        pytest.param(
            *(106_246_975.3, 0.798788, 135, 49_995),
            *((23764.7, 18309.5, 0.0418, -0.0542), (371.1, 335.12, -0.0014, 0.00155), 1.3212),
            id="SIMBOL-X",
        ),
        pytest.param(
            7011e3, 0.004, 0, 64_620, (0, -1e4, 0, 0), (0, -100, 0, 0), 0.10252, id="PRISMA"
        ),
    ],
)
def test_the_cases_of_arzelier_and_others(a_m, e, anomaly_deg, end_s, start, target, least_m_s):
    """They are for two bodies. In a polar orbit, J2 adds no drift out of the plane."""
    eccentric = 2 * np.arctan(np.sqrt((1 - e) / (1 + e)) * np.tan(np.radians(anomaly_deg) / 2))
    first = Elements(a_m, eccentric - e * np.sin(eccentric), e, 0.0, np.radians(90), 0.0)
    last = first._replace(u_rad=first.u_rad + end_s * np.sqrt(MU_M3_S2 / a_m**3))
    ends_m = from_the_rotating_frame(first, start), from_the_rotating_frame(last, target)
    found_m_s = planned_m_s(first, *ends_m, end_s)
    print(found_m_s / least_m_s)
    assert found_m_s == pytest.approx(least_m_s, rel=0.01)


def test_the_case_of_koenig_and_d_amico():
    chief = Elements(25e6, np.pi, 0.7, 0.0, np.radians(40), np.radians(358))
    found_m_s = planned_m_s(chief, (0.0,) * 6, (50, 5000, 100, 100, 0, 400), 117_990)
    print(found_m_s / 0.08060)
    assert found_m_s == pytest.approx(0.08060, rel=0.01)


def flown_again(run):
    """By SciPy, from the first states: the last two, and the least distance between them."""
    path, mass_kg = run.trajectory, run.mission.config.spacecraft.mass_kg

    def rates(time_s, both, accel_m_s2):
        return np.r_[
            derivative(time_s, both[:6], np.zeros(3)), derivative(time_s, both[6:], accel_m_s2)
        ]

    both, time_s, least_m = np.r_[path.chief[0], path.deputy[0]], 0.0, np.inf
    arcs = [arc for b in run.burns for arc in ((b.start_s, (0, 0, 0)), (b.end_s, b.thrust_rtn_n))]
    for end_s, thrust_n in [*arcs, (path.times_s[-1], (0, 0, 0))]:
        if end_s > time_s:
            options = {"rtol": 1e-12, "atol": 1e-7, "args": (np.divide(thrust_n, mass_kg),)}
            arc = solve_ivp(rates, (time_s, end_s), both, "DOP853", dense_output=True, **options)
            dense = arc.sol(np.linspace(time_s, end_s, 2 + int((end_s - time_s) / 10)))
            least_m = min(least_m, np.linalg.norm(dense[:3] - dense[6:9], axis=0).min())
            both, time_s = arc.y[:, -1], end_s
    return both[:6], both[6:], least_m


@pytest.mark.parametrize("half", [0, 1])
def test_random_missions_arrive_and_keep_out_in_another_propagator(half):
    rows = []
    for seed in range(half, samples(4, 300), 2):
        run = simulate(validated(random_transfer(seed)), seed)
        *states, least_m = flown_again(run)
        final = Navigation.from_states(0.0, *states, run.mission.config.model.equatorial)
        miss_m = np.linalg.norm(np.subtract(final.roe_m, run.target_m))
        assert least_m >= run.mission.config.guidance.keep_out_m, seed
        assert miss_m == pytest.approx(run.terminal_error_norm_m, abs=1.0), seed
        rows.append((run.status == "ok", run.delta_v_m_s / run.delta_v_limit_m_s, miss_m))
    ok, ratios, misses_m = np.transpose(rows)
    spreads = (np.percentile(x, [50, 95, 100]).round(3) for x in (ratios, misses_m))
    print(f"{ok.sum():.0f} of {len(ok)} ok; over the limit, and the miss:", *spreads)
    assert ok.mean() >= 0.99 and np.median(ratios) <= samples(1.1, 1.03)


@pytest.mark.parametrize(
    ("key", "sides"),
    [
        ("chief.ex", (0.0099, 0.0101)),
        ("chief.i_deg", (1.01, 0.99)),
        ("chief.a_km", (49990, 50010)),
    ],
)
def test_chiefs_on_either_side_of_a_switch_fly_alike(key, sides):
    chief, keys = {"a_km": 7100, "i_deg": 51.6}, {"guidance__keep_out_radius_m": 100}
    runs = [simulate(transfer(chief, *LOW, **keys, **{key: value})) for value in sides]
    assert [(r.status, r.mission.shape.any_orbit) for r in runs] == [("ok", False), ("ok", True)]
    assert runs[1].delta_v_m_s == pytest.approx(runs[0].delta_v_m_s, rel=0.02)
    assert max(run.terminal_error_norm_m for run in runs) < 1.5


def test_proba_3s_tle_serves_as_a_chief(public_data):
    chief = {"file": str(public_data / "tle" / "formations_2026-03.tle"), "object": "PROBA-3 OSC"}
    keys = {"truth__model": "full", "errors__roe_sigma_m": 1, "guidance__keep_out_radius_m": 60}
    run = simulate(transfer(chief, [0, -2000, 0, 0, 0, 0], [0, 0, 0, 400, 0, 400], 5, **keys))
    assert (run.status, run.mission.shape.any_orbit) == ("ok", True)
    assert run.mission.mean_chief.eccentricity == pytest.approx(0.8015, abs=1e-3)
    assert run.mission.period_s == pytest.approx(86400 / 1.22080846, rel=1e-3)
    assert run.terminal_error_norm_m < 10


@pytest.mark.slow
def test_a_box_holds_against_radiation_pressure_in_geo():
    """To undo all its drift of δe costs 0.054 m/s."""
    table = {
        "epoch": "2026-03-23T12:00:00Z",
        "chief": {"a_km": 42164.2, "i_deg": 3.0, "mass_kg": 3000, "area_m2": 80},
        "deputy": {"roe_m": [0, 0, 0, 2000, 0, 2000], "mass_kg": 150, "area_m2": 2.5},
        "legs": [{"box_m": [100, 1000, 300, 300, 300, 300], "duration_days": 14}],
        "errors": {"roe_sigma_m": 5},
        "truth": {"model": "full", "gravity_degree": 4},
    }
    table["deputy"] |= {"max_thrust_mN": 13, "max_slew_rate_deg_s": 1}
    runs = [simulate(validated(table), seed) for seed in range(samples(1, 20))]
    print(np.percentile([run.delta_v_m_s for run in runs], [0, 50, 100]))
    assert all(run.status == "ok" and 0.03 < run.delta_v_m_s <= 0.065 for run in runs)


def test_the_idle_attitude_follows_the_sun_through_a_perigee():
    idle = {"epoch": "2026-03-18T12:00:00Z", "idle_attitude": {"axis": [0, 0, 1], "of": "sun"}}
    run = simulate(transfer(GTO, *HIGH, **idle))
    assert run.status == "ok" and run.attitudes.availability > 0.9


@pytest.mark.parametrize("name", ["geo-approach", "eccentric-formation"])
@pytest.mark.slow
def test_the_examples_succeed(name):
    runs = many(name, samples(1, 20))
    print(np.percentile([run.delta_v_m_s for run in runs], [0, 50, 100]))
    assert {run.status for run in runs} == {"ok"}
    assert not runs[0].mission.warnings


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"chief__ey": 0.86, "chief__a_km": 60000}, "use a chief with at most 0.85"),
        ({"chief__ey": 0.735}, "the limit is 180 km"),
        ({"chief__a_km": 150000}, "keep it within 200,000 km"),
        ({"deputy__roe_m": [7e4, 0, 0, 0, 0, 0]}, "keep it within 61000 m"),
        ({"guidance__model": "near-circular"}, "cannot fly an eccentricity above 0.01"),
    ],
)
def test_what_the_model_cannot_hold_is_refused_with_the_limit(keys, cause):
    with pytest.raises(InputError, match=cause):
        simulate(transfer(GTO, *HIGH, **keys))


def test_a_deputy_has_the_same_elements_whichever_way_the_pole_points():
    """Half a turn about the x axis makes a retrograde pair prograde."""
    chief, roe_m = Elements(7e6, 1.0, 0.02, 0.01, 1e-4, 2.0), (10, 900, 50, -70, 300, 200)
    states = [state_from_elements(x) for x in (chief, deputy_from_roe(chief, roe_m, True))]
    turned = [state * np.tile([1, -1, -1], 2) for state in states]
    found_m = (Navigation.from_states(0.0, *pair, True).roe_m for pair in (states, turned))
    assert next(found_m) == pytest.approx(next(found_m), abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("board", ["cortex-m7", "cortex-m4", "leon3", "riscv64", "arm-linux"])
def test_every_target_gives_the_hosts_bits(board):
    need_board(board)
    chief = ",".join(f"{key}={value}" for key, value in GTO.items())
    sets = f"chief={{{chief}}}", "schedule.duration_orbits=3", "schedule.burn_orbits=0.1"
    assert assert_same_bits(board, "out-of-plane-fuel", *sets).status == "ok"
    assert flown("out-of-plane-fuel", *sets).mission.shape.any_orbit


def test_an_ephemeris_through_a_perigee_shows_its_burns_and_no_others(tmp_path):
    keys = {"epoch": "2026-04-10T00:00:00Z", "truth": {"model": "full", "gravity_degree": 8}}
    run = simulate(transfer(GTO, *HIGH[:2], 2, **keys, deputy__max_thrust_mN=200))
    folder, later = save(run, tmp_path), {"epoch": "2026-04-10T00:10:07Z"}
    coasting = Mission.of(transfer({"file": str(folder / "chief.oem")}, *HIGH[:2], 1.5, **later))
    assert coasting.mean_chief.a_m == pytest.approx(run.mission.mean_chief.a_m, abs=50)
    assert not coasting.world.chief.burns
    burning = Mission.of(transfer({"file": str(folder / "deputy.oem")}, *HIGH[:2], 1.5, **later))
    assert burning.world.chief.burns
