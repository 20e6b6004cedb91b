"""A run's measurements and commands, and their replay through the flight app alone."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any, NamedTuple

from codegen import kernel_for
from flight import Command, Config, FlightApp, InputError
from flight.checkpoint import seal, unseal
from flight.kernel import Kernel, Plan, Request, Shape, Status
from flight.kernel.plans import Choice, Timing
from ground_sim.files.reading import read_bytes
from ground_sim.files.release import UNSTAMPED, release
from ground_sim.simulation.record import RunRecord

RECORDING = "recording.utr"
_LIMIT_MB = 256  # for the longest mission


class ReplayedCycle(NamedTuple):
    time_s: float
    recorded: Command
    replayed: Command


class Replay(NamedTuple):
    release: str  # that made the recording
    config: Config
    cycles: list[ReplayedCycle]


def recording_of(run: RunRecord) -> bytes:
    """It also notes which solves went unanswered, since the app cannot know why they did."""
    solves = (solve for cycle in run.cycles for solve in cycle.solves)
    unanswered = [k for k, solve in enumerate(solves) if solve.plan.status is Status.NO_ANSWER]
    cycles = [(cycle.measurement, cycle.command) for cycle in run.cycles]
    choices = [answered for cycle in run.cycles for answered in cycle.choices]
    shape = astuple(run.mission.shape)
    return seal(("recording", run.mission.config, shape, unanswered, cycles, release(), choices))


@dataclass
class _RecordedPlanner:
    kernel: Kernel
    unanswered: tuple[int, ...]
    choices: Iterator[bool]
    calls: int = 0

    def choose(self, request: Request, timing: Timing) -> Choice:
        answered = next(self.choices, True)
        return self.kernel.choose(request, timing) if answered else Choice(Status.NO_ANSWER)

    def plan(self, request: Request) -> Plan:
        self.calls += 1
        if self.calls - 1 in self.unanswered:
            return Plan.failed(Status.NO_ANSWER)
        return self.kernel.plan(request)


def replay(path: Path) -> Replay:
    """Feeds a recording, or a run's folder, to a new app."""
    path = path / RECORDING if path.is_dir() else path
    data = read_bytes(path, _LIMIT_MB)
    try:
        content: Any = unseal(data)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    match content:
        case ("recording", Config() as config, [*shape], tuple() as lost, [*cycles], *later):
            kernel = kernel_for(Shape(*shape))
            stamp, choices = later[0] if later else UNSTAMPED, later[1] if later[1:] else ()
            app = FlightApp(config, kernel, _RecordedPlanner(kernel, lost, iter(choices)))
            replayed = [ReplayedCycle(m.time_s, command, app.step(m)) for m, command in cycles]
            return Replay(stamp, config, replayed)
    raise InputError(f"{path}: this is not the recording of a run")
