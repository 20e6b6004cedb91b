"""A run's measurements and commands, and their replay through the flight app alone."""

from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any

from codegen import kernel_for
from flight import Config, FlightApp, InputError
from flight.checkpoint import seal, unseal
from flight.kernel import Kernel, Plan, Request, Shape, Status
from ground_sim.results.header import header
from ground_sim.results.run import RunResult
from ground_sim.text_files import read_bytes

FILE_NAME = "recording.utr"
_LIMIT_MB = 64


def record(run: RunResult) -> bytes:
    """It also notes which solves went unanswered, since the app cannot know why they did."""
    solves = (solve for cycle in run.cycles for solve in cycle.solves)
    unanswered = [k for k, solve in enumerate(solves) if solve.plan.status is Status.NO_ANSWER]
    cycles = [(cycle.measurement, cycle.command) for cycle in run.cycles]
    return seal(("recording", run.mission.config, astuple(run.mission.shape), unanswered, cycles))


@dataclass
class _RecordedPlanner:
    kernel: Kernel
    unanswered: tuple[int, ...]
    calls: int = 0

    def plan(self, request: Request) -> Plan:
        self.calls += 1
        if self.calls - 1 in self.unanswered:
            return Plan.failed(Status.NO_ANSWER)
        return self.kernel.plan(request)


def replay(path: Path) -> dict[str, Any]:
    """Feeds a recording, or a run's folder, to a new app, and compares the commands."""
    path = path / FILE_NAME if path.is_dir() else path
    sealed = read_bytes(path, _LIMIT_MB)
    try:
        content = unseal(sealed)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    match content:
        case (
            "recording",
            Config() as config,
            tuple() as shape,
            tuple() as lost,
            tuple() as cycles,
        ):
            kernel = kernel_for(Shape(*shape))
            app = FlightApp(config, kernel, _RecordedPlanner(kernel, lost))
        case _:
            raise InputError(f"{path}: this is not the recording of a run")
    differing_s = [heard.time_s for heard, command in cycles if app.step(heard) != command]
    verdict = "ok", f"All {len(cycles)} commands are the same as in the recording."
    if differing_s:
        count = f"{len(differing_s)} of {len(cycles)}"
        verdict = "differs", f"{count} commands differ, the first at {differing_s[0]:.1f} s."
    return header("replay", *verdict) | {"cycles": len(cycles), "differing_s": differing_s}
