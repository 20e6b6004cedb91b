"""The command deploy."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ground_sim.cli import terminal
from ground_sim.cli.options import Json, Out, Sets, Source
from ground_sim.cli.plan_and_run import load


def deploy(
    source: Source,
    target: Annotated[
        str, Option(metavar="T", help="The flight computer: host, arm-linux or a board's folder.")
    ] = "host",
    sets: Sets = None,
    out: Out = None,
    json: Json = False,
) -> None:
    """Write the wheel that puts this mission's flight app on a flight computer."""
    from ground_sim.output.deployment import write_deployment

    mission, folder = load(source, sets), out or Path("results", "deployment")
    summary = write_deployment(mission, target, folder)
    facts = []
    for member, own in zip(mission.members, summary.get("deputies", [summary]), strict=True):
        wheel = folder / own.get("name", "") / own["wheel"]
        facts += [
            ("Wheel", f"{wheel}, {own['wheel_bytes'] / 1e3:.0f} kB"),
            ("Kernel", member.shape.name),
            ("Configuration", own["configuration"][:8]),
        ]
    verdict = summary["status"], summary["message"]
    terminal.finish(summary, json, lambda: terminal.opening(mission.scenario.name, *verdict, facts))
