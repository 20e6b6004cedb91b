"""A spacecraft's own software round the app, written apart from the simulator: it steps the app,
and integrates both orbits with SciPy."""

import numpy as np
from scipy.integrate import solve_ivp

from flight import FlightApp, Measurement, Navigation
from ground_sim.mission.world import satellites

MU, RADIUS, J2, SPIN = 3.986004415e14, 6378136.3, 1.0826267e-3, 7.2921151467e-5


def _rates(_, state, accel_rtn):
    r, v = state[:3], state[3:]
    size = np.linalg.norm(r)
    oblate = 1.5 * J2 * (RADIUS / size) ** 2 * ([1, 1, 3] - 5 * (r[2] / size) ** 2)
    accel = -MU * r / size**3 * (1 + oblate)
    if accel_rtn is not None:
        normal = np.cross(r, v) / np.linalg.norm(np.cross(r, v))
        accel = accel + accel_rtn @ [r / size, np.cross(normal, r / size), normal]
    return np.concatenate([v, accel])


def arc(state, start_s, end_s, accel_rtn=None):
    options = {"args": (accel_rtn,), "rtol": 1e-12, "atol": 1e-9, "dense_output": True}
    return solve_ivp(_rates, (start_s, end_s), state, "DOP853", **options).sol


def earth_fixed(state, time_s, angle_rad=0.0):
    cos, sin = np.cos(angle_rad + SPIN * time_s), np.sin(angle_rad + SPIN * time_s)
    turn = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
    return np.r_[turn @ state[:3], turn @ (state[3:] - np.cross([0, 0, SPIN], state[:3]))]


class Host:
    def __init__(self, mission):
        self.app, self.events = FlightApp(mission.config, mission.kernel), []
        self._mass_kg, self._end_s = mission.config.spacecraft.mass_kg, mission.end_s + 200
        chief, deputy = (satellite.state for satellite in satellites(mission.world))
        self.chief = arc(arc(chief, 0, -400)(-400), -400, self._end_s)
        self._arcs = [(-400, arc(arc(deputy, 0, -400)(-400), -400, 0))]
        self._until_s, self._firing = 0.0, self.app.command.firing

    def deputy(self, time_s):
        """It is integrated to the next switch of the command that stands, or a little way on."""
        while self._until_s < time_s:
            start_s, firing = self._until_s, self._firing
            on = firing.on and firing.start_s <= start_s < firing.end_s
            switch_s = firing.end_s if on else firing.start_s if firing.on else np.inf
            self._until_s = min(switch_s if switch_s > start_s else np.inf, time_s + 500)
            accel = np.divide(firing.thrust_rtn_n, self._mass_kg) if on else None
            self._arcs.append((start_s, arc(self._at(start_s), start_s, self._until_s, accel)))
        return self._at(time_s)

    def _at(self, time_s):
        return next(path for start_s, path in reversed(self._arcs) if start_s <= time_s)(time_s)

    def navigation(self, time_s):
        return Navigation.from_states(time_s, self.chief(time_s), self.deputy(time_s))

    def fly(self, measure, step_s=None):
        """`measure` takes this host and the time. Returns the miss."""
        time_s = self.app.command.next_cycle_s
        while True:
            command = self.app.step(measure(self, time_s))
            self.events += command.events
            if command.firing != self._firing:
                self.deputy(time_s)
                self._until_s, self._firing = max(time_s, 0.0), command.firing
            if command.next_cycle_s is None:
                end_s = self.app.schedule.end_s
                return np.linalg.norm(np.subtract(self.navigation(end_s).roe_m, self.app.target_m))
            time_s = time_s + step_s if step_s else command.next_cycle_s

    def said(self, kind):
        return [event for event in self.events if event.kind is kind]


def perfect(host, time_s):
    return Measurement(time_s, host.navigation(time_s))
