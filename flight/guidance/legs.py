"""From one leg to the next."""

from dataclasses import replace

import numpy as np

from flight.kernel.layout import BURN
from flight.messages import EventKind
from flight.state import NEVER_S, State


def advance_legs(state: State, count: int) -> None:
    """Begins each leg that is due; `count` is the mission's number of legs. A later leg is never
    refused: it is flown as well as it can be."""
    while len(state.legs) > 1 and state.clock_s >= state.schedule.end_s:
        state.legs = state.legs[1:]
        leg, schedule = state.leg, state.schedule
        state.schedule = replace(schedule, end_s=leg.end_s, slots=())
        state.target_m = leg.roe_m or state.target_m
        state.burns, state.scheduled_s = np.zeros(0, BURN), NEVER_S
        state.station_keeping_cycle = state.search = state.trial_search = None
        state.disturbed, state.out_of_reach, state.delta_v_account = True, False, None
        kind = "keeping" if leg.box_m else "transfer"
        state.report(EventKind.LEG_BEGUN, kind, count - len(state.legs))
