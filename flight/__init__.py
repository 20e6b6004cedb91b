"""What flies: the flight app, which decides, and the C kernel, which computes."""

from flight.app import FlightApp
from flight.config import (
    Config,
    Earth,
    Formation,
    Guidance,
    IdleAttitude,
    KnownBurn,
    Leg,
    Model,
    Operations,
    Phase,
    Pointing,
    PointingRule,
    Schedule,
    Sky,
    Spacecraft,
    Uncertainty,
    open_schedule,
)
from flight.errors import InputError
from flight.flight_plan import FlightPlan
from flight.messages import Broadcast, Command, Event, EventKind, Fix, Measurement, Navigation

__all__ = [
    "Broadcast",
    "Command",
    "Config",
    "Earth",
    "Event",
    "EventKind",
    "Fix",
    "FlightApp",
    "FlightPlan",
    "Formation",
    "Guidance",
    "IdleAttitude",
    "InputError",
    "KnownBurn",
    "Leg",
    "Measurement",
    "Model",
    "Navigation",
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
