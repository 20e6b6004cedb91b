"""Stands in for the world: scenarios, the open-loop plan, the closed loop and campaigns."""

from flight.errors import InputError
from ground_sim.api import (
    assess_conjunction,
    conjunction_telecommands,
    flight_app,
    load_scenario,
    plan,
    run_campaign,
    save,
    simulate,
    sweep,
)

__all__ = [
    "InputError",
    "assess_conjunction",
    "conjunction_telecommands",
    "flight_app",
    "load_scenario",
    "plan",
    "run_campaign",
    "save",
    "simulate",
    "sweep",
]
