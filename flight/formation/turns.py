"""When a deputy plans a transfer among its neighbours.

Time is cut into turns, which go round the deputies by the clock. A transfer begins with two turns
for each, and no thrust. Whoever plans gives way to the plans that have been published. Nobody waits
for an answer, so no lost message and no failed deputy can stop the turns.
"""

import math
from dataclasses import replace

from flight.config import Config
from flight.config.schedule import ROUNDING_S
from flight.formation.neighbours import unheard
from flight.messages import EventKind
from flight.state import State, Turns

_REPEATS = 3  # of its message in each turn, from its own until the end of the next
_PATIENCE_TURNS = 10


def begin(config: Config, state: State) -> None:
    """In the first cycle of a leg. Station keeping needs no turns."""
    formation = config.formation
    if state.turns is None:
        first = math.ceil(max(state.clock_s - ROUNDING_S, 0.0) / formation.turn_s)
        start_s, waits = first * formation.turn_s, not state.leg.box_m
        state.turns = Turns(start_s, start_s + formation.turns_s if waits else state.clock_s)
        schedule = state.schedule
        later = schedule.slots[schedule.first_from(state.turns.end_s + schedule.coast_s) :]
        state.schedule = replace(schedule, slots=later) if waits else schedule


def may_plan(config: Config, state: State) -> bool:
    """Takes its turn, if that has come. Afterwards it must have heard from every neighbour."""
    if not (turns := state.turns):
        return True
    if not state.is_in_turns:
        return _has_heard_all(config, state, turns)
    own_s = _own_turn_s(config, state.clock_s)
    if own_s >= turns.start_s and own_s > turns.taken_s and not (turns.taken and state.search):
        state.turns = replace(turns, taken=turns.taken + 1, taken_s=own_s)
        state.disturbed, state.search, state.delta_v_account = True, None, None
        return True
    return state.search is not None


def next_cycle_s(config: Config, state: State, due_s: float | None) -> float | None:
    """The time that is due otherwise, or an earlier one: for a turn, or to repeat a message."""
    if due_s is None or not (turns := state.turns):
        return due_s
    turn_s, now_s = config.formation.turn_s, state.clock_s
    if not state.is_in_turns:
        waited_s = max(turn_s, (now_s - turns.end_s) / 4)
        return min(due_s, now_s + waited_s) if unheard(config, state) else due_s
    own_s = _own_turn_s(config, now_s)
    repeat_s = now_s + turn_s / _REPEATS
    repeats = turns.taken and repeat_s < own_s + 2 * turn_s
    next_turn_s = own_s + len(config.formation.names) * turn_s
    return min(due_s, turns.end_s, next_turn_s, repeat_s if repeats else math.inf)


def _own_turn_s(config: Config, time_s: float) -> float:
    """The start of its latest."""
    formation = config.formation
    index = math.floor((time_s + ROUNDING_S) / formation.turn_s)
    return (index - (index - formation.own) % len(formation.names)) * formation.turn_s


def _has_heard_all(config: Config, state: State, turns: Turns) -> bool:
    if not (names := unheard(config, state)):
        return True
    state.drop_burns()
    patience_s = _PATIENCE_TURNS * config.formation.turn_s
    if not turns.warned and state.clock_s > turns.start_s + patience_s:
        state.turns = replace(turns, warned=True)
        for name in names:
            state.report(EventKind.NEIGHBOUR_UNHEARD, name)
    return False
