"""A scenario flown in Basilisk, by a rigid body with three reaction wheels.

`python -m ground_sim.basilisk.example [SCENARIO] [--seeds N]`. Copy it to start your own.
"""

import argparse
import math
import tempfile
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np
from Basilisk.architecture import messaging
from Basilisk.fswAlgorithms import attTrackingError, mrpFeedback, rwMotorTorque
from Basilisk.simulation import (
    extForceTorque,
    gravityEffector,
    reactionWheelStateEffector,
    simpleNav,
    spacecraft,
)
from Basilisk.utilities import SimulationBaseClass, simIncludeRW
from scipy.spatial.transform import Rotation

from flight import FlightApp, InputError, Navigation, PointingRule
from flight.vectors import Array, less, norm
from ground_sim.astro.earth import MU_M3_S2, RADIUS_M
from ground_sim.basilisk.angles import InBurns
from ground_sim.basilisk.module import FlightAppModule, rtn_frame
from ground_sim.mission.mission import Mission, load_mission
from ground_sim.mission.random_streams import Streams
from ground_sim.mission.world import satellites
from ground_sim.scenario.truth import Truth
from ground_sim.simulation.faults import Injector
from ground_sim.simulation.sensors import Sensors
from ground_sim.truth.formation import Formation

STEP_S = 1.0
LONGEST_S = 3 * 86400.0  # every step is recorded
INERTIA_KG_M2 = np.diag([30.0, 40.0, 35.0])
WHEEL_TORQUE_N_M, WHEEL_MOMENTUM_N_M_S = 0.02, 2.0
C20 = -4.84165143790815e-4  # of EGM2008, normalised


class Flown(NamedTuple):
    error_m: float  # from the target, at the end
    delta_v_m_s: float
    pointing_deg: float  # the worst of any burn


class Judged(NamedTuple):
    flown: Flown
    rule_angles_deg: list[float]  # the worst of each pointing rule in a burn, or NaN


def fly(mission: Mission, seed: int = 0) -> Flown:
    return fly_and_judge(mission, seed).flown


def fly_and_judge(mission: Mission, seed: int = 0) -> Judged:
    _refuse_what_is_not_modelled(mission)
    streams, mass_kg = Streams(seed), mission.config.spacecraft.mass_kg
    sensor = Sensors(mission.world, streams, Injector([], mission.period_s, streams)).measure
    # The end falls on a step, and the first cycle within the first.
    steps = math.ceil((mission.end_s - mission.config.schedule.first_cycle_s) / STEP_S)
    zero_s = steps * STEP_S - mission.end_s
    module = FlightAppModule(FlightApp(mission.config, mission.kernel), STEP_S, zero_s, sensor)

    earth, states = _earth(), Formation(*satellites(mission.world)).states_at(-zero_s)
    chief, deputy = (_satellite(state, mass_kg, earth) for state in states)
    chief_nav, deputy_nav = _navigation(chief), _navigation(deputy)
    module.chiefNavInMsg.subscribeTo(chief_nav.transOutMsg)
    module.deputyNavInMsg.subscribeTo(deputy_nav.transOutMsg)
    thruster = extForceTorque.ExtForceTorque()
    thruster.cmdForceBodyInMsg.subscribeTo(module.cmdForceOutMsg)
    deputy.addDynamicEffector(thruster)
    control = AttitudeControl(deputy, deputy_nav, module)
    truth, thrust = deputy.scStateOutMsg.recorder(), module.cmdForceOutMsg.recorder()
    recorders = truth, thrust, (of_the_chief := chief.scStateOutMsg.recorder())

    simulation = SimulationBaseClass.SimBaseClass()
    simulation.CreateNewProcess("all").addTask(simulation.CreateNewTask("task", _ns(STEP_S)))
    models = chief, deputy, chief_nav, deputy_nav, module, thruster, *control.models, *recorders
    for model in models:
        simulation.AddModelToTask("task", model)
    simulation.InitializeSimulation()
    simulation.ConfigureStopTime(_ns(steps * STEP_S))
    simulation.ExecuteSimulation()

    ends = (body.scStateOutMsg.read() for body in (chief, deputy))
    first, second = ([*end.r_BN_N, *end.v_BN_N] for end in ends)
    final = Navigation.from_states(0.0, first, second, mission.config.model.equatorial)
    burns = InBurns.of(truth, of_the_chief, zero_s, list(module.firings.values()))
    flown = Flown(
        norm(less(final.roe_m, module.app.target_m, mission.legs[-1].free)),
        float(np.linalg.norm(thrust.forceRequestBody, axis=1).sum()) * STEP_S / mass_kg,
        burns.worst_pointing_deg(mission.config.spacecraft.thrust_axis),
    )
    rules = mission.config.pointing.rules
    return Judged(flown, [burns.worst_angle_deg(rule, mission.world.epoch) for rule in rules])


