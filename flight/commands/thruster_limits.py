"""What the thruster's own limits leave of a firing: its length, its duty and its rest."""

from flight.config import Spacecraft
from flight.config.schedule import ROUNDING_S, Interval, duty_ends_s
from flight.messages import EventKind, Firing
from flight.state import State

_NOTICED_S = 0.01


def remember(state: State, firing: Firing) -> None:
    """Keeps what the limits need of the past: the last orbit's firings, and the latest."""
    if not firing.on:
        return
    start_s, end_s, earlier = firing.start_s, firing.end_s, state.fired
    if earlier and start_s <= earlier[-1].end_s + ROUNDING_S:
        start_s, end_s = min(start_s, earlier[-1].start_s), max(end_s, earlier[-1].end_s)
        earlier = earlier[:-1]
    recent = (past for past in earlier if past.end_s > start_s - state.schedule.period_s)
    state.fired = (*recent, Interval(start_s, end_s))


def delayed(state: State, firing: Firing, ready_s: float, slot: Interval) -> Firing:
    """Until the body and the thruster are ready. It keeps its length if its slot has the room."""
    late_s = max(ready_s, state.rested_s) - firing.start_s
    if not firing.on or late_s <= ROUNDING_S:
        return firing
    moved = Firing(firing.start_s + late_s, firing.end_s + late_s, firing.thrust_rtn_n)
    return _reported(state, firing, moved.between(*slot), "not ready")


def shortened(state: State, firing: Firing, craft: Spacecraft) -> Firing:
    if firing.on and firing.end_s > firing.start_s + craft.max_firing_s:
        cut = firing.between(firing.start_s, firing.start_s + craft.max_firing_s)
        firing = _reported(state, firing, cut, "max_firing_s")
    if firing.on and craft.max_duty < 1:
        end_s = duty_ends_s(state.fired, firing.start_s, craft.max_duty, state.schedule.period_s)
        firing = _reported(state, firing, firing.between(firing.start_s, end_s), "max_duty")
    return firing


def _reported(state: State, asked: Firing, allowed: Firing, reason: str) -> Firing:
    lost_s = (asked.end_s - asked.start_s) - (allowed.end_s - allowed.start_s)
    if lost_s > _NOTICED_S:
        state.report(EventKind.FIRING_LIMITED, reason, lost_s)
    return allowed
