import math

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
from ground_sim.truth.satellite import FullModel, Satellite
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
