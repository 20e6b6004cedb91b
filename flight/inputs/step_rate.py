"""Which steps run a cycle, and the time that a scheduler's fixed rate takes from each coast.

Such a scheduler runs a cycle up to one interval after it is due. So the app measures the interval,
and lengthens its coasts by as much: each cycle is then due that much sooner before its slot.
"""

from flight.config.schedule import ROUNDING_S
from flight.messages import EventKind, Measurement
from flight.state import State

LONGEST_INTERVAL_S = 90.0  # a longer one is a gap
_JITTER_FACTOR = 1.1
_NOTICED_S = 1.0


def is_due(state: State, measurement: Measurement) -> bool:
    due_s = state.next_cycle_s
    return bool(measurement.telecommands) or (
        due_s is not None and measurement.time_s >= due_s - ROUNDING_S
    )


def note_step(state: State, measurement: Measurement, given_coast_s: float) -> float:
    """Returns by how much the coasts must grow. It takes two intervals in a row to show a rate, and
    only a step that comes before it is due shows one."""
    interval_s, state.stepped_s = measurement.time_s - state.stepped_s, measurement.time_s
    if state.next_cycle_s is None or is_due(state, measurement):
        return 0.0
    before_s = state.step_interval_s
    state.step_interval_s = interval_s if interval_s <= LONGEST_INTERVAL_S else 0.0
    steady_s, allowed_s = (
        min(before_s, state.step_interval_s),
        state.schedule.coast_s - given_coast_s,
    )
    return _JITTER_FACTOR * steady_s - allowed_s if steady_s > allowed_s + _NOTICED_S else 0.0


def lengthen_coasts(state: State, extra_s: float, from_s: float) -> None:
    state.schedule = state.schedule.with_longer_coasts(extra_s, from_s)
    state.disturbed, state.search = True, None
    state.report(EventKind.COASTS_LENGTHENED, value=state.schedule.coast_s)
