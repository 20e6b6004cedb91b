"""One manoeuvre: example, plan, run and replay."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ground_sim.cli import terminal
from ground_sim.cli.options import Json, Out, Sets, Source, Target

if TYPE_CHECKING:
    from ground_sim.results.base import Result
    from ground_sim.scenario.mission import Mission


def load(source: str, sets: list[str] | None) -> "Mission":
    from ground_sim.scenario.load import load_mission

    mission = load_mission(source, sets or ())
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
    """Plan the manoeuvre once, in open loop."""
    from ground_sim.open_loop import plan_mission

    _present(plan_mission(load(source, sets)), out, json)


def run(
    source: Source,
    seed: Annotated[int | None, Option(help="Default: 0, or that of a stored result.")] = None,
    case: Annotated[int | None, Option(help="Fly this case of the campaign of that seed.")] = None,
    target: Target = None,
    sets: Sets = None,
    out: Out = None,
    json: Json = False,
) -> None:
    """Fly the manoeuvre in closed loop, with the planner here or on a target."""
    from ground_sim.closed_loop import fly_on
    from ground_sim.random_streams import Streams
    from ground_sim.scenario.load import stored_case

    mission = load(source, sets)
    default_seed, default_case = stored_case(source) if seed is None else (seed, 0)
    streams = Streams(default_seed, default_case if case is None else case)
    _present(fly_on(mission, streams, target), out, json)


def replay(
    recording: Annotated[Path, Argument(help="A run's folder, or its recording.utr.")],
    json: Json = False,
) -> None:
    """Feed a run's measurements to the flight app alone, and compare its commands."""
    from ground_sim.recording import replay

    summary = replay(recording)
    terminal.finish(
        summary, json, lambda: terminal.opening("Replay", summary["status"], summary["message"])
    )


def _present(result: "Result", out: Path | None, json: bool) -> None:
    from ground_sim.output.files import REPORT
    from ground_sim.output.folder import save
    from ground_sim.results.facts import facts

    saved = [("Report", str(save(result, out) / REPORT))] if out else []

    def show() -> None:
        terminal.opening(result.mission.scenario.name, *result.verdict, facts(result) + saved)

    terminal.finish(result.summary(), json, show)
