"""A table of states, in segments."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from flight.errors import InputError
from flight.vectors import Array
from ground_sim.astro.times import Epoch, utc_text
from ground_sim.orbit_files.coasting import Rows
from ground_sim.orbit_files.identity import Identity
from ground_sim.orbit_files.interpolation import NODES, interpolated
from ground_sim.orbit_files.orbits import SAME_TIME_S, Coast, Frame, Located, Orbit

_AGREEMENT_M = 10.0  # of segments that overlap

Row = tuple[int, Epoch, list[float]]  # its line in the file, its time and its state


@dataclass(frozen=True)
class Segment:
    frame: Frame
    times_s: Array  # from the ephemeris's epoch, ascending
    states: Array  # a row has NaN for a velocity that the file lacks
    start_s: float  # of the part that may be used
    end_s: float

    def rows(self, epoch: Epoch, indices: Sequence[int]) -> Rows:
        """In GCRF. `epoch` is the ephemeris's."""
        times_s, given = self.times_s[list(indices)], self.states[list(indices)]
        pairs = zip(np.nan_to_num(given), times_s.tolist(), strict=True)
        states = np.array([self.frame.to_gcrf(state, epoch + time_s) for state, time_s in pairs])
        return Rows(epoch, times_s, states[:, :3] if np.isnan(given).any() else states)

    def without_velocities(self) -> "Segment":
        return replace(self, states=self.states * np.repeat([1.0, np.nan], 3))

    def at(self, epoch: Epoch, time_s: float, coast: Coast) -> Located:
        after = int(np.searchsorted(self.times_s, time_s))
        near = range(max(after - NODES, 0), min(after + NODES, len(self.times_s)))
        return interpolated(self.rows(epoch, near), time_s, coast)


@dataclass(frozen=True)
class Ephemeris(Orbit):
    """Its epoch is that of the first state that may be used."""

    segments: Sequence[Segment]

    def without_velocities(self) -> "Ephemeris":
        return replace(self, segments=[segment.without_velocities() for segment in self.segments])

    def covering(self, epoch: Epoch) -> list[Segment]:
        """At a shared edge, the one that goes on holds."""
        time_s = epoch - self.epoch
        covering = [
            s for s in self.segments if s.start_s - SAME_TIME_S <= time_s <= s.end_s + SAME_TIME_S
        ]
        if not covering:
            spans = " and ".join(
                f"{utc_text(self.epoch + s.start_s)} to {utc_text(self.epoch + s.end_s)}"
                for s in self.segments[:3]
            )
            raise InputError(
                f"it covers {spans} UTC, and is not extrapolated to {utc_text(epoch)}; "
                "set epoch within it"
            )
        return [s for s in covering if s.end_s > time_s + SAME_TIME_S] or covering[-1:]

    def at(self, epoch: Epoch, coast: Coast) -> Located:
        *others, last = (s.at(self.epoch, epoch - self.epoch, coast) for s in self.covering(epoch))
        for other in others:
            if (apart_m := np.linalg.norm((other.state_gcrf - last.state_gcrf)[:3])) > _AGREEMENT_M:
                raise InputError(
                    f"two of its segments cover the epoch, and are {apart_m:.0f} m apart there; "
                    "keep one or, if they are two objects, give each a name of its own"
                )
        return last


def ephemeris_of(
    identity: Identity, frame: Frame, rows: Sequence[Row], warnings: Sequence[str] = ()
) -> Ephemeris:
    lines, epochs, states = zip(*rows, strict=True)
    times_s = np.array([epoch - epochs[0] for epoch in epochs])
    segments = segments_of(frame, times_s, np.array(states), lines)
    return Ephemeris(identity, epochs[0], segments, warnings=warnings)


def segments_of(
    frame: Frame,
    times_s: Array,
    states: Array,
    lines: Sequence[int],
    breaks_s: Sequence[float] = (),
) -> list[Segment]:
    """A time that comes twice, as at an impulse, begins a new one. So does each of `breaks_s`."""
    steps_s = np.diff(times_s)
    if (steps_s < -SAME_TIME_S).any():
        line = lines[1 + int(np.argmax(steps_s < -SAME_TIME_S))]
        raise InputError(f"line {line}: this time is before the one above it")
    segments = []
    for first, end in pairwise([0, *1 + np.flatnonzero(steps_s < SAME_TIME_S), len(times_s)]):
        inner = range(first + 1, end - 1)
        cuts = [
            k for k in np.searchsorted(times_s, np.subtract(breaks_s, SAME_TIME_S)) if k in inner
        ]
        for start, last in pairwise([first, *sorted(set(cuts)), end - 1]):
            rows = slice(start, last + 1)
            span_s = float(times_s[start]), float(times_s[last])
            segments.append(Segment(frame, times_s[rows], states[rows], *span_s))
    return segments
