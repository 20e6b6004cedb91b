"""Orbital elements, their means, relative elements and frames."""

from flight.orbit.elements import Elements, elements_from_state, state_from_elements
from flight.orbit.frames import rtn_from_eci
from flight.orbit.mean import mean_from_osculating, mean_from_state, osculating_from_mean
from flight.orbit.relative import deputy_from_roe, roe_from_elements

__all__ = [
    "Elements",
    "deputy_from_roe",
    "elements_from_state",
    "mean_from_osculating",
    "mean_from_state",
    "osculating_from_mean",
    "roe_from_elements",
    "rtn_from_eci",
    "state_from_elements",
]
