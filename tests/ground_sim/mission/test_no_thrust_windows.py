import erfa
import numpy as np
import pytest

from ground_sim import load_scenario, plan
from ground_sim.astro.frames import working_from_gcrf
from ground_sim.astro.offline import brahe
from ground_sim.astro.times import parse_epoch
from ground_sim.mission.mission import load_mission
from ground_sim.mission.no_thrust_windows import MARGIN_S
from ground_sim.truth.trajectory import positions_at
from tests.helpers import FUEL, flown


@pytest.mark.parametrize("setting", ["no_thrust_in_eclipse=false", "no_thrust_in_contact=[]"])
def test_window_edges_agree_with_a_one_second_scan(setting):
    result = plan(
        load_scenario(
            "real-mission",
            [
                f"schedule.{setting}",
                "target.roe_m.1=9000",
                "schedule.duration_orbits=6",
                "truth.model=j2",
            ],
        )
    )
    assert result.status == "ok"
    epoch, path = parse_epoch(result.mission.world.epoch), result.trajectory
    times_s = np.arange(0.0, result.schedule.end_s)
    positions_m = (
        positions_at(times_s, path.times_s, path.deputy) @ working_from_gcrf(epoch)[:3, :3]
    )
    degrees, site = brahe.AngleFormat.DEGREES, [15.4, 78.23, 0.0]
    site_m = brahe.position_geodetic_to_ecef(site, degrees)

    def blocked(moment, position_m):
        if "contact" in setting:
            return brahe.eclipse_conical(position_m, sun_m(moment, apparent=False)) < 1
        fixed_m = brahe.position_gcrf_to_itrf(moment, position_m)
        sight = brahe.relative_position_ecef_to_enz(
            site_m, fixed_m, brahe.EllipsoidalConversionType.GEODETIC
        )
        return brahe.position_enz_to_azel(sight, degrees)[1] > 10

    scan = np.array([blocked(epoch + t, p) for t, p in zip(times_s, positions_m, strict=True)])
    edges_s = [t for window in result.schedule.windows for t in window if 0 < t < times_s[-1]]
    assert len(edges_s) >= 4
    assert edges_s == pytest.approx(
        times_s[np.flatnonzero(np.diff(scan))] + 0.5, abs=1.5 + MARGIN_S
    )
    for burn in result.burns:
        assert not scan[(times_s >= burn.start_s) & (times_s <= burn.end_s)].any()


def test_utc_windows_merge_with_manual_ones():
    sets = [
        "epoch=2026-01-01T00:00:00Z",
        "schedule.no_thrust_s=[[50, 700]]",
        "schedule.no_thrust_utc=[[2026-01-01T00:10:00Z, '1 Jan 2026 00:20']]",
    ]
    (window,) = load_mission("rendezvous", sets).config.schedule.windows
    assert window == pytest.approx((50, 1200))


def sun_m(moment, apparent):
    """From the Moon's and planets' series of ERFA, which the product does not use."""
    tt = 2400000.5, moment.mjd_as_time_system(brahe.TimeSystem.TT)
    earth = erfa.plan94(*tt, 3)["p"] - erfa.moon98(*tt)["p"] / 82.3
    return -erfa.DAU * (earth - apparent * erfa.plan94(*tt, 3)["v"] * 499 / 86400)


def shadow_margins_rad(run, times_s):
    """Negative within the penumbra, for the geometric Sun or the apparent one."""
    epoch, path = parse_epoch(run.mission.world.epoch), run.trajectory
    places_m = positions_at(times_s, path.times_s, path.deputy) @ working_from_gcrf(epoch)[:3, :3]
    ends_s, margins = times_s[[0, -1]], []
    for apparent in False, True:
        ends_m = np.array([sun_m(epoch + float(t), apparent) for t in ends_s])
        to_sun_m = np.array([np.interp(times_s, ends_s, part) for part in ends_m.T]).T - places_m
        discs_rad = np.arcsin(6378137 / erfa.pm(places_m)) + 6.96e8 / erfa.pm(to_sun_m)
        margins.append(erfa.sepp(to_sun_m, -places_m) - discs_rad)
    return np.min(margins, axis=0)


def in_shadow(epoch, *sets):
    return flown(
        "out-of-plane",
        FUEL,
        f"epoch={epoch}",
        "schedule.no_thrust_in_eclipse=true",
        "target.roe_m.4=250",
        *sets,
    )


def least_margin_rad(run):
    times_s = np.concatenate([np.r_[np.arange(*burn[:2], 0.5), burn.end_s] for burn in run.burns])
    return shadow_margins_rad(run, times_s).min()


@pytest.mark.parametrize("date", ["2026-03-20", "2026-06-21", "2026-09-23", "2035-12-22"])
def test_no_burn_touches_the_penumbra_at_the_equinoxes_and_solstices(date):
    run = in_shadow(date, "guidance.planner=qp", "chief.raan_deg=40")
    assert 0 < least_margin_rad(run) < 2e-3


@pytest.mark.parametrize("raan_deg", [69.4, 69.8, 69.88])
def test_nor_where_the_orbit_only_grazes_it(raan_deg):
    sets = (
        "guidance.planner=qp",
        "chief.i_deg=90",
        "schedule.burn_orbits=0.1",
        f"chief.raan_deg={raan_deg}",
    )
    run = in_shadow("2026-03-20T15:00", *sets)
    assert -0.01 < shadow_margins_rad(run, np.arange(run.schedule.end_s)).min() < 0
    assert least_margin_rad(run) > 0


def test_a_later_end_has_its_windows_too():
    later = 'faults=[{kind="new_end_time", at_orbits=1, end_orbits=10}]'
    run = in_shadow("2026-03-20", "guidance.planner=qp", later)
    assert run.burns[-1].end_s > 9 * run.mission.period_s
    assert least_margin_rad(run) > 0


def test_thrust_in_the_true_shadow_fails_the_run():
    run = in_shadow("2026-03-20", "guidance.planner=qp", "dispersions.chief.u_deg.uniform=[1, 1.1]")
    assert least_margin_rad(run) < 0
    assert run.status == "forbidden_thrust"
    assert run.summary()["forbidden_thrust_s"] == pytest.approx(7 * 16, rel=0.2)
