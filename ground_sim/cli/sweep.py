"""A trade study: sweep."""

from typing import Annotated

from typer import Option

from ground_sim.cli import terminal
from ground_sim.cli.options import Json, Out, Scheduler, Sets, Source, Workers
from ground_sim.files import writing

_MOST_PRINTED = 100


def sweep(
    source: Source,
    over: Annotated[
        list[str] | None,
        Option(metavar="KEY=A,B,C", help="A key's values, or KEY=FIRST:LAST:STEP; repeatable."),
    ] = None,
    least: Annotated[
        str | None,
        Option(metavar="WHAT", help="Find the least duration, thrust or KEY that flies."),
    ] = None,
    run: Annotated[bool, Option("--run", help="Fly each row with errors, as run does.")] = False,
    seed: Annotated[int | None, Option(help="With --run: of every row. Default: 0.")] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    sets: Sets = None,
    out: Out = None,
    json: Json = False,
) -> None:
    """Plan or fly each combination of some keys' values. The same command resumes it."""
    from ground_sim.campaign.workers import open_pool

    with open_pool(workers, scheduler) as pool:
        from ground_sim.campaign.store import default_folder
        from ground_sim.campaign.sweep import run_sweep, sweep_manifest, sweep_task
        from ground_sim.output.reports.sweep import rows_table, write_sweep

        task = sweep_task(source, sets or (), over or (), least, run, seed)
        folder = out or default_folder(sweep_manifest(task))
        with terminal.progress_bar() as progress:
            result = run_sweep(task, folder, pool, progress)
    write_sweep(result)
    terminal.warn(result.warnings)

    def show() -> None:
        terminal.opening(result.name, *result.verdict, [("Report", str(folder / writing.REPORT))])
        grid = rows_table(result, _MOST_PRINTED)
        terminal.table("Rows", grid.head, grid.rows)

    terminal.finish(result.summary(), json, show)
