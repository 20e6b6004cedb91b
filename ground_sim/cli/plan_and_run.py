"""One manoeuvre: example, plan, run and replay."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ground_sim.api import save
from ground_sim.cli import terminal
from ground_sim.cli.options import Json, Out, Sets, Source, Target

if TYPE_CHECKING:
    from ground_sim.mission.formation import AnyMission
    from ground_sim.results.common import Result
    from ground_sim.results.formation import FormationResult


def load(source: str, sets: list[str] | None) -> "AnyMission":
    from ground_sim.mission.formation import load_any_mission
    from ground_sim.simulation.closed_loop import with_conjunctions

    mission = load_any_mission(source, sets or (), with_conjunctions)
    terminal.warn(mission.warnings)
    return mission


def example(name: Annotated[str | None, Argument()] = None, json: Json = False) -> None:
    """List the examples, or print one to start from."""
    from ground_sim.scenario.examples import example_text, example_titles

    if name is not None:
        text = example_text(name)
        terminal.finish(
            {"status": "ok", "name": name, "text": text}, json, lambda: print(text, end="")
        )
    titles = example_titles()
    lines = "\n".join(f"{name:20}{title}" for name, title in titles.items())
    terminal.finish({"status": "ok", "examples": titles}, json, lambda: print(lines))


def plan(source: Source, sets: Sets = None, out: Out = None, json: Json = False) -> None:
    """Plan the manoeuvre, and check that it can be flown without errors."""
    from ground_sim.results.plan import plan_of

    mission = load(source, sets)
    with terminal.flight_progress(mission.end_s) as progress:
        result = plan_of(mission, progress)
    _present(result, out, json)


def run(
    source: Source,
    seed: Annotated[int | None, Option(help="Default: 0, or that of a stored result.")] = None,
    case: Annotated[int | None, Option(help="Fly this case of the campaign of that seed.")] = None,
    target: Target = None,
    app: Annotated[
        str | None,
        Option(
            metavar="WHERE",
            help="Run the whole app there: arm-linux, host, command:COMMAND or serial:PORT[@BAUD].",
        ),
    ] = None,
    sets: Sets = None,
    out: Out = None,
    json: Json = False,
) -> None:
    """Fly the manoeuvre in closed loop, here or with a flight computer in the loop."""
    from ground_sim.mission.random_streams import Streams
    from ground_sim.results.formation import result_of
    from ground_sim.scenario.load import stored_case
    from ground_sim.simulation.placement import fly_on

    mission = load(source, sets)
    default_seed, default_case = stored_case(source) if seed is None else (seed, 0)
    streams = Streams(default_seed, default_case if case is None else case)
    with terminal.flight_progress(mission.end_s) as progress:
        records = fly_on(mission.members, streams, target, app, progress)
    _present(result_of(mission, records), out, json)


def replay(
    recording: Annotated[Path, Argument(help="A run's folder, or its recording.utr.")],
    json: Json = False,
) -> None:
    """Feed a run's measurements to the flight app alone, and compare its commands."""
    from ground_sim.results.replay import replay_summary
    from ground_sim.simulation.replay import replay

    summary = replay_summary(replay(recording))
    terminal.finish(
        summary, json, lambda: terminal.opening("Replay", summary["status"], summary["message"])
    )


def _present(result: "Result | FormationResult", out: Path | None, json: bool) -> None:
    from ground_sim.files.writing import REPORT
    from ground_sim.output.key_figures import decision_rows, facts, formation_facts
    from ground_sim.results.formation import FormationResult
    from ground_sim.results.run import RunResult

    saved = [("Report", str(save(result, out) / REPORT))] if out else []

    def show() -> None:
        rows = formation_facts(result) if isinstance(result, FormationResult) else facts(result)
        terminal.opening(result.mission.scenario.name, *result.verdict, rows + saved)
        for run in result.runs if isinstance(result, FormationResult) else [result]:
            if isinstance(run, RunResult):
                for judged, times in zip(run.conjunctions, run.decision_times, strict=True):
                    head, *body = decision_rows(times)
                    if body:
                        terminal.table(f"The decision on {judged.latest.notice.name}", head, body)

    terminal.finish(result.summary(), json, show)
