"""When the thruster may fire: slots, the coasts between them, and no-thrust windows."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from flight.errors import InputError
from flight.kernel.shape import MAX_BURNS
from flight.reprs import short_repr
from flight.vectors import Array

SLIVER_S = 10.0  # what a cut leaves of a slot is dropped if it is shorter
ROUNDING_S = 1e-6


class Interval(NamedTuple):
    start_s: float
    end_s: float


class Phase(NamedTuple):
    until_s: float  # the phase holds the burns that start before this
    burn_s: float


def merged(windows: Iterable[Sequence[float]]) -> tuple[Interval, ...]:
    """The same times, in order and without overlaps."""
    result: list[Interval] = []
    for start_s, end_s in sorted(tuple(window) for window in windows):
        if result and start_s <= result[-1].end_s:
            result[-1] = Interval(result[-1].start_s, max(float(end_s), result[-1].end_s))
        else:
            result.append(Interval(float(start_s), float(end_s)))
    return tuple(result)


def _busiest_s(slots: Sequence[Interval], period_s: float) -> float:
    """The most that the slots are open in any period."""
    busiest_s, first, open_s = 0.0, 0, 0.0
    for slot in slots:
        open_s += slot.end_s - slot.start_s
        while slots[first].end_s <= slot.end_s - period_s:
            open_s -= slots[first].end_s - slots[first].start_s
            first += 1
        busiest_s = max(busiest_s, open_s - max(slot.end_s - period_s - slots[first].start_s, 0.0))
    return busiest_s


def duty_ends_s(fired: Sequence[Interval], start_s: float, duty: float, period_s: float) -> float:
    """The latest end that the duty allows for a firing from `start_s`, after those in `fired`.
    Every period that ends within the firing must hold (1 - duty)·period_s of time off."""
    off_needed_s, time_s = (1 - duty) * period_s, start_s
    for past in reversed(fired):
        if time_s - past.end_s >= off_needed_s:
            break
        off_needed_s, time_s = off_needed_s - max(time_s - past.end_s, 0.0), past.start_s
    return time_s - off_needed_s + period_s


def rows_of(intervals: Sequence[Sequence[float]]) -> Array:
    """The intervals as a request's slots, each with the full thrust."""
    return np.array([(*interval, 1.0) for interval in intervals]).reshape(-1, 3)


