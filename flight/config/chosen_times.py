"""A schedule whose switching times the app chooses, and the grid that it falls back on."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from flight.config.schedule import Phase, Schedule, merged
from flight.config.settings import Spacecraft
from flight.kernel.shape import CHOOSING_LADDER

GRID_ORBITS = 0.1
_LONGEST_GRID_ORBITS = 0.3
_UNEVEN = 0.3  # of a burn an orbit: a whole number would always fire at the same places


def open_schedule(
    end_s: float,
    period_s: float,
    craft: Spacecraft,
    safety_s: float = 10.0,
    rest_s: float = 0.0,
    windows: Iterable[Sequence[float]] = (),
) -> Schedule:
    empty = Schedule(
        end_s, safety_s + craft.lead_s, (), merged(windows), 0.0, period_s, True, rest_s
    )
    return on_a_grid(empty, craft, 0.0, CHOOSING_LADDER[-1])


def on_a_grid(schedule: Schedule, craft: Spacecraft, start_s: float, capacity: int) -> Schedule:
    """Burns of a tenth of an orbit from `start_s` on. If they are too many for the kernel, they are
    made longer, and then spaced further apart."""
    period_s, gap_s = schedule.period_s, max(schedule.coast_s, schedule.rest_s)
    room = max(capacity - len(schedule.windows) - 1, capacity // 8, 1)
    pace_s = (schedule.end_s - start_s) / room
    wanted_s = max(GRID_ORBITS * period_s, min(pace_s - gap_s, _LONGEST_GRID_ORBITS * period_s))
    least_s = 2 * craft.min_firing_s if craft.min_thrust_n else 0.0
    burn_s = min(max(wanted_s, least_s), craft.max_firing_s)
    gap_s = max(gap_s, pace_s - burn_s, _pace_for_duty_s(craft, period_s, burn_s) - burn_s)
    # A grid leaves its last coast before the end, which need not be a long rest.
    last_s = schedule.end_s - min(schedule.coast_s, schedule.end_s / 2) + gap_s
    windows = [*schedule.windows, (-1.0, start_s)]
    grid = Schedule.phased(last_s, gap_s, [Phase(last_s, burn_s)], windows)
    return replace(schedule, slots=grid.slots[:capacity]).within_duty(craft.max_duty)


def _pace_for_duty_s(craft: Spacecraft, period_s: float, burn_s: float) -> float:
    """The spacing of burns at which they are still long enough to fire, once the duty has shortened
    them all."""
    if craft.max_duty >= 1 or not (craft.min_thrust_n and craft.min_firing_s):
        return 0.0
    most_an_orbit = max(craft.max_duty * period_s // min(2 * craft.min_firing_s, burn_s), 1)
    return period_s / (most_an_orbit - _UNEVEN)
