"""How long each cycle takes on the processor: as a target has measured it, or else at most."""

import math
from dataclasses import dataclass
from functools import cached_property
from statistics import median
from typing import Any, Self

from codegen.boards import load_board
from flight import EventKind
from flight.guidance.compute_budget import cycle_bound, fixed_work
from ground_sim.mission.processor import Processor
from ground_sim.results.wording import counted
from ground_sim.scenario import guidance
from ground_sim.simulation.record import Cycle, RunRecord


@dataclass(frozen=True)
class Timing:
    record: RunRecord
    processor: Processor
    on_the_target: bool  # whether the target is that processor, and has a count or a timer

    @classmethod
    def of(cls, record: RunRecord) -> Self | None:
        """Without `[processor]`, a target has the default clock."""
        keys, board = record.mission.world.processor, record.board
        if not (keys or record.target):
            return None
        processor = Processor.of(keys or guidance.Processor())
        if board is None:
            return cls(record, processor, record.target is not None)
        if board.is_counted and not keys:
            share = board.instructions_per_work or processor.instructions_per_work
            processor = processor._replace(board=record.target or "", instructions_per_work=share)
        same = not keys or board.folder == load_board(processor.board).folder
        return cls(record, processor, board.is_counted and same)

    @cached_property
    def measured(self) -> bool:
        calls = [call.answer for cycle in self.record.cycles for call in cycle.calls]
        return self.on_the_target and all(call.target_s is not None for call in calls)

    @cached_property
    def instructions(self) -> list[float]:
        """Of each cycle. Navigation runs on this computer, and counts at its bound."""
        return [*map(self._instructions, self.record.cycles)]

    def _instructions(self, cycle: Cycle) -> float:
        mission, per_work = self.record.mission, self.processor.instructions_per_work
        per_s = 1e9 if self.record.board else self.processor.instructions_per_s
        return per_work * fixed_work(mission.config, mission.shape) + math.fsum(
            per_s * answer.target_s
            if self.on_the_target and answer.target_s is not None
            else per_work * answer.work
            for answer in (call.answer for call in cycle.calls)
        )

    @property
    def allowed_s(self) -> float:
        return round(self.record.mission.config.safety_s, 6)

    @property
    def allowed(self) -> float:
        return self.allowed_s * self.processor.instructions_per_s

    @property
    def bound(self) -> float:
        mission = self.record.mission
        return self.processor.instructions_per_work * cycle_bound(mission.config, mission.shape)

    @property
    def worst(self) -> float:
        return max(self.instructions)

    @property
    def overruns(self) -> int:
        """Without a measurement there are none: a count is then only a bound."""
        return sum(count > self.allowed for count in self.instructions) * self.measured

    def seconds(self, instructions: float) -> float:
        return instructions / self.processor.instructions_per_s

    def sentences(self) -> list[str]:
        board, clock_mhz = self.processor.board, self.processor.clock_mhz
        allowed = f"the safety time of {self.allowed_s:g} s on {board} at {clock_mhz:g} MHz"
        fix = "" if self.record.mission.world.processor else "; give [processor] to hold it to that"
        if self.overruns:
            took = f"the longest took {self.seconds(self.worst):.3g} s"
            return [f"{counted(self.overruns, 'cycle')} overran {allowed}: {took}{fix}."]
        said = []
        if self.bound > self.allowed * (1 + 1e-9):
            said.append(
                f"A cycle may take up to {self.seconds(self.bound):.3g} s, past {allowed}{fix}."
            )
        if self.record.target and not self.measured and self.record.mission.world.processor:
            said.append(
                f"The times on {board} are bounds: {self.record.target} did not measure them."
            )
        return said

    def summary(self) -> dict[str, Any]:
        planning = [
            n for n, c in zip(self.instructions, self.record.cycles, strict=True) if c.planned
        ]
        return {
            "board": self.processor.board,
            "clock_mhz": self.processor.clock_mhz,
            "cycles_per_instruction": self.processor.cycles_per_instruction,
            "measured": self.measured,
            "worst_cycle_instructions": round(self.worst),
            "worst_cycle_s": self.seconds(self.worst),
            "median_planning_instructions": round(median(planning)) if planning else None,
            "bound_instructions": round(self.bound),
            "bound_s": self.seconds(self.bound),
            "safety_s": self.allowed_s,
            "overruns": self.overruns,
            "unfinished_cycles": self.record.app.counters.get(EventKind.SEARCH_UNFINISHED, 0),
        }
