"""The simulator from Python. Each function imports its rooms when it is first called, so that a
program loads only the libraries that it needs."""

import tempfile
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from flight import FlightApp
    from ground_sim.campaign.monte_carlo import Campaign
    from ground_sim.results.common import Result
    from ground_sim.results.nominal_run import NominalRun
    from ground_sim.results.plan import PlanResult
    from ground_sim.results.run import RunResult
    from ground_sim.scenario.load import Overrides
    from ground_sim.scenario.schema import Scenario
    from ground_sim.simulation.ground import Operator


def load_scenario(source: str | PathLike[str], overrides: "Overrides" = ()) -> "Scenario":
    """Reads a scenario file or an example.

    Overrides are `{"section.key": value}`, or texts `"section.key=value"` as for `--set`.
    Bad input raises InputError, which names the file, the key, the value and the fix.
    """
    from ground_sim.mission.mission import load_mission

    return load_mission(source, overrides).scenario


def plan(scenario: "Scenario") -> "PlanResult | NominalRun":
    """Plans a scenario once, without errors or faults."""
    from ground_sim.mission.mission import Mission
    from ground_sim.results.plan import plan_of

    return plan_of(Mission.of(scenario))


def simulate(
    scenario: "Scenario",
    seed: int = 0,
    *,
    case: int = 0,
    target: str | None = None,
    app: str | None = None,
    operator: "Operator | None" = None,
) -> "RunResult":
    """Flies a scenario in closed loop: the same flight as that case of a campaign of that seed.

    With a `target`, every plan is computed on that processor. With `app`, the whole app is.
    An `operator` is called with the telemetry of each cycle, and returns the telecommands to send.
    """
    from ground_sim.mission.mission import Mission
    from ground_sim.mission.random_streams import Streams
    from ground_sim.results.run import RunResult
    from ground_sim.simulation.placement import fly_on

    mission, streams = Mission.of(scenario), Streams(seed, case)
    return RunResult(fly_on(mission, streams, target, app, operator=operator))


def flight_app(scenario: "Scenario") -> "FlightApp":
    """A new app, configured as `simulate` and `unithrust deploy` configure theirs.

    Its first cycle is due at `app.command.next_cycle_s`, on the scenario's clock.
    """
    from flight import FlightApp
    from ground_sim.mission.mission import Mission

    mission = Mission.of(scenario)
    return FlightApp(mission.config, mission.kernel)


def save(result: "Result", folder: str | PathLike[str]) -> Path:
    """Writes the summary, the tables and the report, and returns the folder that holds them.

    A manoeuvre without a plan replaces no earlier result: it goes into a subfolder.
    """
    from ground_sim.output.folder import write_result

    return write_result(result, Path(folder))


def run_campaign(
    scenario: "Scenario",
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
        from ground_sim.mission.mission import Mission
        from ground_sim.output.reports.campaign import write_campaign

        mission = Mission.of(scenario)
        if out is None:
            with tempfile.TemporaryDirectory() as scratch:
                return fly_campaign(mission, runs, seed, Path(scratch), pool)
        campaign = fly_campaign(mission, runs, seed, Path(out), pool)
    write_campaign(campaign)
    return campaign
