"""Campaigns and sweeps as the Python interface returns them. They need polars from the start."""

from ground_sim.campaign.monte_carlo import Campaign
from ground_sim.campaign.sweep import Sweep
from ground_sim.output.notebook import Shown, Tables
from ground_sim.output.reports.campaign import campaign_overview
from ground_sim.output.reports.page import Page
from ground_sim.output.reports.sweep import sweep_overview


class ShownCampaign(Shown, Campaign):
    def _tables(self) -> Tables:
        return {"cases": lambda: self.cases}

    def _overview(self) -> Page:
        return campaign_overview(self)


class ShownSweep(Shown, Sweep):
    def _tables(self) -> Tables:
        return {"rows": lambda: self.frame}

    def _overview(self) -> Page:
        return sweep_overview(self)
