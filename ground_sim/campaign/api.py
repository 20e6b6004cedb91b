"""A campaign from Python."""

import tempfile
from os import PathLike
from pathlib import Path

from ground_sim.campaign.monte_carlo import Campaign, fly_campaign
from ground_sim.campaign.workers import opener
from ground_sim.report.campaign import write_campaign
from ground_sim.scenario.mission import Mission
from ground_sim.scenario.schema import Scenario


def run_campaign(
    scenario: Scenario,
    runs: int,
    seed: int = 0,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    out: str | PathLike[str] | None = None,
) -> Campaign:
    """Flies the first `runs` cases of a seed. With `out`, it saves them as they come, resumes
    an earlier call, and writes the summary and the report."""
    mission, pool = Mission.of(scenario), opener(workers, scheduler)
    if out is None:
        with tempfile.TemporaryDirectory() as scratch:
            return fly_campaign(mission, runs, seed, Path(scratch), pool)
    campaign = fly_campaign(mission, runs, seed, Path(out), pool)
    write_campaign(campaign)
    return campaign
