"""Where a run computes: all here, with its planner on a target, or with the whole app elsewhere."""

from collections.abc import Iterable
from dataclasses import replace

from flight import InputError
from ground_sim.mission.mission import Mission
from ground_sim.mission.random_streams import Streams
from ground_sim.simulation.closed_loop import Progress, fly
from ground_sim.simulation.ground import Operator, Order, Telemetry
from ground_sim.simulation.record import RunRecord


def fly_on(
    mission: Mission,
    streams: Streams,
    target: str | None = None,
    app: str | None = None,
    progress: Progress = lambda _: None,
    operator: Operator | None = None,
) -> RunRecord:
    """The link is slow to import, so only a run that needs it does."""
    if target is not None and app is not None:
        raise InputError("give --target for guidance alone or --app for the whole app, not both")
    if target is not None:
        return _with_a_target(mission, streams, target, progress, operator)
    if app is not None:
        return _with_a_served_app(mission, streams, app, progress, operator)
    return fly(mission, streams, mission.kernel, None, progress, None, operator)


def _with_a_target(
    mission: Mission, streams: Streams, name: str, progress: Progress, operator: Operator | None
) -> RunRecord:
    from ground_sim.simulation.processors import connected

    with connected(name, mission.shape, mission.config.safety_s) as processor:
        if lack := processor.planner.lack(mission.needs):
            raise InputError(
                f"--target {name}: its kernel, {processor.planner.shape.name}, lacks {lack}; "
                "build its firmware again with unithrust codegen"
            )
        record = fly(mission, streams, processor.planner, None, progress, None, operator)
        failures = tuple(processor.planner.failures)
        return replace(record, target=name, target_failures=failures, board=processor.board)


def _with_a_served_app(
    mission: Mission, streams: Streams, where: str, progress: Progress, operator: Operator | None
) -> RunRecord:
    from flight.link.questions import UnansweredError
    from ground_sim.simulation.served_apps import served_at

    def over_the_link(telemetry: Telemetry) -> Iterable[Order] | None:
        try:
            return operator(telemetry._replace(app=app.remote)) if operator else None
        except UnansweredError as error:
            raise InputError(f"--app {where}: a read-back failed: {error}") from error

    with served_at(where, mission, operated=operator is not None) as app:
        linked = over_the_link if operator else None
        record = fly(mission, streams, mission.kernel, None, progress, app.relay, linked)
        if not record.cycles:
            raise InputError(f"--app {where}: {app.served.failure}")
        return replace(record, served=app.served)
