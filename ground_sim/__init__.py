"""Stands in for the world: scenarios, the open-loop plan, the closed loop and campaigns."""

from flight.errors import InputError
from ground_sim.api import flight_app, load_scenario, plan, run_campaign, save, simulate

__all__ = ["InputError", "flight_app", "load_scenario", "plan", "run_campaign", "save", "simulate"]
