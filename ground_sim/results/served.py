"""How an app on another computer did."""

from dataclasses import dataclass
from typing import Any

from ground_sim.simulation.record import RunRecord, Served

_LEAST_ALLOWED_S = 1.0


@dataclass(frozen=True)
class Service:
    record: RunRecord
    served: Served

    @property
    def slowest_s(self) -> float:
        return max(cycle.health.cycle_s for cycle in self.record.cycles if cycle.health)

    @property
    def resident_mb(self) -> float:
        """The most, after any cycle."""
        return max(c.health.resident_kb for c in self.record.cycles if c.health) / 1e3

    @property
    def failed(self) -> bool:
        """An emulator's wall time means nothing, so only hardware can be late."""
        return bool(self.served.failure) or (self._late and not self.served.emulated)

    @property
    def sentences(self) -> list[str]:
        served, record, said = self.served, self.record, []
        if served.failure:
            when = f"{record.app.schedule.end_s:.0f} of {record.legs[-1].leg.end_s:.0f} s"
            said.append(
                f"The app failed in cycle {len(record.cycles)}, and the flight ends there, at "
                f"{when}: {served.failure}."
            )
        if self._late:
            took = f"{self.slowest_s:.1f} s" + " in the emulator" * served.emulated
            safety_s = record.mission.config.safety_s
            said.append(f"Its slowest cycle took {took}, and the safety time is {safety_s:g} s.")
        if served.restarts:
            said.append(f"Restarts of the app or its link: {len(served.restarts)}.")
        return said

    def summary(self) -> dict[str, Any]:
        return {
            "where": self.served.where,
            "slowest_cycle_s": self.slowest_s,
            "resident_mb": self.resident_mb,
            "restarts": list(self.served.restarts),
            "failure": self.served.failure,
        }

    @property
    def _late(self) -> bool:
        return self.slowest_s > max(self.record.mission.config.safety_s, _LEAST_ALLOWED_S)
