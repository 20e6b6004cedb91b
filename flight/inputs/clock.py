"""Whether to believe the clock."""

import math

from flight.messages import EventKind
from flight.state import LATEST_S, NEVER_S, State

CLOCK_LEAP_S = 6000.0  # beyond the cycle that was asked for


def accept_clock(state: State, time_s: float) -> bool:
    """Time never runs backwards, and leaps far ahead only if the next reading confirms it."""
    valid = max(state.clock_s, state.stepped_s) <= time_s < LATEST_S and time_s > NEVER_S
    expected_s = state.next_cycle_s
    leap = expected_s is not None and time_s > expected_s + CLOCK_LEAP_S
    if valid and (not leap or time_s > state.suspect_clock_s):
        state.suspect_clock_s = math.inf
        return True
    state.suspect_clock_s = time_s if valid else math.inf
    state.report(EventKind.CLOCK_REJECTED, f"{time_s:g} s")
    return False
