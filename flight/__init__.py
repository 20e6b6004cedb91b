"""What flies: the flight app, which decides, and the C kernel, which computes."""

from flight.app import FlightApp
from flight.config import (
    Config,
    Guidance,
    Leg,
    Phase,
    Schedule,
    Sky,
    Spacecraft,
    Uncertainty,
    open_schedule,
)
from flight.errors import InputError
from flight.messages import Command, Event, EventKind, Measurement, Navigation

__all__ = [
    "Command",
    "Config",
    "Event",
    "EventKind",
    "FlightApp",
    "Guidance",
    "InputError",
    "Leg",
    "Measurement",
    "Navigation",
    "Phase",
    "Schedule",
    "Sky",
    "Spacecraft",
    "Uncertainty",
    "open_schedule",
]
