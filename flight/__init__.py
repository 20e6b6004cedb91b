"""What flies: the flight app, the orbit mathematics and the C kernel."""

from flight.app import FlightApp
from flight.config import Config, Guidance, Spacecraft, Uncertainty
from flight.errors import InputError
from flight.messages import Command, Event, EventKind, Measurement, Navigation
from flight.schedule import Phase, Schedule

__all__ = [
    "Command",
    "Config",
    "Event",
    "EventKind",
    "FlightApp",
    "Guidance",
    "InputError",
    "Measurement",
    "Navigation",
    "Phase",
    "Schedule",
    "Spacecraft",
    "Uncertainty",
]
