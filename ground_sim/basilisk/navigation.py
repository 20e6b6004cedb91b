"""From two `NavTransMsg`, each of its own time, to one navigation for the app."""

import math
from typing import Any, NamedTuple

import numpy as np

from flight import InputError, Navigation
from flight.inputs.measurement import MOST_AGE_S
from flight.vectors import Array
from ground_sim.truth.forces import Body
from ground_sim.truth.satellite import Satellite

_ANY_BODY = Body(1.0, 0.0, 0.0, 0.0)  # J2 alone acts on it
_ROUNDING_S = 1e-6


class Fix(NamedTuple):
    time_s: float  # of the simulation
    state_eci: Array


class Feed:
    """One satellite's messages."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._latest: Fix | None = None

    def read(self, reader: Any, now_s: float) -> Fix | None:
        """None until a message has been written. Its time is its `timeTag`, or else when it was
        written, or else when its state was first seen."""
        if not reader.isLinked():
            raise ValueError(f"subscribe {self._name} to a NavTransMsg")
        if not reader.isWritten():
            return None
        payload, latest = reader(), self._latest
        state_eci = np.array([*payload.r_BN_N, *payload.v_BN_N])
        time_s = payload.timeTag or 1e-9 * reader.timeWritten()
        if not time_s:
            time_s = latest.time_s if latest and (latest.state_eci == state_eci).all() else now_s
        self._latest = Fix(now_s if abs(time_s - now_s) < _ROUNDING_S else time_s, state_eci)
        return self._latest


def navigation_of(chief: Fix, deputy: Fix, now_s: float, zero_s: float) -> Navigation:
    """For the deputy's time, since only the chief is known to coast. If either fix is too old or
    from the future, the navigation has that time, and the app refuses it for that reason."""
    for fix in chief, deputy:
        if not 0 <= now_s - fix.time_s <= MOST_AGE_S:
            return Navigation.from_states(fix.time_s - zero_s, chief.state_eci, deputy.state_eci)
    chief_eci = _coasted(chief.state_eci, deputy.time_s - chief.time_s)
    return Navigation.from_states(deputy.time_s - zero_s, chief_eci, deputy.state_eci)


def _coasted(state_eci: Array, span_s: float) -> Array:
    """NaN for a state that is no orbit."""
    if not span_s:
        return state_eci
    try:
        if np.isfinite(state_eci).all() and state_eci[:3].any():
            return np.asarray(Satellite(state_eci, _ANY_BODY, None).path([span_s])[0])
    except InputError:
        pass
    return np.full(6, math.nan)
