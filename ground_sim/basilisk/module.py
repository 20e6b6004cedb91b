"""A Basilisk module that flies the app: navigation in, an attitude reference and thrust out."""

import math
from collections.abc import Callable

import numpy as np
from Basilisk.architecture import messaging, sysModel
from scipy.spatial.transform import Rotation

from flight import Event, Fix, FlightApp, Measurement, Navigation
from flight.messages import Firing, Telecommand
from flight.quaternions import unit
from flight.vectors import Array, Vector, norm
from ground_sim.basilisk.navigation import Feed, navigation_of

Sensor = Callable[[Navigation], Navigation | None]


class FlightAppModule(sysModel.SysModel):  # type: ignore[misc]
    """Add it to a task with a step of `step_s`. The inertial frame has its z axis along the
    Earth's pole, and the thruster pushes along the spacecraft's `thrust_axis`.

    The scenario's time zero is at `zero_s` of the simulation: by default, as early as its first
    cycle allows. `sensor` may add errors to each navigation, or withhold it.
    """

    def __init__(
        self,
        app: FlightApp,
        step_s: float,
        zero_s: float | None = None,
        sensor: Sensor = lambda n: n,
    ) -> None:
        super().__init__()
        self.ModelTag = "unithrust"
        self.chiefNavInMsg = messaging.NavTransMsgReader()
        self.deputyNavInMsg = messaging.NavTransMsgReader()
        self.attRefOutMsg = messaging.AttRefMsg()
        self.thrForceOutMsg = messaging.THRArrayCmdForceMsg()  # for a firing logic
        self.cmdForceOutMsg = messaging.CmdForceBodyMsg()  # the same, for extForceTorque

        self.app, self.step_s, self._sensor = app, step_s, sensor
        self._thrust_axis = unit(app.config.spacecraft.thrust_axis)
        self.zero_s = -app.config.schedule.first_cycle_s if zero_s is None else zero_s
        self._telecommands: list[Telecommand] = []
        self._zero_follows_reset, self._reset_s = zero_s is None, 0.0
        self._at_start: bytes | None = None  # the app's checkpoint, once it has been stepped
        self._forget()

    def _forget(self) -> None:
        self.events: list[Event] = []
        self.firings: dict[float, Firing] = {}  # as far as they have been flown, by their starts
        self._chief, self._deputy = Feed("chiefNavInMsg"), Feed("deputyNavInMsg")

    def send(self, telecommand: Telecommand) -> None:
        """The app gets it at the next step."""
        self._telecommands.append(telecommand)

    def Reset(self, now_ns: int) -> None:  # noqa: N802
        """Begins the mission anew, with the app as it was before the first step."""
        if self._at_start:
            self.app.rewind(self._at_start)
        if self._zero_follows_reset:
            self.zero_s += now_ns * 1e-9 - self._reset_s
        self._at_start, self._reset_s = None, now_ns * 1e-9
        self._forget()
        self._write_thrust(now_ns, 0.0)

    def UpdateState(self, now_ns: int) -> None:  # noqa: N802
        self._at_start = self._at_start or self.app.checkpoint()
        chief = self._chief.read(self.chiefNavInMsg, now_ns * 1e-9)
        deputy = self._deputy.read(self.deputyNavInMsg, now_ns * 1e-9)
        self._write_thrust(now_ns, self._fly(now_ns, chief, deputy) / self.step_s)
        if deputy:
            self._write_reference(now_ns, deputy)

    def _fly(self, now_ns: int, chief: Fix | None, deputy: Fix | None) -> float:
        """Runs each cycle that falls within this step at its own time. Returns the impulse."""
        from_s = now_ns * 1e-9 - self.zero_s
        end_s, impulse_n_s = from_s + self.step_s, 0.0
        while True:
            command = self.app.command
            due_s = math.inf if command.next_cycle_s is None else max(command.next_cycle_s, from_s)
            due_s = from_s if self._telecommands else due_s
            if (part := command.firing.between(from_s, min(due_s, end_s))).on:
                impulse_n_s += norm(part.thrust_rtn_n) * (part.end_s - part.start_s)
                self.firings[command.firing.start_s] = command.firing.between(-math.inf, part.end_s)
            if due_s >= end_s:
                return impulse_n_s
            navigation = None
            if chief and deputy:
                clock = now_ns * 1e-9, self.zero_s, self.app.parameters["navigation_age_s"]
                navigation = self._sensor(navigation_of(chief, deputy, *clock))
            self._cycle(from_s := due_s, navigation)

    def _cycle(self, time_s: float, navigation: Navigation | None) -> None:
        told, self._telecommands = tuple(self._telecommands), []
        command = self.app.step(Measurement(time_s, navigation, told))
        self.events += command.events

    def _write_thrust(self, now_ns: int, thrust_n: float) -> None:
        """The mean over the step."""
        thrusters, force = (
            messaging.THRArrayCmdForceMsgPayload(),
            messaging.CmdForceBodyMsgPayload(),
        )
        thrusters.thrForce = [thrust_n]
        force.forceRequestBody = [thrust_n * part for part in self._thrust_axis]
        self.thrForceOutMsg.write(thrusters, now_ns, self.moduleID)
        self.cmdForceOutMsg.write(force, now_ns, self.moduleID)

    def _write_reference(self, now_ns: int, deputy: Fix) -> None:
        """RTN has turned on since the fix."""
        state_eci = np.array(deputy.state)
        if not norm(_cross(state_eci[:3], state_eci[3:])) > 0:  # it gives no frame
            return
        slew, now_s = self.app.command.slew, now_ns * 1e-9 - self.zero_s
        from_rtn, orbit_rad_s = rtn_frame(state_eci)
        if age_s := now_ns * 1e-9 - deputy.time_s:
            from_rtn = Rotation.from_rotvec(age_s * orbit_rad_s).as_matrix() @ from_rtn
        rate_rad_s = slew.at(now_s)[1]
        accel_rad_s2 = (slew.at(now_s + self.step_s)[1] - rate_rad_s) / self.step_s
        to_inertial = Rotation.from_matrix(from_rtn) * _rotation_of(slew.attitude_at(now_s))
        axis = to_inertial.apply(slew.axis_body)
        held_rad_s = slew.hold_rate_rad_s * (now_s > slew.end_s) * from_rtn[:, 2]
        reference = messaging.AttRefMsgPayload()
        reference.sigma_RN = to_inertial.as_mrp().tolist()
        reference.omega_RN_N = (orbit_rad_s + held_rad_s + rate_rad_s * axis).tolist()
        reference.domega_RN_N = (
            accel_rad_s2 * axis + rate_rad_s * _cross(orbit_rad_s, axis)
        ).tolist()
        self.attRefOutMsg.write(reference, now_ns, self.moduleID)


def rtn_frame(state_eci: Array) -> tuple[Array, Array]:
    """The matrix from RTN to the inertial frame, and RTN's angular velocity in that frame."""
    position, momentum = state_eci[:3], _cross(state_eci[:3], state_eci[3:])
    radial, normal = position / norm(position), momentum / norm(momentum)
    return np.array([radial, _cross(normal, radial), normal]).T, momentum / (position @ position)


def _rotation_of(attitude: Vector) -> Rotation:
    w, x, y, z = attitude
    return Rotation.from_quat([x, y, z, w])


def _cross(a: Array, b: Array) -> Array:
    """numpy's own takes longer than all the rest of a step."""
    (ax, ay, az), (bx, by, bz) = a.tolist(), b.tolist()
    return np.array([ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx])
