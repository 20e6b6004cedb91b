"""What the app is told before it flies."""

from flight.config.chosen_times import open_schedule
from flight.config.earth import Earth
from flight.config.formation import Formation, KnownBurn
from flight.config.legs import Leg
from flight.config.model import Model
from flight.config.pointing import IdleAttitude, Pointing, PointingRule
from flight.config.schedule import Phase, Schedule
from flight.config.settings import Config, Guidance, Operations, Spacecraft, Uncertainty
from flight.config.sky import Sky

__all__ = [
    "Config",
    "Earth",
    "Formation",
    "Guidance",
    "IdleAttitude",
    "KnownBurn",
    "Leg",
    "Model",
    "Operations",
    "Phase",
    "Pointing",
    "PointingRule",
    "Schedule",
    "Sky",
    "Spacecraft",
    "Uncertainty",
    "open_schedule",
]
