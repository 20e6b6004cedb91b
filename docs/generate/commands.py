"""The command line, from its own definitions."""

from collections.abc import Iterator
from typing import Any

import typer.main

from docs.generate.markdown import table
from ground_sim.cli import app


def blocks() -> Iterator[str]:
    yield "# Commands"
    yield (
        "`unithrust COMMAND --help` prints the same. [Reading a result](output.md) gives the exit "
        "statuses and the files."
    )
    root: Any = typer.main.get_command(app)
    for name, command in root.commands.items():
        yield f"## `unithrust {name}`"
        yield command.help
        yield table(("Argument", "Default", "Meaning"), map(_row, command.params))


def _row(parameter: Any) -> tuple[str, str, str]:
    name = parameter.opts[0]
    if name.startswith("-"):
        name += f" {parameter.metavar}" if parameter.metavar else ""
    else:
        name = parameter.metavar or name.upper()
    unset = parameter.default is None or parameter.default is False
    default = "required" if parameter.required else "" if unset else f"`{parameter.default}`"
    return f"`{name}`", default, parameter.help or ""
