"""The plan of a whole mission: the closed loop, flown without errors, dispersions or faults."""

from dataclasses import dataclass
from typing import Any

from flight.vectors import Vector
from ground_sim.mission.mission import Mission
from ground_sim.results.common import Verdict
from ground_sim.results.header import header, inputs
from ground_sim.results.run import RunResult
from ground_sim.simulation.closed_loop import fly_nominal


@dataclass(frozen=True)
class NominalRun(RunResult):
    """Its burns were found on the nominal truth, so its open-loop error is its terminal error."""

    @property
    def has_plan(self) -> bool:
        # One that is refused for its cost is not flown, and so has no figures.
        return super().has_plan and self.begun and self.status != "missed_target"

    def judged(self, advised: bool) -> Verdict:
        status, message = super().judged(advised)
        caveat = " That is with perfect sensors and thrust; `unithrust run` adds their errors."
        return Verdict(status, message + caveat * (status == "ok" and advised))

    def _flown(self, changed: Mission) -> RunResult:
        return RunResult(fly_nominal(changed))

    @property
    def miss_m(self) -> float:
        return self.terminal_error_norm_m

    @property
    def open_loop_error_m(self) -> Vector:
        return self.terminal_error_m

    def summary(self) -> dict[str, Any]:
        return {
            **header("plan", *self.verdict),
            "final_roe_m": list(self.final_roe_m),
            "miss_m": self.miss_m,
            "open_loop_error_m": list(self.open_loop_error_m),
            "open_loop_error_rtn_m": self.terminal_error_rtn_m and list(self.terminal_error_rtn_m),
            "open_loop_min_separation_m": self.min_separation_m,
            "on_the_grid": "grid_fallback" in self.counters,
            "iterations": sum(call.iterations for cycle in self.cycles for call in cycle.calls),
            **self._figures(),
            **inputs(self.mission, None),
        }


def succeeds_without_errors(mission: Mission) -> bool:
    return RunResult(fly_nominal(mission)).status == "ok"
