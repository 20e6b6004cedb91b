"""The legs as they are flown: the scenario's, and any that the ground has loaded in their place."""

from dataclasses import replace

from flight import EventKind, FlightApp
from flight.vectors import Vector
from ground_sim.mission.mission import Mission
from ground_sim.simulation.record import Cycle, NamedLeg
from ground_sim.simulation.spacecraft import TrueSpacecraft
from ground_sim.simulation.true_elements import settled_roe_m


class Itinerary:
    def __init__(self, mission: Mission) -> None:
        self.legs = list(map(NamedLeg, mission.world.named_legs, mission.legs))
        self.handovers_m: list[Vector] = []  # the true relative orbit at the end of each
        # A loaded transfer without a tolerance is judged by the scenario's widest.
        tolerances_m = (leg.tolerance_m for leg in mission.legs if not leg.altitude_m)
        self._tolerance_m = max(filter(None, tolerances_m), default=None)
        self._model, self._virtual = mission.config.model, mission.world.chief.virtual
        self._replaced = self._loaded = 0
        self._has_cycles = False  # the present leg

    def follow(self, cycle: Cycle, app: FlightApp, truth: TrueSpacecraft) -> Cycle:
        """Returns the cycle with the index of its leg among these. To the app, a loaded leg keeps
        the index of the one that it replaces."""
        index, time_s = cycle.leg + self._replaced, cycle.measurement.time_s
        self._has_cycles &= index == len(self.handovers_m)
        events = ((event.kind, event.detail) for event in cycle.command.events)
        if (EventKind.TELECOMMAND_ACCEPTED, "NewLegs") in events:
            if self._has_cycles and time_s > 0:
                name, leg, _ = self.legs[index]
                self.legs[index] = NamedLeg(name, replace(leg, end_s=time_s), replaced=True)
                self._replaced, index = self._replaced + 1, index + 1
            on_board = [
                leg
                if leg.box_m or leg.tolerance_m or leg.altitude_m
                else replace(leg, tolerance_m=self._tolerance_m)
                for leg in app.legs
            ]
            names = (f"loaded[{self._loaded + k}]" for k in range(len(on_board)))
            self.legs[index:] = list(map(NamedLeg, names, on_board))
            self._loaded += len(on_board)
        while index > len(self.handovers_m):
            if self._virtual and self.legs[len(self.handovers_m)].leg.altitude_m:
                truth.become_the_chief()
            self.handovers_m.append(settled_roe_m(truth.formation, truth.roe_m[1], self._model))
        self._has_cycles = True
        return cycle if index == cycle.leg else cycle._replace(leg=index)
