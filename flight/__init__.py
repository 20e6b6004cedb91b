"""What flies: the flight app, which decides, and the C kernel, which computes."""

from flight.app import FlightApp
from flight.config import (
    Config,
    Earth,
    Guidance,
    IdleAttitude,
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
from flight.messages import Command, Event, EventKind, Fix, Measurement, Navigation

__all__ = [
    "Command",
    "Config",
    "Earth",
    "Event",
    "EventKind",
    "Fix",
    "FlightApp",
    "FlightPlan",
    "Guidance",
    "IdleAttitude",
    "InputError",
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
