"""Solar eclipses, against the Sun and the Moon of ERFA, second by second."""

import erfa
import numpy as np
import pytest

from ground_sim import load_scenario, simulate
from ground_sim.astro.frames import working_from_gcrf
from ground_sim.astro.offline import brahe
from ground_sim.astro.sky import moon_shadow_depth_rad
from ground_sim.astro.times import parse_epoch
from ground_sim.mission.mission import load_mission
from ground_sim.mission.world import flown
from ground_sim.truth.trajectory import positions_at
from tests.helpers import samples

ECLIPSE = {"epoch": "2024-04-08T15:30:00", "chief.i_deg": 40.0, "chief.raan_deg": 300.0}


def in_the_moons_shadow(epoch, path, times_s):
    places_m = positions_at(times_s, path.times_s, path.deputy) @ working_from_gcrf(epoch)[:3, :3]
    tt = erfa.DJM0, epoch.mjd_as_time_system(brahe.TimeSystem.TT) + times_s / 86400
    sun_m = -erfa.DAU * (erfa.plan94(*tt, 3)["p"] - erfa.moon98(*tt)["p"] / 82.3) - places_m
    moon_m = erfa.DAU * erfa.moon98(*tt)["p"] - places_m
    return erfa.sepp(sun_m, moon_m) < 6.957e8 / erfa.pm(sun_m) + 1.7374e6 / erfa.pm(moon_m)


def thrust_in_it_s(run):
    times_s = np.concatenate([np.arange(*burn[:2]) for burn in run.burns])
    return in_the_moons_shadow(parse_epoch(run.mission.world.epoch), run.trajectory, times_s).sum()


def test_the_shadow_is_total_where_and_when_nasa_has_it():
    """Its greatest eclipse of 2024-04-08 is at 25.29° N, 104.14° W, at 18:17:16 UT."""
    epoch = parse_epoch("2024-04-08T18:17:16")
    fixed_m = brahe.position_geodetic_to_ecef([-104.14, 25.29, 0.0], brahe.AngleFormat.DEGREES)
    place_m = working_from_gcrf(epoch)[:3, :3] @ brahe.position_itrf_to_gcrf(epoch, fixed_m)
    radii_rad = np.radians((958.2 + 1012.5) / 3600)  # the Sun's and the Moon's, from there
    depth_rad = moon_shadow_depth_rad(epoch, np.zeros(1), place_m)
    assert depth_rad == pytest.approx(radii_rad, abs=1.5e-4)  # less the aberration


@pytest.mark.parametrize("on_board", [False, True])
def test_no_burn_is_in_it(on_board):
    legs = {"legs": [{"box_m": [50] * 6, "duration_orbits": 1}]} if on_board else {}
    keys = ECLIPSE | legs | {"schedule.burn_orbits": 0.1, "deputy.max_thrust_mN": 18.0}
    keys |= {"schedule.duration_orbits": 5}
    assert thrust_in_it_s(simulate(load_scenario("out-of-plane-fuel", keys))) > 200
    run = simulate(
        load_scenario("out-of-plane-fuel", keys | {"schedule.no_thrust_in_eclipse": True})
    )
    assert (run.status, bool(run.mission.config.sky), thrust_in_it_s(run)) == ("ok", on_board, 0)


@pytest.mark.parametrize("seed", range(samples(2, 20)))
def test_the_windows_of_a_long_mission_hold_it_and_little_else(seed):
    rng = np.random.default_rng(seed)
    days = rng.uniform(0, samples(4, 60))
    epoch = parse_epoch("2024-04-08T12:00:00") - 86400 * days
    keys = {
        **{"epoch": str(epoch.isostring()), "schedule.no_thrust_in_eclipse": True},
        **{"chief.i_deg": rng.uniform(30, 100), "chief.raan_deg": rng.uniform(0, 360)},
        **{"legs.0.duration_days": days + 0.5, "truth.model": "j2"},
        "deputy.roe_m": [0, rng.uniform(-4e5, 4e5), 0, 0, 0, 0],
    }
    mission = load_mission("absolute-keeping", keys)
    times_s = mission.end_s - np.arange(0, 43200, 2.0)
    path = flown(mission.world, (), mission.end_s).trajectory
    shaded = in_the_moons_shadow(parse_epoch(mission.world.epoch), path, times_s)
    closed = sum((on <= times_s) & (times_s <= off) for on, off in mission.config.schedule.windows)
    assert not (shaded & (closed == 0)).any()
    assert np.sum(closed) < 1.25 * shaded.sum() + 300 + 60 * days  # in steps of 2 s


def test_thrust_in_it_is_judged_on_the_truth():
    keys = ECLIPSE | {"schedule.no_thrust_in_eclipse": True, "deputy.max_thrust_mN": 14.0}
    run = simulate(
        load_scenario("out-of-plane", keys | {"dispersions.chief.u_deg.uniform": [4, 5]})
    )
    assert run.status == "forbidden_thrust"
    assert run.forbidden_thrust_s["the Moon's shadow"] == pytest.approx(thrust_in_it_s(run), abs=6)
