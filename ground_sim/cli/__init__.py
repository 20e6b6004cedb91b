"""The command line. It parses and prints, and computes nothing.

Each command imports what it needs when it runs, which keeps the start of the others short.
"""

import json
import signal
import sys

import typer

from flight import InputError
from ground_sim.cli import desk, flights, studies

BAD_INPUT, INTERRUPTED = 2, 130

app = typer.Typer(
    help="Guidance for a small satellite with one fixed electric thruster.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _command in (
    *(flights.example, flights.plan, flights.run, flights.replay),
    *(studies.campaign, studies.compare, studies.sensitivity),
    *(desk.bench, desk.codegen),
):
    app.command()(_command)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(version("unithrust"))
        raise typer.Exit


@app.callback()
def _options(
    _: bool = typer.Option(False, "--version", callback=_print_version, help="Print the version."),
) -> None:
    pass


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # shut targets and workers down
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="unithrust")
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        if "--json" in sys.argv:
            print(json.dumps({"status": "bad_input", "message": str(error)}))
        sys.exit(BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
