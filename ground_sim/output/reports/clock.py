"""The unit of time on a report's axes."""

from typing import NamedTuple

from ground_sim.mission.formation import AnyMission
from ground_sim.scenario.fields import DAY_S

_LONG_ORBITS = 60


class Clock(NamedTuple):
    unit_s: float
    unit: str

    @classmethod
    def of(cls, mission: AnyMission) -> "Clock":
        long = mission.end_s > _LONG_ORBITS * mission.period_s
        return cls(DAY_S, "days") if long else cls(mission.period_s, "orbits")

    @property
    def long(self) -> bool:
        return self.unit == "days"

    @property
    def title(self) -> str:
        return f"Time ({self.unit})"
