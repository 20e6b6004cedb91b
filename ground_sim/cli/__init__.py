"""The command line. It parses and prints, and computes nothing.

Each command imports what it needs when it runs, which keeps the start of the others short.
"""

import gc
import json
import logging
import os
import signal
import sys
from contextlib import suppress

import typer

from flight.errors import InputError, cause_of
from ground_sim.cli import bench, bundle, campaigns, conjunction, deploy, plan_and_run, sweep

BAD_INPUT, INTERRUPTED, BROKEN_PIPE = 2, 130, 141

app = typer.Typer(
    help="Guidance for a small satellite with one fixed electric thruster.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _command in (
    *(plan_and_run.example, plan_and_run.plan, plan_and_run.run, plan_and_run.replay),
    *(sweep.sweep, campaigns.campaign, campaigns.compare, campaigns.sensitivity),
    *(conjunction.conjunction, bench.bench, bundle.codegen, deploy.deploy),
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


def _show_warnings() -> None:
    """Ours, as they happen. dask's own are tracebacks of what we then say in a sentence."""
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("warning: %(message)s"))
    for package in "flight", "ground_sim":
        logging.getLogger(package).addHandler(handler)
    os.environ.setdefault("DASK_LOGGING__DISTRIBUTED", "critical")


def main() -> None:
    gc.set_threshold(50_000)  # importing the libraries makes many objects, and no garbage
    _show_warnings()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # shut targets and workers down
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        _run()
    except OSError as error:
        unread = isinstance(error, BrokenPipeError)  # as after `| head`, which needs no message
        message = "" if unread else f"error: {cause_of(error)}\n"
        with suppress(OSError):
            print(message, end="", file=sys.stderr, flush=True)
        for stream in 1, 2:  # or Python tries them again as it exits
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        sys.exit(BROKEN_PIPE if unread else BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    finally:
        gc.freeze()  # or the exit spends a quarter of a second on them


def _run() -> None:
    try:
        app(prog_name="unithrust")
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        if "--json" in sys.argv:
            print(json.dumps({"status": "bad_input", "message": str(error)}))
        sys.exit(BAD_INPUT)
    except SystemExit as ending:
        if isinstance(ending.__context__, BrokenPipeError):  # typer and rich give it the status 1
            raise ending.__context__ from None
        raise
    finally:
        if sys.stdout:
            sys.stdout.flush()  # a full disk shows only here