class AttitudeControl:
    """A wheel on each axis, under feedback, with the reference's motion fed forward."""

    def __init__(self, body: Any, navigation: Any, module: FlightAppModule) -> None:
        self._factory = simIncludeRW.rwFactory()
        sizes = {
            "u_max": WHEEL_TORQUE_N_M,
            "maxMomentum": WHEEL_MOMENTUM_N_M_S,
            "Omega_max": 6000.0,
        }
        for axis in np.eye(3).tolist():
            self._factory.create("custom", axis, **sizes)
        wheels = reactionWheelStateEffector.ReactionWheelStateEffector()
        self._factory.addToSpacecraft("wheels", wheels, body)
        vehicle = messaging.VehicleConfigMsgPayload(ISCPntB_B=INERTIA_KG_M2.ravel().tolist())
        self._vehicle = messaging.VehicleConfigMsg().write(vehicle)
        self._wheels = self._factory.getConfigMessage()

        error = attTrackingError.attTrackingError()
        error.attNavInMsg.subscribeTo(navigation.attOutMsg)
        error.attRefInMsg.subscribeTo(module.attRefOutMsg)
        feedback = mrpFeedback.mrpFeedback()
        feedback.K, feedback.P, feedback.Ki = 3.2, 10.0, -1.0  # about 0.15 rad/s, well damped
        feedback.guidInMsg.subscribeTo(error.attGuidOutMsg)
        feedback.vehConfigInMsg.subscribeTo(self._vehicle)
        feedback.rwParamsInMsg.subscribeTo(self._wheels)
        feedback.rwSpeedsInMsg.subscribeTo(wheels.rwSpeedOutMsg)
        motors = rwMotorTorque.rwMotorTorque()
        motors.controlAxes_B = np.eye(3).ravel().tolist()
        motors.vehControlInMsg.subscribeTo(feedback.cmdTorqueOutMsg)
        motors.rwParamsInMsg.subscribeTo(self._wheels)
        wheels.rwMotorCmdInMsg.subscribeTo(motors.rwMotorTorqueOutMsg)
        self.models = error, feedback, motors, wheels


def _earth() -> Any:
    """With J2, from a file of our own: Basilisk's helper for this would download one."""
    earth = gravityEffector.GravBodyData()
    earth.planetName, earth.isCentralBody = "earth", True
    earth.mu, earth.radEquator = MU_M3_S2, RADIUS_M
    with tempfile.TemporaryDirectory() as folder:
        rows = f"{RADIUS_M},{MU_M3_S2},0,2,2,1,0,0", "0,0,1,0", f"2,0,{C20},0"
        (path := Path(folder, "j2.csv")).write_text("\n".join(rows))
        earth.useSphericalHarmonicsGravityModel(str(path), 2)
    return earth


def _satellite(state_eci: Array, mass_kg: float, earth: Any) -> Any:
    """Its +x axis starts along the track, as the app assumes."""
    body, (from_rtn, orbit_rad_s) = spacecraft.Spacecraft(), rtn_frame(state_eci)
    to_inertial = Rotation.from_matrix(from_rtn) * Rotation.from_rotvec([0, 0, math.pi / 2])
    body.hub.mHub, body.hub.IHubPntBc_B = mass_kg, INERTIA_KG_M2.tolist()
    body.hub.r_CN_NInit, body.hub.v_CN_NInit = state_eci[:3].tolist(), state_eci[3:].tolist()
    body.hub.sigma_BNInit = to_inertial.as_mrp().tolist()
    body.hub.omega_BN_BInit = to_inertial.inv().apply(orbit_rad_s).tolist()
    body.gravField.addGravBody(earth)
    return body


def _navigation(body: Any) -> Any:
    navigation = simpleNav.SimpleNav()
    navigation.scStateInMsg.subscribeTo(body.scStateOutMsg)
    return navigation


def _refuse_what_is_not_modelled(mission: Mission) -> None:
    world = mission.world
    given = {
        "truth": world.truth != Truth(),
        "faults": world.faults,
        "dispersions": world.dispersions,
        "operations": world.operations,
        "navigation": world.navigation,
        "altitude_km": world.altitudes_m,
        "chief.burns": world.chief.burns,
        "conjunctions": world.conjunctions,
    }
    if keys := [key for key, present in given.items() if present]:
        raise InputError(
            f"this example has J2, a sound thruster and no ground; leave out {' and '.join(keys)}"
        )
    if mission.end_s > LONGEST_S:
        raise InputError(f"this example flies at most {LONGEST_S / 86400:g} days")


def _ns(time_s: float) -> int:
    return round(1e9 * time_s)


def _on_the_rule(rule: PointingRule, worst_deg: float) -> str:
    if math.isnan(worst_deg):
        return "it applied to no burn"
    limit_deg = math.degrees(rule.angle_rad)
    kept = worst_deg >= limit_deg if rule.keeps_out else worst_deg <= limit_deg
    return f"{'kept' if kept else 'BROKEN'}, with {worst_deg:.2f}° against {limit_deg:g}°"


def main() -> None:
    parser = argparse.ArgumentParser(
        description="Fly a scenario in Basilisk, with reaction wheels."
    )
    parser.add_argument("scenario", nargs="?", default="small-wheels")
    parser.add_argument("--seeds", type=int, choices=range(1, 1001), default=1, metavar="N")
    parser.add_argument("--set", action="append", default=[], metavar="SECTION.KEY=VALUE")
    options, errors_m = parser.parse_args(), []
    try:
        mission = load_mission(options.scenario, options.set)
        for seed in range(options.seeds):
            (error_m, delta_v_m_s, pointing_deg), angles_deg = fly_and_judge(mission, seed)
            errors_m.append(error_m)
            print(
                f"Seed {seed}: ended {error_m:.2f} m from the target, for {delta_v_m_s:.4f} m/s, "
                f"and pointed within {pointing_deg:.3f}° in every burn."
            )
            for rule, angle_deg in zip(mission.config.pointing.rules, angles_deg, strict=True):
                print(f"  {rule.name}: {_on_the_rule(rule, angle_deg)}.")
    except InputError as error:
        parser.exit(2, f"error: {error}\n")
    print(
        f"The median is {median(errors_m):.2f} m. The pointing errors are the wheels' own, not "
        "errors.pointing_arcsec. No tolerance, sphere or box is judged here."
    )


if __name__ == "__main__":
    main()
