"""The body follows each commanded slew, but no faster than its wheels allow."""

import math

from flight import Command
from flight.messages import ALONG_TRACK, Slew
from ground_sim.scenario.satellites import Deputy


class Body:
    def __init__(self, deputy: Deputy) -> None:
        self.attitude = ALONG_TRACK
        self._slew = Slew(0.0, 0.0, ALONG_TRACK)
        self.at_rest_s = -math.inf  # from when it holds that attitude
        self._rate_rad_s = math.radians(deputy.max_slew_rate_deg_s)
        self._accel_rad_s2 = math.radians(deputy.max_slew_acceleration_deg_s2 or math.inf)

    def follow(self, command: Command, start_s: float, end_s: float) -> None:
        """Between two cycles. A slew that has begun is finished before any other."""
        slew = command.slew
        if slew != self._slew and self._slew.hold_rate_rad_s:  # it has followed the Sun until now
            self.attitude = self._slew.attitude_at(max(start_s, self._slew.end_s))
        self._slew = slew
        if slew.start_s > end_s or slew.attitude == self.attitude:
            return
        opposite = [-part for part in slew.attitude]
        chord = min(math.dist(self.attitude, slew.attitude), math.dist(self.attitude, opposite))
        begun_s = max(slew.start_s, start_s, self.at_rest_s)
        self.attitude = slew.attitude
        self.at_rest_s = max(slew.end_s, begun_s + self._least_s(4 * math.asin(chord / 2)))

    def _least_s(self, angle_rad: float) -> float:
        peak_rad_s = min(self._rate_rad_s, math.sqrt(angle_rad * min(self._accel_rad_s2, 1e30)))
        return angle_rad / peak_rad_s + peak_rad_s / self._accel_rad_s2 if angle_rad else 0.0
