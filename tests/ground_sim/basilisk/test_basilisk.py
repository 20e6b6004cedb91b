"""The independent check: another simulator's gravity, integrator, body and wheels."""

import numpy as np
import pytest

from flight import EventKind, InputError, messages
from ground_sim import flight_app, load_scenario
from ground_sim.mission.mission import load_mission
from ground_sim.mission.world import satellites
from ground_sim.truth.formation import Formation
from tests.helpers import samples

pytest.importorskip("Basilisk", reason="install unithrust[basilisk]")
from Basilisk.architecture import messaging

from ground_sim.basilisk import FlightAppModule
from ground_sim.basilisk.example import fly, fly_and_judge


@pytest.mark.slow
def test_small_wheels_fly_the_benchmark():
    runs = [fly(load_mission("small-wheels"), seed) for seed in range(samples(1, 10))]
    errors_m, delta_v_m_s, pointing_deg = np.transpose(runs)
    print(
        f"{np.median(errors_m):.2f} m, at most {max(errors_m):.2f} m and {max(pointing_deg):.3f}°"
    )
    print(f"{np.median(delta_v_m_s):.4f} m/s")
    assert np.median(errors_m) <= 1
    assert max(pointing_deg) <= 1
    assert np.median(delta_v_m_s) == pytest.approx(0.464, abs=0.003)


@pytest.mark.slow
def test_without_their_limits_in_the_scenario_they_lag():
    sets = "schedule.duration_orbits=1", "target.roe_m=[0,0,273,0,50,70]"
    assert fly(load_mission("out-of-plane-chosen", sets)).pointing_deg > 10


@pytest.mark.slow
@pytest.mark.parametrize("idle", samples([True], [False, True]))
def test_small_wheels_keep_the_pointing_rules(idle):
    sets = ["deputy.max_slew_acceleration_deg_s2=0.02", "deputy.settling_s=20"]
    mission = load_mission(
        "sun-and-tracker", sets + ['idle_attitude={axis=[0,1,0], of="sun"}'] * idle
    )
    runs = [fly_and_judge(mission, seed) for seed in range(samples(1, 10))]
    errors_m, delta_v_m_s, pointing_deg = np.transpose([run.flown for run in runs])
    array_deg, tracker_deg = np.transpose([run.rule_angles_deg for run in runs])
    print(f"{np.median(errors_m):.2f} m, at most {max(errors_m):.2f}; {np.median(delta_v_m_s):.4f}")
    print(f"{max(array_deg):.2f}°, {min(tracker_deg):.2f}°, within {max(pointing_deg):.3f}°")
    assert max(errors_m) <= 1 and max(delta_v_m_s) <= 0.455
    assert 30 < max(array_deg) <= 35 and min(tracker_deg) >= 40


def test_the_example_refuses_what_it_would_ignore():
    with pytest.raises(InputError, match="leave out faults"):
        fly(load_mission("missed-burn"))


def test_the_thrust_is_the_mean_of_each_step_and_an_abort_cuts_it():
    mission, step_s = load_mission("out-of-plane"), 7.0
    module, formation = (
        FlightAppModule(flight_app(load_scenario("out-of-plane")), step_s),
        Formation(*satellites(mission.world)),
    )
    inputs = []
    for reader, state in zip(
        (module.chiefNavInMsg, module.deputyNavInMsg),
        formation.states_at(-module.zero_s),
        strict=True,
    ):
        payload = messaging.NavTransMsgPayload(r_BN_N=state[:3], v_BN_N=state[3:])
        inputs.append(messaging.NavTransMsg().write(payload))
        reader.subscribeTo(inputs[-1])

    def thrust_n(step):
        module.UpdateState(round(step * step_s * 1e9))
        return module.thrForceOutMsg.read().thrForce[0]

    impulse_n_s = step_s * sum(map(thrust_n, range(30)))
    size_n = np.linalg.norm(module.app.command.firing.thrust_rtn_n)
    assert impulse_n_s == pytest.approx(size_n * (30 * step_s - module.zero_s))
    assert impulse_n_s > 0
    module.send(messages.Abort())
    assert thrust_n(30) == 0
    assert EventKind.TELECOMMAND_ACCEPTED in [event.kind for event in module.events]
