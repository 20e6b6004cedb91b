"""The simulator from Python. Each function imports its rooms when it is first called, so that a
program loads only the libraries that it needs."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from flight import FlightApp
    from flight.messages import NewConjunction
    from ground_sim.campaign.grid import Over
    from ground_sim.campaign.resume import Progress
    from ground_sim.mission.formation import AnyMission
    from ground_sim.mission.mission import Mission
    from ground_sim.output.notebook import (
        ShownConjunction,
        ShownFormation,
        ShownNominalRun,
        ShownPlan,
        ShownRun,
    )
    from ground_sim.output.notebook_studies import ShownCampaign, ShownSweep
    from ground_sim.results.assessment import AssessedMessage
    from ground_sim.results.common import Result
    from ground_sim.results.formation import FormationResult
    from ground_sim.scenario.formation import FormationScenario
    from ground_sim.scenario.load import Source
    from ground_sim.scenario.overrides import Overrides
    from ground_sim.scenario.schema import Scenario
    from ground_sim.simulation.ground import Operator

    AnyScenario = Scenario | FormationScenario


def load_scenario(source: "Source", overrides: "Overrides" = ()) -> "AnyScenario":
    """Reads a scenario file, an example or a dictionary, or varies a scenario that was loaded.

    Overrides are `{"section.key": value}`, where None removes the key, or texts as for `--set`.
    Bad input raises InputError, which names the file, the key, the value and the fix.
    """
    from ground_sim.mission.formation import load_any_mission
    from ground_sim.simulation.closed_loop import with_conjunctions

    return load_any_mission(source, overrides, with_conjunctions).scenario


def plan(scenario: "AnyScenario") -> "ShownPlan | ShownNominalRun | ShownFormation":
    """Plans a scenario once, without errors or faults."""
    from ground_sim.output.notebook import shown_plan
    from ground_sim.results.plan import plan_of

    return shown_plan(plan_of(_mission(scenario)))


def simulate(
    scenario: "AnyScenario",
    seed: int = 0,
    *,
    case: int = 0,
    target: str | None = None,
    app: str | None = None,
    operator: "Operator | None" = None,
) -> "ShownRun | ShownFormation":
    """Flies a scenario in closed loop: the same flight as that case of a campaign of that seed.

    With a `target`, every plan is computed on that processor. With `app`, the whole app is.
    An `operator` is called with the telemetry of each cycle, and returns the telecommands to send.
    """
    from ground_sim.mission.random_streams import Streams
    from ground_sim.output.notebook import shown_run
    from ground_sim.results.formation import result_of
    from ground_sim.simulation.placement import fly_on

    mission, streams = _mission(scenario), Streams(seed, case)
    records = fly_on(mission.members, streams, target, app, operator=operator)
    return shown_run(result_of(mission, records))


def flight_app(scenario: "AnyScenario", deputy: str | None = None) -> "FlightApp":
    """A new app, configured as `simulate` and `unithrust deploy` configure theirs.

    Its first cycle is due at `app.command.next_cycle_s`, on the scenario's clock. With
    `[[deputies]]`, give the name of one.
    """
    from flight import FlightApp

    member = _member(scenario, deputy)
    return FlightApp(member.config, member.kernel)


def assess_conjunction(
    file: str | PathLike[str], radius_m: float | None = None, max_probability: float | None = None
) -> "ShownConjunction":
    """Reads a CDM. The radius is of both objects together, and by default the message's own."""
    from ground_sim.output.notebook import ShownConjunction

    return ShownConjunction.of(str(file), radius_m, max_probability)


def conjunction_telecommands(
    scenario: "AnyScenario", deputy: str | None = None
) -> "list[tuple[float, NewConjunction]]":
    """What `simulate` uplinks for the scenario's `[[conjunctions]]`, each with its time."""
    from ground_sim.simulation.ground import conjunction_uplinks

    return conjunction_uplinks(_member(scenario, deputy))


def save(result: "Result | FormationResult | AssessedMessage", folder: str | PathLike[str]) -> Path:
    """Writes the summary, the tables and the report, and returns the folder that holds them.

    A manoeuvre without a plan replaces no earlier result: it goes into a subfolder.
    """
    from flight import InputError
    from ground_sim.output.folder import write_result

    if hasattr(result, "cases"):
        raise InputError("a campaign or a sweep saves itself as it runs; give it out=FOLDER")
    return write_result(result, Path(folder))


def run_campaign(
    scenario: "AnyScenario",
    runs: int,
    seed: int = 0,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    out: str | PathLike[str] | None = None,
) -> "ShownCampaign":
    """Flies the first `runs` cases of a seed. With `out`, it saves them as they come, resumes
    an earlier call, and writes the summary and the report."""
    from ground_sim.campaign.workers import open_pool

    with open_pool(workers, scheduler) as pool:
        from ground_sim.campaign.monte_carlo import fly_campaign
        from ground_sim.output.notebook import as_shown
        from ground_sim.output.notebook_studies import ShownCampaign
        from ground_sim.output.reports.campaign import write_campaign

        with _folder(out) as folder:
            campaign = fly_campaign(_mission(scenario), runs, seed, folder, pool)
    if out is not None:
        write_campaign(campaign)
    return as_shown(ShownCampaign, campaign)


def sweep(
    scenario: "Source",
    over: "Over" = (),
    *,
    least: str | None = None,
    run: bool = False,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    out: str | PathLike[str] | None = None,
    progress: "Progress | None" = None,
) -> "ShownSweep":
    """Plans each combination of the values in `over`, such as `{"deputy.mass_kg": [20, 30]}`.

    With `run`, it flies each with errors, from the same `seed`. With `least`, each row has the
    least "duration", "thrust" or value of a key that flies. With `out`, it saves the rows as they
    come, resumes an earlier call, and writes the report. `progress` is called with the number of
    rows that are done, and the number of all.
    """
    from ground_sim.campaign.workers import open_pool

    with open_pool(workers, scheduler) as pool:
        from ground_sim.campaign.sweep import run_sweep, sweep_task
        from ground_sim.output.notebook import as_shown
        from ground_sim.output.notebook_studies import ShownSweep
        from ground_sim.output.reports.sweep import write_sweep

        task = sweep_task(scenario, (), over, least, run, seed)
        with _folder(out) as folder:
            result = run_sweep(task, folder, pool, progress)
    if out is not None:
        write_sweep(result)
    return as_shown(ShownSweep, result)


@contextmanager
def _folder(out: str | PathLike[str] | None) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() if out is None else nullcontext(out) as name:
        yield Path(name)


def _mission(scenario: "AnyScenario") -> "AnyMission":
    from ground_sim.mission.formation import mission_of
    from ground_sim.simulation.closed_loop import with_conjunctions

    return with_conjunctions(mission_of(scenario))


def _member(scenario: "AnyScenario", deputy: str | None) -> "Mission":
    from flight import InputError

    members = {member.name: member for member in _mission(scenario).members}
    name = next(iter(members)) if deputy is None and len(members) == 1 else deputy
    if name is None or name not in members:
        raise InputError(f"deputy = {deputy!r}: use one of {', '.join(members)}")
    return members[name]
