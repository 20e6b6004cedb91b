"""The simulator from Python. Each function imports its rooms when it is first called, so that a
program loads only the libraries that it needs."""

import tempfile
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from flight import FlightApp
    from flight.messages import NewConjunction
    from ground_sim.campaign.monte_carlo import Campaign
    from ground_sim.mission.formation import AnyMission
    from ground_sim.mission.mission import Mission
    from ground_sim.results.assessment import AssessedMessage
    from ground_sim.results.common import Result
    from ground_sim.results.formation import FormationResult
    from ground_sim.results.nominal_run import NominalRun
    from ground_sim.results.plan import PlanResult
    from ground_sim.results.run import RunResult
    from ground_sim.scenario.formation import FormationScenario
    from ground_sim.scenario.overrides import Overrides
    from ground_sim.scenario.schema import Scenario
    from ground_sim.simulation.ground import Operator

    AnyScenario = Scenario | FormationScenario


def load_scenario(source: str | PathLike[str], overrides: "Overrides" = ()) -> "AnyScenario":
    """Reads a scenario file or an example.

    Overrides are `{"section.key": value}`, or texts `"section.key=value"` as for `--set`.
    Bad input raises InputError, which names the file, the key, the value and the fix.
    """
    from ground_sim.mission.formation import load_any_mission
    from ground_sim.simulation.closed_loop import with_conjunctions

    return load_any_mission(source, overrides, with_conjunctions).scenario


def plan(scenario: "AnyScenario") -> "PlanResult | NominalRun | FormationResult":
    """Plans a scenario once, without errors or faults."""
    from ground_sim.results.plan import plan_of

    return plan_of(_mission(scenario))


def simulate(
    scenario: "AnyScenario",
    seed: int = 0,
    *,
    case: int = 0,
    target: str | None = None,
    app: str | None = None,
    operator: "Operator | None" = None,
) -> "RunResult | FormationResult":
    """Flies a scenario in closed loop: the same flight as that case of a campaign of that seed.

    With a `target`, every plan is computed on that processor. With `app`, the whole app is.
    An `operator` is called with the telemetry of each cycle, and returns the telecommands to send.
    """
    from ground_sim.mission.random_streams import Streams
    from ground_sim.results.formation import result_of
    from ground_sim.simulation.placement import fly_on

    mission, streams = _mission(scenario), Streams(seed, case)
    return result_of(mission, fly_on(mission.members, streams, target, app, operator=operator))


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
) -> "AssessedMessage":
    """Reads a CDM. The radius is of both objects together, and by default the message's own."""
    from ground_sim.results.assessment import AssessedMessage

    return AssessedMessage.of(str(file), radius_m, max_probability)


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
    from ground_sim.output.folder import write_result

    return write_result(result, Path(folder))


def run_campaign(
    scenario: "AnyScenario",
    runs: int,
    seed: int = 0,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    out: str | PathLike[str] | None = None,
) -> "Campaign":
    """Flies the first `runs` cases of a seed. With `out`, it saves them as they come, resumes
    an earlier call, and writes the summary and the report."""
    from ground_sim.campaign.workers import open_pool

    with open_pool(workers, scheduler) as pool:
        from ground_sim.campaign.monte_carlo import fly_campaign
        from ground_sim.output.reports.campaign import write_campaign

        mission = _mission(scenario)
        if out is None:
            with tempfile.TemporaryDirectory() as scratch:
                return fly_campaign(mission, runs, seed, Path(scratch), pool)
        campaign = fly_campaign(mission, runs, seed, Path(out), pool)
    write_campaign(campaign)
    return campaign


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
