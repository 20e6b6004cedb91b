"""The command conjunction."""

from typing import Annotated

from typer import Argument, Option

from ground_sim.api import assess_conjunction, save
from ground_sim.cli import terminal
from ground_sim.cli.options import Json, Out


def conjunction(
    file: Annotated[str, Argument(help="A Conjunction Data Message, in KVN or XML.")],
    radius_m: Annotated[
        float | None,
        Option(help="Of the two hard bodies together. Default: the message's COMMENT HBR."),
    ] = None,
    max_probability: Annotated[
        float | None, Option(help="Fail unless the probability is at most this.")
    ] = None,
    out: Out = None,
    json: Json = False,
) -> None:
    """Give the miss and the probability of collision of a conjunction message."""
    from ground_sim.files.writing import REPORT
    from ground_sim.output.key_figures import message_facts

    message = assess_conjunction(file, radius_m, max_probability)
    terminal.warn(message.warnings)
    facts = message_facts(message) + ([("Report", str(save(message, out) / REPORT))] if out else [])
    terminal.finish(
        message.summary(), json, lambda: terminal.opening(message.title, *message.verdict, facts)
    )
