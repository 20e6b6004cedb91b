"""From one leg to the next."""

import numpy as np

from flight.kernel.layout import BURN
from flight.messages import EventKind
from flight.state import State


def advance_legs(state: State, count: int) -> None:
    """Begins each leg that is due; `count` is the configuration's number of legs. A later leg is
    never refused: it is flown as well as it can be."""
    while len(state.legs) > 1 and state.clock_s >= state.schedule.end_s:
        state.begin_leg(state.legs[1:])
        state.burns, state.trial_search = np.zeros(0, BURN), None
        kind = "keeping" if state.leg.box_m else "transfer"
        state.report(EventKind.LEG_BEGUN, kind, leg_index(state, count))


def leg_index(state: State, count: int) -> int:
    return count + state.legs_added - len(state.legs)
