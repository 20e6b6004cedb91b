"""When the thruster may fire: slots, the coasts between them, and no-thrust windows."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from flight.errors import InputError
from flight.kernel.shape import MAX_BURNS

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


@dataclass(frozen=True)
class Schedule:
    """Time is counted in seconds from the start of the manoeuvre."""

    end_s: float
    coast_s: float
    slots: tuple[Interval, ...]
    windows: tuple[Interval, ...] = ()
    last_burn_s: float = 0.0  # the length with which an extension goes on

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

    def without(self, windows: Iterable[Sequence[float]]) -> Self:
        """Adds no-thrust windows, and cuts the slots that they touch."""
        added = merged(windows)
        slots = tuple(piece for slot in self.slots for piece in self._cut(slot, added))
        return replace(self, slots=slots, windows=merged(self.windows + added))

    def extended(self, end_s: float, now_s: float) -> Self:
        """Adds slots of the last burn length up to a later end."""
        free_s = max(now_s, self.slots[-1].end_s if self.slots else 0.0) + self.coast_s
        return replace(self, end_s=end_s)._filled(free_s, [Phase(end_s, self.last_burn_s)])

    def first_from(self, time_s: float) -> int:
        """The index of the first slot that starts at or after a time."""
        return bisect_left(self.slots, time_s - ROUNDING_S, key=lambda slot: slot.start_s)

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