@dataclass(frozen=True)
class Schedule:
    """Time is counted in seconds from the start of the manoeuvre."""

    end_s: float
    coast_s: float
    slots: tuple[Interval, ...]
    windows: tuple[Interval, ...] = ()
    last_burn_s: float = 0.0  # the length with which an extension goes on
    period_s: float = 0.0  # of the orbit; needed for a limit on the duty, and for chosen times
    times_chosen: bool = False  # the app chooses its own slots, and these are what it falls back on
    rest_s: float = 0.0  # the least time between firings, with chosen times

    __repr__ = short_repr

    @classmethod
    def phased(
        cls,
        end_s: float,
        coast_s: float,
        phases: Sequence[Phase],
        windows: Iterable[Sequence[float]] = (),
    ) -> Self:
        """Burns from time zero on, each followed by a coast."""
        empty = cls(end_s, coast_s, (), merged(windows), phases[-1].burn_s)
        return empty._filled(0.0, phases)

    @classmethod
    def explicit(
        cls,
        end_s: float,
        coast_s: float,
        burns: Sequence[Sequence[float]],
        windows: Iterable[Sequence[float]] = (),
    ) -> Self:
        """The given on and off times, less the windows."""
        slots = tuple(Interval(float(on_s), float(off_s)) for on_s, off_s in burns)
        schedule = cls(end_s, coast_s, slots, (), slots[-1].end_s - slots[-1].start_s)
        return schedule.without(windows)._counted()

    def within_duty(self, max_duty: float) -> Self:
        """Shortens all slots by one factor, until no orbit has more than `max_duty` of thrust."""
        slots, most_s = self.slots, max_duty * self.period_s
        while max_duty < 1 and (busiest_s := _busiest_s(slots, self.period_s)) > most_s:
            share = most_s / busiest_s * (1 - 1e-4)
            slots = tuple(Interval(on_s, on_s + share * (off_s - on_s)) for on_s, off_s in slots)
        return replace(self, slots=slots)

    def thrust_intervals(self, start_s: float) -> list[Interval]:
        """The thrust intervals from a start to the end: the times outside the no-thrust windows."""
        edges_s = [start_s, *(edge_s for window in self.windows for edge_s in window), self.end_s]
        inside_s = [min(max(edge_s, start_s), self.end_s) for edge_s in edges_s]
        spans = map(Interval, inside_s[::2], inside_s[1::2])
        return [span for span in spans if span.end_s - span.start_s >= 1.0]

    stretches = thrust_intervals  # its released name

    def without(self, windows: Iterable[Sequence[float]]) -> Self:
        """Adds no-thrust windows, and cuts the slots that they touch."""
        added = merged(windows)
        slots = tuple(piece for slot in self.slots for piece in self._cut(slot, added))
        return replace(self, slots=slots, windows=merged(self.windows + added))

    def extended(self, end_s: float, now_s: float, max_duty: float = 1.0) -> Self:
        """Adds slots of the last burn length up to a later end, shortened to the duty."""
        if self.times_chosen:
            return replace(self, end_s=end_s)
        free_s = max(now_s, self.slots[-1].end_s if self.slots else -self.coast_s) + self.coast_s
        longer = replace(self, end_s=end_s)._filled(free_s, [Phase(end_s, self.last_burn_s)])
        added = replace(longer, slots=longer.slots[len(self.slots) :]).within_duty(max_duty)
        return replace(longer, slots=self.slots + added.slots)

    def rescheduled(self, now_s: float, max_duty: float) -> Self:
        """Replaces the slots by ones of the last burn length, from one coast after `now_s`."""
        return replace(self, slots=()).extended(self.end_s, now_s, max_duty)

    laid_anew = rescheduled  # its released name

    def with_longer_coasts(self, extra_s: float, from_s: float) -> Self:
        """The slots from a time on give up their starts to it, and one that would lose half of its
        length is dropped instead. With chosen times, a short slot before a long one is a spare, and
        gives up its end first."""
        first, coast_s = self.first_from(from_s), self.coast_s + extra_s
        slots = list(self.slots[:first])
        for on_s, off_s in self.slots[first:]:
            lack_s = max(min(extra_s, slots[-1].end_s + coast_s - on_s), 0.0) if slots else 0.0
            if self.times_chosen and slots[first:]:
                spare = slots[-1]
                if 2 * lack_s <= spare.end_s - spare.start_s < off_s - on_s:
                    slots[-1], lack_s = Interval(spare.start_s, spare.end_s - lack_s), 0.0
            if 2 * lack_s <= off_s - on_s:
                slots.append(Interval(on_s + lack_s, off_s))
        return replace(self, coast_s=coast_s, slots=tuple(slots))

    def starting_late(self, index: int, start_s: float) -> Self:
        late = Interval(start_s, self.slots[index].end_s)
        return replace(self, slots=(*self.slots[:index], late, *self.slots[index + 1 :]))

    @property
    def first_cycle_s(self) -> float:
        return self.cycle_time_s(0) if self.slots else -self.coast_s

    @cached_property
    def slot_rows(self) -> Array:
        rows = rows_of(self.slots)
        rows.flags.writeable = False
        return rows

    @cached_property
    def window_rows(self) -> Array:
        return np.array(self.windows, np.float64).reshape(-1, 2)

    def first_from(self, time_s: float) -> int:
        """The index of the first slot that starts at or after a time."""
        return bisect_left(self.slots, (time_s - ROUNDING_S,))

    def cycle_time_s(self, index: int) -> float:
        """When to measure for a slot: one coast before it, which leaves time to plan and slew."""
        previous_end_s = self.slots[index - 1].end_s if index else -math.inf
        return max(self.slots[index].start_s - self.coast_s, previous_end_s)

    def _filled(self, start_s: float, phases: Sequence[Phase]) -> Self:
        slots = list(self.slots)
        last_off_s = self.end_s - self.coast_s
        while start_s < last_off_s and len(slots) <= MAX_BURNS:
            ahead = bisect_right(self.windows, start_s, key=lambda window: window.end_s)
            window = self.windows[ahead] if ahead < len(self.windows) else Interval(*[math.inf] * 2)
            burn_s = next((p.burn_s for p in phases if start_s < p.until_s), phases[-1].burn_s)
            off_s = min(start_s + burn_s, window.start_s, last_off_s)
            if off_s - start_s >= min(SLIVER_S, burn_s) - ROUNDING_S:
                slots.append(Interval(start_s, off_s))
                start_s = off_s + self.coast_s
            else:
                start_s = window.end_s
        return replace(self, slots=tuple(slots))._counted()

    def _cut(self, slot: Interval, windows: Sequence[Interval]) -> list[Interval]:
        inside = [w for w in windows if w.start_s < slot.end_s and w.end_s > slot.start_s]
        if not inside:
            return [slot]
        pieces, start_s = [], slot.start_s
        for window in [*inside, Interval(slot.end_s, slot.end_s)]:
            if window.start_s - start_s >= SLIVER_S:
                pieces.append(Interval(start_s, window.start_s))
                start_s = window.start_s + self.coast_s
            start_s = max(start_s, window.end_s)
        return pieces

    def _counted(self) -> Self:
        if len(self.slots) > MAX_BURNS:
            raise InputError(
                f"more than the limit of {MAX_BURNS} burns; use longer burns or less time"
            )
        return self
