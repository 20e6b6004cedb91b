"""The true spacecraft, which carries out the command that stands."""

from flight import Command, Model, Navigation
from flight.vectors import Vector
from ground_sim.simulation.faults import Injector
from ground_sim.simulation.thruster import Thruster
from ground_sim.simulation.true_elements import true_navigation
from ground_sim.truth.formation import Formation


class TrueSpacecraft:
    """It is propagated only as far as it is asked for, since most steps need no truth."""

    def __init__(
        self,
        formation: Formation,
        thruster: Thruster,
        faults: Injector,
        roe_m: Vector,
        model: Model,
    ) -> None:
        self.formation, self.thruster, self._faults = formation, thruster, faults
        self.roe_m = roe_m  # at the latest time that was asked for
        self._model = model
        self._command: Command | None = None
        self._flown_s = 0.0
        self._latest: Navigation | None = None

    def obey(self, command: Command, time_s: float) -> None:
        self._command, self._flown_s = command, time_s

    def at(self, time_s: float) -> Navigation:
        if not (self._latest and self._latest.time_s == time_s):
            self.fly_to(time_s)
            self._latest = true_navigation(self.formation, time_s, self.roe_m[1], self._model)
            self.roe_m = self._latest.roe_m
        return self._latest

    def become_the_chief(self) -> None:
        self.formation.move_chief_to_deputy()
        self.roe_m, self._latest = (0.0,) * 6, None

    def fly_to(self, time_s: float) -> Formation:
        formation = self.formation
        while (command := self._command) and self._flown_s < time_s:
            next_s = min(time_s, self._faults.next_weather_s(self._flown_s))
            burn = self.thruster.actuate(command, self._flown_s, next_s)
            formation.scale_density(self._faults.density_scale(self._flown_s))
            formation.coast(min(command.slew.end_s, next_s))
            if burn:
                formation.burn(burn.start_s, burn.end_s, burn.thrust_rtn_n)
            formation.coast(next_s)
            self._flown_s = next_s
        return formation
