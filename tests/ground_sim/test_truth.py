import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from flight import Navigation
from flight.messages import Firing
from ground_sim import load_scenario, plan
from ground_sim.astro.frames import working_from_gcrf
from ground_sim.astro.offline import brahe
from ground_sim.astro.times import parse_epoch
from ground_sim.scenario.load import load_mission
from ground_sim.scenario.windows import MARGIN_S
from ground_sim.truth.forces import Body
from ground_sim.truth.formation import Formation
from ground_sim.truth.satellite import FullModel, Satellite
from ground_sim.truth.trajectory import positions_at
from tests.helpers import flown


def derivative(_time_s, state, accel_rtn):
    """Written apart from the product's propagator, with its own constants."""
    position, velocity = state[:3], state[3:]
    r = np.linalg.norm(position)
    oblate = 1.5 * 1.08262668e-3 * (6378137.0 / r) ** 2 * ([1, 1, 3] - 5 * (position[2] / r) ** 2)
    normal = np.cross(position, velocity) / np.linalg.norm(np.cross(position, velocity))
    thrust = accel_rtn @ np.array([position / r, np.cross(normal, position / r), normal])
    return np.r_[velocity, -3.986004418e14 / r**3 * position * (1 + oblate) + thrust]


def fly_again(summary, role, burns):
    """The states at every second."""
    state, pieces = np.array(summary["initial_state_eci"][role]), []
    edges_s = [0, *(burn[key] for burn in burns for key in ("start_s", "end_s")), summary["end_s"]]
    for k in range(len(edges_s) - 1):
        accel = np.array(burns[k // 2]["thrust_rtn_mN"]) / 200e3 if k % 2 else np.zeros(3)
        if edges_s[k + 1] > edges_s[k]:
            arc = solve_ivp(
                derivative,
                edges_s[k : k + 2],
                state,
                "DOP853",
                args=(accel,),
                rtol=1e-12,
                atol=1e-9,
                dense_output=True,
            )
            state = arc.y[:, -1]
            if len(seconds := np.arange(math.ceil(edges_s[k]), edges_s[k + 1])):
                pieces.append(arc.sol(seconds).T)
    return np.vstack([*pieces, state])


@pytest.mark.parametrize(
    ("name", "sets"),
    [
        ("out-of-plane", ()),
        (
            "fly-by",
            ("deputy.min_thrust_mN=7", 'faults=[{kind="hold",at_s=30},{kind="resume",at_s=3000}]'),
        ),
    ],
)
def test_a_summary_flown_again_ends_where_it_says(name, sets):
    summary = flown(name, *sets, seed=3).summary()
    chief, deputy = fly_again(summary, "chief", []), fly_again(summary, "deputy", summary["burns"])
    error_m = np.subtract(
        Navigation.from_states(0, chief[-1], deputy[-1]).roe_m, summary["target_roe_m"]
    )
    print(f"flown again: {np.linalg.norm(error_m - summary['terminal_error_m']):.4f} m")
    assert np.linalg.norm(error_m - summary["terminal_error_m"]) < 0.1
    closest_m = np.linalg.norm(deputy[:, :3] - chief[:, :3], axis=1).min()
    assert summary["min_separation_m"] == pytest.approx(closest_m, abs=0.02)
    impulses = [
        np.linalg.norm(b["thrust_rtn_mN"]) * (b["end_s"] - b["start_s"]) for b in summary["burns"]
    ]
    assert summary["delta_v_m_s"] == pytest.approx(sum(impulses) / 200e3)


@pytest.mark.parametrize("i_deg", [5, 63.43, 98, 150])
def test_the_kernels_matrices_match_differences_of_the_truth(i_deg):
    start_m, thrust_n = [20, 300, 100, -100, 100, 50], (2e-3, -3e-3, 4e-3)
    mission = load_mission("rendezvous", {"chief.i_deg": i_deg, "deputy.roe_m": start_m})
    formation = Formation(mission.world)
    formation.propagate(4000.0, Firing(0.0, 4000.0, thrust_n))
    phi, psi = mission.kernel.matrices(mission.request.chief, 0.0, 4000.0)
    assert formation.settled_roe_m() == pytest.approx(phi @ start_m + psi @ thrust_n / 200, abs=1.0)


def test_passive_safety_agrees_with_a_thruster_that_really_fails():
    run = flown("fly-by")
    drift = run.passive_safety[3]
    formation = Formation(run.world)
    for burn in run.burns[:3]:
        formation.propagate(burn.end_s, Firing(burn.start_s, burn.end_s, burn.thrust_rtn_n))
    formation.propagate(drift.time_s + 5 * run.mission.period_s)
    path = formation.trajectory
    times_s = np.arange(drift.time_s, formation.time_s, 2.0)
    offsets_m = positions_at(times_s, path.times_s, path.deputy - path.chief)
    assert drift.min_separation_m == pytest.approx(np.linalg.norm(offsets_m, axis=1).min(), abs=2.0)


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


def test_each_error_has_its_own_stream_and_its_stated_size():
    def noises(*sets):
        cycles = flown("out-of-plane-fuel", *sets).cycles
        return np.array([np.subtract(c.measurement.navigation.roe_m, c.true_roe_m) for c in cycles])

    both = noises()
    assert both == pytest.approx(
        noises("errors.position_sigma_m=0", "errors.pointing_arcsec=0"), abs=1e-9
    )
    assert both.std() == pytest.approx(1.0, rel=0.15)
    run = flown("out-of-plane", "errors.pointing_arcsec=3600")
    commanded = np.array([cycle.command.firing.thrust_rtn_n for cycle in run.cycles[:-1]])
    turned = np.linalg.norm(
        [b.thrust_rtn_n for b in run.burns] - commanded, axis=1
    ) / np.linalg.norm(commanded, axis=1)
    assert np.degrees(np.sqrt(np.mean(turned**2))) == pytest.approx(math.sqrt(2 / 3), rel=0.4)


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
            return brahe.eclipse_conical(position_m, brahe.sun_position(moment)) < 1
        fixed_m = brahe.position_gcrf_to_itrf(moment, position_m)
        sight = brahe.relative_position_ecef_to_enz(
            site_m, fixed_m, brahe.EllipsoidalConversionType.GEODETIC
        )
        return brahe.position_enz_to_azel(sight, degrees)[1] > 10

    scan = np.array([blocked(epoch + t, p) for t, p in zip(times_s, positions_m, strict=True)])
    edges_s = [t for window in result.schedule.windows for t in window if 0 < t < times_s[-1]]
    assert len(edges_s) >= 4
    assert edges_s == pytest.approx(
        times_s[np.flatnonzero(np.diff(scan))] + 0.5, abs=0.6 + MARGIN_S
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


def test_the_app_estimates_the_differential_drag_and_gains_by_it():
    sets = "deputy.area_m2=3", "schedule.no_thrust_in_contact=[]"
    run, blind = (
        flown("real-mission", *sets),
        flown("real-mission", *sets, "guidance.drag_sigma_m_s2=0"),
    )
    assert run.cycles[-2].solves[0].request.drag_m_s2 == pytest.approx(
        run.mission.drag_m_s2, rel=0.2
    )
    assert run.terminal_error_norm_m < 3 < blind.terminal_error_norm_m


def test_the_full_model_burns_propellant_by_the_rocket_equation():
    run = flown("real-mission", "deputy.specific_impulse_s=20")
    assert run.formation.deputy_mass_kg == pytest.approx(
        200 * math.exp(-run.delta_v_m_s / 196.133), abs=1e-6
    )
    assert run.formation.deputy_mass_kg < 199.9


@pytest.mark.parametrize(("degree", "limit_m"), [(20, 30.0), (70, 3.0)])
def test_the_full_model_follows_grace_fo(public_data, degree, limit_m):
    epoch, errors_m = parse_epoch("2021-07-17T00:00:51.184", "TT"), []
    rotation = working_from_gcrf(epoch)
    for path in sorted(public_data.glob("gracefo/*")):
        precise = np.loadtxt(path, skiprows=29)[:474, 2:] @ rotation.T  # five orbits
        satellite = Satellite(
            precise[0], Body(600.0, 1.0, 2.3, 1.3), FullModel(epoch, degree, math.inf)
        )
        errors_m.append((satellite.path(60.0 * np.arange(1, 474)) - precise[1:])[:, :3])
    alone_m, relative_m = (
        np.linalg.norm(e, axis=1) for e in (errors_m[0], errors_m[1] - errors_m[0])
    )
    print(
        f"degree {degree}: {alone_m.max():.1f} m alone; relative {relative_m.max():.2f} m at most"
    )
    assert relative_m.max() < limit_m


def test_radiation_pressure_in_a_high_orbit_is_not_taken_for_bad_navigation():
    sets = "epoch=2025-06-01", "truth.model=full", "truth.gravity_degree=2", "chief.a_km=42164"
    run = flown("out-of-plane-fuel", *sets, "chief.area_m2=2", "schedule.duration_orbits=2")
    assert not [kind for kind in run.app.counters if kind.startswith("navigation")]
