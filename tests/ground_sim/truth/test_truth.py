import math
from dataclasses import replace

import erfa
import numpy as np
import pytest
from scipy.integrate import solve_ivp

from flight import Navigation
from ground_sim.astro.frames import working_from_gcrf
from ground_sim.astro.times import parse_epoch
from ground_sim.mission.mission import load_mission
from ground_sim.mission.random_streams import Streams
from ground_sim.simulation.closed_loop import fly
from ground_sim.simulation.true_elements import truth_of
from ground_sim.truth.forces import Body
from ground_sim.truth.formation import ChiefArcs
from ground_sim.truth.satellite import FullModel, Satellite, steps
from tests import integrator
from tests.helpers import flown, formation_of
from tests.integrator import derivative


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
    formation = formation_of(mission.world)
    formation.burn(0.0, 4000.0, thrust_n)
    phi, psi = mission.kernel.matrices(mission.request.chief, 0.0, 4000.0)
    assert truth_of(formation).final_roe_m == pytest.approx(
        phi @ start_m + psi @ thrust_n / 200, abs=1.0
    )


def test_the_full_model_burns_propellant_by_the_rocket_equation():
    run = flown("real-mission", "deputy.specific_impulse_s=20")
    assert run.record.truth.final_mass_kg == pytest.approx(
        200 * math.exp(-run.delta_v_m_s / 196.133), abs=1e-6
    )
    assert run.record.truth.final_mass_kg < 199.9


@pytest.mark.parametrize(("degree", "limit_m"), [(20, 30.0), (70, 3.0)])
def test_the_full_model_follows_grace_fo(public_data, degree, limit_m):
    epoch, errors_m = parse_epoch("2021-07-17T00:00:51.184", "TT"), []
    rotation = working_from_gcrf(epoch)
    for path in sorted(public_data.glob("gracefo/*")):
        precise = np.loadtxt(path, skiprows=29)[:474, 2:] @ rotation.T  # five orbits
        satellite = Satellite(
            precise[0], Body(600.0, 1.0, 2.3, 1.3), FullModel(epoch, degree, math.inf)
        )
        errors_m.append((satellite.path([60.0 * k for k in range(1, 474)]) - precise[1:])[:, :3])
    alone_m, relative_m = (
        np.linalg.norm(e, axis=1) for e in (errors_m[0], errors_m[1] - errors_m[0])
    )
    print(
        f"degree {degree}: {alone_m.max():.1f} m alone; relative {relative_m.max():.2f} m at most"
    )
    assert relative_m.max() < limit_m


@pytest.mark.parametrize(
    "sets", [(), ("deputy.min_thrust_mN=7",), ("dispersions.chief.u_deg.sigma=1",)]
)
def test_the_chiefs_known_arcs_change_no_bit(sets):
    mission, known = load_mission("rendezvous", ["guidance.planner=fuel", *sets]), ChiefArcs()
    for case in range(3):
        shared, alone = (fly(mission, Streams(0, case), mission.kernel, k) for k in (known, None))
        assert shared.truth.trajectory.chief.tobytes() == alone.truth.trajectory.chief.tobytes()


def test_the_sun_the_moon_and_sunlight_move_a_high_orbit_as_erfa_says():
    """So high, the Earth's field beyond J2 does not matter."""
    epoch, body = parse_epoch("2026-06-10T00:00:00Z"), Body(100.0, 10.0, 2.2, 1.5)
    start, end_s = np.array([1.2e8, 0, 0, 0, 1822.5, 0]), 2 * 86400.0
    to_working = working_from_gcrf(epoch)[:3, :3]

    def rates(time_s, state, of_bodies, of_light):
        days, position_m = (2461201.5, (time_s + 69.2) / 86400), state[:3]
        sun_m = -erfa.DAU * to_working @ erfa.epv00(*days)[0]["p"]
        moon_m = erfa.DAU * to_working @ erfa.moon98(*days)["p"]
        accel_m_s2 = -of_light * 4.56e-6 * 0.15 * erfa.DAU**2 * _pull(sun_m - position_m)
        for mu_m3_s2, at_m in (1.32712440e20, sun_m), (4.9028e12, moon_m):
            accel_m_s2 += of_bodies * mu_m3_s2 * (_pull(at_m - position_m) - _pull(at_m))
        return integrator.derivative(time_s, state, np.zeros(3)) + np.r_[0, 0, 0, accel_m_s2]

    def expected(*shares):
        return solve_ivp(rates, (0, end_s), start, "DOP853", rtol=1e-11, args=shares).y[:3, -1]

    def found(own):
        return Satellite(start, own, FullModel(epoch, 2, 1500.0)).path(steps(0, end_s))[-1, :3]

    by_light_m = found(body) - (dark_m := found(replace(body, radiation_area_m2=0.0)))
    by_bodies_m = (unlit_m := expected(1, 0)) - expected(0, 0)
    assert np.linalg.norm(dark_m - unlit_m) < 0.01 * np.linalg.norm(by_bodies_m)
    assert by_light_m == pytest.approx(expected(1, 1) - unlit_m, abs=0.01 * abs(by_light_m).max())


def _pull(towards_m):
    return towards_m / np.linalg.norm(towards_m) ** 3
