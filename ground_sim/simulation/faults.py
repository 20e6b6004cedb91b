"""Makes a scenario's faults and telecommands happen."""

import math
from dataclasses import dataclass
from itertools import accumulate

from flight import messages
from flight.messages import Firing, Telecommand
from flight.vectors import as_vector
from ground_sim.mission.legs import legs_ending
from ground_sim.mission.random_streams import Streams
from ground_sim.scenario.faults import SHARED_KINDS, TELECOMMANDS, Fault

_LASTING = ("navigation_bias", "degraded_thruster", "storm", "navigation_delay", "wrong_frame")


@dataclass
class Incident:
    fault: Fault
    index: int  # in the scenario's list
    start_s: float
    end_s: float | None  # None: it strikes once, at the first chance
    spent: bool = False


class Injector:
    def __init__(self, faults: list[Fault], period_s: float, streams: Streams) -> None:
        self._period_s = period_s
        drawn = (self._draw(fault, index, streams) for index, fault in enumerate(faults))
        self.incidents = sorted(filter(None, drawn), key=lambda incident: incident.start_s)

    def strikes(
        self, kind: str, start_s: float, end_s: float | None = None, *, a_chance: bool = True
    ) -> list[Fault]:
        """The faults of a kind that hit something which happens at a time, or between two. One that
        strikes once waits for `a_chance`."""
        hits = []
        for incident in self.incidents:
            begun = incident.start_s <= start_s or incident.start_s < (end_s or start_s)
            once = incident.end_s is None
            over = (incident.spent or not a_chance) if once else (incident.end_s or 0) <= start_s
            if incident.fault.kind == kind and begun and not over:
                incident.spent = True
                hits.append(incident.fault)
        return hits

    def after(self, kind: str, time_s: float) -> float:
        """The first time from then on at which no fault of a kind lasts."""
        for incident in self.incidents:
            if incident.fault.kind == kind and incident.start_s <= time_s < (incident.end_s or 0):
                time_s = incident.end_s or 0.0
        return time_s

    def thruster_health(self, firing: Firing) -> float:
        """The share of a firing's thrust that the faults leave."""
        if self.strikes("missed_burn", firing.start_s, firing.end_s):
            return 0.0
        faults = self.strikes("degraded_thruster", firing.start_s, firing.end_s)
        return math.prod(fault.scale or 0.0 for fault in faults)

    def telecommands(self, time_s: float) -> tuple[Telecommand, ...]:
        due = [incident for incident in self._unsent() if incident.start_s <= time_s]
        for incident in due:
            incident.spent = True
        return tuple(self._telecommand(incident.fault, incident.start_s) for incident in due)

    def density_scale(self, time_s: float) -> float:
        return math.prod(fault.scale or 0.0 for fault in self.strikes("storm", time_s))

    def next_telecommand_s(self) -> float:
        return min((incident.start_s for incident in self._unsent()), default=math.inf)

    def next_weather_s(self, time_s: float) -> float:
        """When a storm next begins or ends."""
        storms = (i for i in self.incidents if i.fault.kind == "storm")
        edges_s = (s for i in storms for s in (i.start_s, i.end_s or math.inf) if s > time_s)
        return min(edges_s, default=math.inf)

    def _unsent(self) -> list[Incident]:
        return [i for i in self.incidents if i.fault.kind in TELECOMMANDS and not i.spent]

    def _draw(self, fault: Fault, index: int, streams: Streams) -> Incident | None:
        own = streams.shared if fault.kind in SHARED_KINDS else streams
        chance, share = own.named(f"fault {index}").random(2).tolist()
        if chance >= fault.probability:
            return None
        first, last, unit_s = fault.between(self._period_s)
        start_s = unit_s * (first + share * (last - first))
        if duration_s := fault.seconds(self._period_s):
            return Incident(fault, index, start_s, start_s + duration_s)
        return Incident(fault, index, start_s, math.inf if fault.kind in _LASTING else None)

    def _telecommand(self, fault: Fault, time_s: float) -> Telecommand:
        if fault.legs:
            lengths_s = (leg.seconds(self._period_s) for leg in fault.legs)
            _, *ends_s = accumulate(lengths_s, initial=time_s)
            return messages.NewLegs(legs_ending(fault.legs, ends_s))
        if fault.parameter:
            return messages.SetParameter(fault.parameter, fault.value or 0.0)
        if fault.roe_m:
            return messages.NewTarget(as_vector(fault.roe_m))
        if fault.window_orbits:
            return messages.NewWindow(*(self._period_s * edge for edge in fault.window_orbits))
        if fault.end_orbits:
            return messages.NewEndTime(self._period_s * fault.end_orbits)
        plain: dict[str, Telecommand] = {
            "abort": messages.Abort(),
            "hold": messages.Hold(),
            "resume": messages.Resume(),
        }
        return plain[fault.kind]
