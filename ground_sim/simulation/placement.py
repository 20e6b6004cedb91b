"""Where a run computes: all here, with its planner on a target, or with the whole app elsewhere."""

import shlex
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING

from flight import InputError
from ground_sim.mission.mission import Mission
from ground_sim.mission.random_streams import Streams
from ground_sim.simulation.closed_loop import Placement, Progress, fly_together
from ground_sim.simulation.ground import Operator, Order, Telemetry
from ground_sim.simulation.record import RunRecord

if TYPE_CHECKING:
    from ground_sim.simulation.served_apps import AppInTheLoop

EACH_DEPUTY = "{deputy}"  # in the text of --target or --app: it stands for each one's name


def fly_on(
    missions: Sequence[Mission],
    streams: Streams,
    target: str | None = None,
    app: str | None = None,
    progress: Progress = lambda _: None,
    operator: Operator | None = None,
) -> list[RunRecord]:
    """The link is slow to import, so only a run that needs it does."""
    if target is not None and app is not None:
        raise InputError("give --target for guidance alone or --app for the whole app, not both")
    if target is not None:
        return _with_a_target(missions, streams, target, progress, operator)
    if app is not None:
        return _with_served_apps(missions, streams, app, progress, operator)
    placements = [Placement(mission.kernel, None, operator) for mission in missions]
    return fly_together(missions, streams, placements, progress)


def _places(option: str, where: str, missions: Sequence[Mission]) -> list[str]:
    from ground_sim.simulation.processors import is_hardware

    if missions[1:] and is_hardware(where) and EACH_DEPUTY not in where:
        raise InputError(
            f"{option} {where}: each deputy needs a computer of its own; put {EACH_DEPUTY} where "
            "its name goes"
        )
    quoted = shlex.quote if where.startswith("command:") else str
    return [where.replace(EACH_DEPUTY, quoted(mission.name)) for mission in missions]


def _with_a_target(
    missions: Sequence[Mission],
    streams: Streams,
    name: str,
    progress: Progress,
    operator: Operator | None,
) -> list[RunRecord]:
    from ground_sim.simulation.processors import connected

    with ExitStack() as stack:
        processors = []
        for mission, place in zip(missions, _places("--target", name, missions), strict=True):
            processor = stack.enter_context(
                connected(place, mission.shape, mission.config.safety_s)
            )
            others = bool(mission.announced_burns or mission.world.conjunctions)
            if lack := processor.planner.lack(mission.needs, others):
                raise InputError(
                    f"--target {place}: its kernel, {processor.planner.shape.name}, lacks {lack}; "
                    "build its firmware again with unithrust codegen"
                )
            processors.append(processor)
        placements = [Placement(processor.planner, None, operator) for processor in processors]
        records = fly_together(missions, streams, placements, progress)
        return [
            replace(record, target=name, target_failures=tuple(p.planner.failures), board=p.board)
            for record, p in zip(records, processors, strict=True)
        ]


def _with_served_apps(
    missions: Sequence[Mission],
    streams: Streams,
    where: str,
    progress: Progress,
    operator: Operator | None,
) -> list[RunRecord]:
    from ground_sim.simulation.served_apps import served_at

    with ExitStack() as stack:
        apps = [
            stack.enter_context(served_at(place, mission, operated=operator is not None))
            for mission, place in zip(missions, _places("--app", where, missions), strict=True)
        ]
        placements = [
            Placement(mission.kernel, app.relay, operator and _over_the_link(operator, app))
            for mission, app in zip(missions, apps, strict=True)
        ]
        records = fly_together(missions, streams, placements, progress)
        for record, app in zip(records, apps, strict=True):
            if not record.cycles:
                raise InputError(f"--app {app.served.where}: {app.served.failure}")
        return [replace(r, served=app.served) for r, app in zip(records, apps, strict=True)]


def _over_the_link(operator: Operator, app: "AppInTheLoop") -> Operator:
    from flight.link.questions import UnansweredError

    def linked(telemetry: Telemetry) -> Iterable[Order] | None:
        try:
            return operator(telemetry._replace(app=app.remote))
        except UnansweredError as error:
            raise InputError(f"--app {app.served.where}: a read-back failed: {error}") from error

    return linked
