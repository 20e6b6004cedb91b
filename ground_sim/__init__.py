"""Stands in for the world: scenarios, the open-loop plan, the closed loop and campaigns."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from flight import InputError
    from ground_sim.campaign.api import run_campaign
    from ground_sim.closed_loop import simulate
    from ground_sim.open_loop import plan
    from ground_sim.output.folder import save
    from ground_sim.scenario.load import load_scenario

__all__ = ["InputError", "load_scenario", "plan", "run_campaign", "save", "simulate"]

# Each is imported on first use, so that a command loads only the libraries that it needs.
_HOMES = {
    "InputError": "flight",
    "load_scenario": "ground_sim.scenario.load",
    "plan": "ground_sim.open_loop",
    "run_campaign": "ground_sim.campaign.api",
    "save": "ground_sim.output.folder",
    "simulate": "ground_sim.closed_loop",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ground_sim' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
