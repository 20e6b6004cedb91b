"""A run's measurements and commands, and their replay through the flight app alone."""

from collections.abc import Container
from dataclasses import astuple
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from codegen import kernel_for
from flight import Command, Config, FlightApp, InputError
from flight.checkpoint import seal, unseal
from flight.kernel import Kernel, Shape, Status
from flight.kernel.calls import Answer, Call
from flight.kernel.guidance import Guide, SilentPlanner
from ground_sim.files.reading import read_bytes
from ground_sim.files.release import UNSTAMPED, release
from ground_sim.simulation.record import RunRecord, measurement_of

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
    """It also notes which calls of guidance had no plan from the planner, since the app cannot know
    why. Earlier releases noted that for each solve and each choice, in the two empty lists. Last
    come the steps before each cycle, if any ran none."""
    calls = (call for cycle in run.cycles for call in cycle.calls)
    unanswered = [k for k, call in enumerate(calls) if call.answer.unanswered]
    cycles = [(cycle.measurement, cycle.command) for cycle in run.cycles]
    shape = astuple(run.mission.shape)
    idle_steps = [cycle.idle_steps for cycle in run.cycles]
    later = release(), (), unanswered, *[idle_steps] * any(idle_steps)
    return seal(("recording", run.mission.config, shape, (), cycles, *later))


class _RecordedPlanner(Guide, SilentPlanner):
    """Falls silent where the recorded one did. For an earlier release, that is in each cycle whose
    events say so."""

    def __init__(self, kernel: Kernel, unanswered: Container[int] | None) -> None:
        self._kernel, self._unanswered, self._calls = kernel, unanswered, count()
        self.recorded: Command | None = None

    def guide(self, call: Call) -> Answer | None:
        if self._unanswered is not None:
            silent = next(self._calls) in self._unanswered
        else:
            events = self.recorded.events if self.recorded else ()
            silent = any(event.detail == Status.NO_ANSWER for event in events)
        return None if silent else self._kernel.guide(call)


def replay(path: Path) -> Replay:
    """Feeds a recording, or a run's folder, to a new app."""
    path = path / RECORDING if path.is_dir() else path
    data = read_bytes(path, _LIMIT_MB)
    try:
        content: Any = unseal(data)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    match content:
        case ("recording", Config() as config, [*shape], tuple(), [*cycles], *later):
            kernel, replayed = kernel_for(Shape(*shape)), []
            planner = _RecordedPlanner(kernel, later[2] if later[2:] else None)
            app = FlightApp(config, kernel, planner)
            idle_steps = later[3] if later[3:] else [()] * len(cycles)
            for (measurement, command), before in zip(cycles, idle_steps, strict=False):
                planner.recorded = command
                for step in before:
                    app.step(measurement_of(step))
                replayed.append(ReplayedCycle(measurement.time_s, command, app.step(measurement)))
            return Replay(later[0] if later else UNSTAMPED, config, replayed)
    raise InputError(f"{path}: this is not the recording of a run")
