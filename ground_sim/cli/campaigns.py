"""Many manoeuvres: campaign, compare and sensitivity."""

import re
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from flight import InputError
from ground_sim.cli import terminal
from ground_sim.cli.options import Json, Out, Scheduler, Seed, Sets, Source, Workers
from ground_sim.cli.plan_and_run import load
from ground_sim.files import writing


def campaign(
    source: Source,
    runs: Annotated[int, Option(help="How many cases. A larger number extends a campaign.")],
    seed: Seed = 0,
    workers: Workers = None,
    scheduler: Scheduler = None,
    sets: Sets = None,
    out: Out = None,
    json: Json = False,
) -> None:
    """Fly a Monte Carlo campaign. The same command resumes it."""
    from ground_sim.campaign.workers import open_pool

    with open_pool(workers, scheduler) as pool:
        from ground_sim.campaign.monte_carlo import fly_campaign
        from ground_sim.campaign.resume import manifest_of
        from ground_sim.campaign.store import default_folder
        from ground_sim.output.reports.campaign import facts, replay_command, write_campaign

        mission = load(source, sets)
        folder = out or default_folder(manifest_of("campaign", mission, seed))
        with terminal.progress_bar() as progress:
            result = fly_campaign(mission, runs, seed, folder, pool, progress)
    if (whole := write_campaign(result)).runs > result.runs:
        terminal.warn([f"{folder} holds more runs, and reports on all: {whole.verdict.message}"])
    worst = "Worst case", replay_command(result, result.worst["case"][0])
    rows = [*facts(result), worst, ("Report", str(folder / writing.REPORT))]
    terminal.finish(
        result.summary(),
        json,
        lambda: terminal.opening(mission.scenario.name, *result.verdict, rows),
    )


def compare(
    first: Annotated[Path, Argument(help="A campaign's folder.")],
    second: Annotated[Path, Argument(help="Another's.")],
    out: Out = None,
    json: Json = False,
) -> None:
    """Set two campaigns side by side."""
    from ground_sim.campaign.monte_carlo import Campaign
    from ground_sim.campaign.store import PARTS
    from ground_sim.output.reports.campaign import campaign_report, side_by_side
    from ground_sim.results.header import header

    pair = Campaign.load(first), Campaign.load(second)
    unfinished = [folder for folder in (first, second) if (folder / PARTS).exists()]
    terminal.warn(f"{folder} is unfinished; these are its runs so far" for folder in unfinished)
    terminal.warn(f"{one.folder}: {warning}" for one in pair for warning in one.mission.warnings)
    summary = header("comparison", "ok", f"{first} against {second}.")
    summary["campaigns"] = [campaign.summary() for campaign in pair]
    if out:
        writing.refuse_campaign_folder(out)
        writing.write_report(out, summary, campaign_report(pair))

    def show() -> None:
        for campaign in pair:
            terminal.opening(str(campaign.folder), *campaign.verdict)
        grid = side_by_side(pair)
        terminal.table("Side by side", grid.head, grid.rows)
        if out:
            print(f"\nReport  {out / writing.REPORT}")

    terminal.finish(summary, json, show)


def sensitivity(
    source: Source = "sensitivity",
    burns: Annotated[str | None, Option(metavar="0.1,0.2", help="Burn lengths, in orbits.")] = None,
    coasts: Annotated[
        str | None, Option(metavar="90,120", help="Coast lengths, in seconds.")
    ] = None,
    starts: Annotated[
        int | None, Option(help="Draws of deputy.roe_m's dispersion. Default: 100.")
    ] = None,
    seed: Seed = 0,
    workers: Workers = None,
    scheduler: Scheduler = None,
    sets: Sets = None,
    out: Out = None,
    json: Json = False,
) -> None:
    """Study burn and coast lengths. By default, the paper's study."""
    from ground_sim.campaign import sensitivity as studies
    from ground_sim.campaign.store import default_folder
    from ground_sim.campaign.workers import open_pool
    from ground_sim.mission.mission import load_mission
    from ground_sim.output.reports.sensitivity import facts, feasible_table, sensitivity_report

    mission = load_mission(source, sets or ())
    terminal.warn(mission.warnings)
    burns_orbits = _numbers("--burns", burns) or studies.PAPER_BURNS_ORBITS
    coasts_s = _numbers("--coasts", coasts) or studies.PAPER_COASTS_S
    job = studies.study_job(mission, burns_orbits, coasts_s, starts, seed)
    folder = out or default_folder(job.manifest)
    with open_pool(workers, scheduler) as pool, terminal.progress_bar() as progress:
        study = studies.run_study(mission, job, folder, pool, progress)
    writing.write_report(folder, study.summary(), sensitivity_report(study))

    def show() -> None:
        rows = [*facts(study), ("Report", str(folder / writing.REPORT))]
        terminal.opening(mission.scenario.name, *study.verdict, rows)
        grid = feasible_table(study)
        terminal.table(f"Feasible starts of {study.starts}, by coast", grid.head, grid.rows)

    terminal.finish(study.summary(), json, show)


def _numbers(option: str, text: str | None) -> list[float]:
    try:
        return (
            []
            if text is None
            else [float(word) for word in re.split(r"[,\s]+", text.strip("[], "))]
        )
    except ValueError as error:
        raise InputError(f"{option} {text}: give numbers with commas between them") from error
