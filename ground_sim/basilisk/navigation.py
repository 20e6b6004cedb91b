"""From two `NavTransMsg`, each of its own time, to one navigation for the app."""

from typing import Any

from flight import Fix, InputError, Navigation
from flight.orbit import state_after
from flight.vectors import as_vector

_ROUNDING_S = 1e-6


class Feed:
    """One satellite's messages, as fixes on the simulation's clock."""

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
        state_eci = as_vector([*payload.r_BN_N, *payload.v_BN_N])
        time_s = payload.timeTag or 1e-9 * reader.timeWritten()
        if not time_s:
            time_s = latest.time_s if latest and latest.state == state_eci else now_s
        self._latest = Fix(now_s if abs(time_s - now_s) < _ROUNDING_S else time_s, state_eci)
        return self._latest


def navigation_of(
    chief: Fix, deputy: Fix, now_s: float, zero_s: float, most_age_s: float
) -> Navigation:
    """For the deputy's time, since only the chief is known to coast. If either fix is too old or
    from the future, the navigation has that time, and the app refuses it for that reason."""
    for fix in chief, deputy:
        if not 0 <= now_s - fix.time_s <= most_age_s:
            return Navigation.from_states(fix.time_s - zero_s, chief.state, deputy.state)
    try:
        chief_eci = state_after(chief.state, deputy.time_s - chief.time_s)
    except InputError:
        chief_eci = ()
    return Navigation.from_states(deputy.time_s - zero_s, chief_eci, deputy.state)
