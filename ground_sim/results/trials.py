"""A mission with some keys changed, for advice. Nothing is advised before it has been flown."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from flight import InputError
from flight.kernel.shape import ANY_ORBIT_LADDER, CHOOSING_LADDER, CONSTRAINED_LADDER, LADDER
from ground_sim.mission.mission import Mission
from ground_sim.scenario.overrides import with_overrides
from ground_sim.scenario.validate import validated
from ground_sim.simulation.closed_loop import has_a_first_plan

Changes = Mapping[str, float | str]


@dataclass(frozen=True)
class Trials:
    mission: Mission
    succeeds: Callable[[Mission], bool]  # whether the same command would say ok of a changed one
    draws: dict[str, float | list[float]] = field(default_factory=dict)

    def has_a_plan(self, changes: Changes) -> bool:
        """Raises InputError past a limit of the scenario."""
        return has_a_first_plan(self._changed(changes), self.draws)

    def works(self, changes: Changes) -> bool:
        with suppress(InputError):
            trial = self._changed(changes)
            return has_a_first_plan(trial, self.draws) and self.succeeds(trial)
        return False

    def _changed(self, changes: Changes) -> Mission:
        world, shape = self.mission.world, self.mission.shape
        trial = Mission.of(validated(with_overrides(world.model_dump(exclude_none=True), changes)))
        ladder: tuple[int, ...] = CONSTRAINED_LADDER if shape.keep_out else LADDER
        ladder = ANY_ORBIT_LADDER[: 2 if shape.keep_out else None] if shape.any_orbit else ladder
        ladder = CHOOSING_LADDER if trial.shape.chosen_times else ladder
        if trial.shape.capacity > max(ladder[-1], shape.capacity):
            raise InputError("advice is not worth the wait for a larger kernel")
        return trial
