"""How near each pair of deputies comes: as flown, and if either lost its thrust for good."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import combinations, groupby
from typing import NamedTuple

import numpy as np

from flight import Broadcast, InputError
from flight.kernel import layout
from flight.vectors import Array, as_vector
from ground_sim.results.closest_approach import closest_m, dots
from ground_sim.results.passive_safety import Piece, nearest_failures
from ground_sim.results.run import RunResult
from ground_sim.simulation.record import Offsets

_SAMPLES_AN_ORBIT = 180  # the chords then stray from a path by 1.5e-4 of its size


class Pair(NamedTuple):
    first: str
    second: str
    distance_m: float
    time_s: float


class PairFailure(NamedTuple):
    failing: str
    other: str
    distance_m: float
    stop_s: float  # of the thrust
    time_s: float  # of the closest approach


class Separations:
    """On the truth, until the last deputy's mission has ended."""

    def __init__(self, offsets: Sequence[Offsets], period_s: float) -> None:
        end_s = min(float(own.times_s[-1]) for own in offsets)
        self.times_s = np.linspace(0, end_s, 2 + int(_SAMPLES_AN_ORBIT * end_s / period_s))
        self._positions_m = {own.name: own.at(self.times_s) for own in offsets}

    @cached_property
    def pairs(self) -> list[Pair]:
        """The closest first."""
        found = [
            Pair(*names, closest_m(apart_m), float(self.times_s[dots(apart_m, apart_m).argmin()]))
            for names, apart_m in self._apart_m()
        ]
        return sorted(found, key=lambda pair: pair.distance_m)

    def distances_m(self, pair: Pair) -> Array:
        apart_m = self._positions_m[pair.first] - self._positions_m[pair.second]
        return np.asarray(np.sqrt(dots(apart_m, apart_m)))

    @cached_property
    def least_m(self) -> Array:
        """Of any pair, at each time."""
        least_m2 = np.full(len(self.times_s), np.inf)
        for _, apart_m in self._apart_m():
            least_m2 = np.minimum(least_m2, dots(apart_m, apart_m))
        return np.asarray(np.sqrt(least_m2))

    def _apart_m(self) -> Iterator[tuple[tuple[str, str], Array]]:
        for first, second in combinations(self._positions_m, 2):
            yield (first, second), self._positions_m[first] - self._positions_m[second]


class _Published:
    """A deputy's path from any time on, if it flew the plan that it had then."""

    def __init__(self, run: RunResult) -> None:
        self.name, self._run = run.mission.name, run
        self._messages = [cycle.message for cycle in run.cycles if cycle.message]
        self._times_s = [message.time_s for message in self._messages]

    def latest(self, time_s: float) -> Broadcast | None:
        index = bisect_right(self._times_s, time_s)
        return self._messages[index - 1] if index else None

    def positions_m(self, from_s: float, times_s: Array) -> Array:
        """From its true state, in the linear model."""
        message, track = self.latest(from_s), self._run.track
        start_s = min(from_s, float(track.times_s[-1]))
        row = max(int(track.times_s.searchsorted(start_s, "right")) - 1, 0)
        start_s = float(track.times_s[row])
        request = self._run.failure_paths.request_at(start_s, row, as_vector(track.roe_m[row]))
        burns = layout.burns_of([burn.row for burn in (message.burns if message else ())])
        flown = request.changed(mass_kg=1.0, far=False)
        return self._run.mission.kernel.predict(flown, burns, times_s)[1]


def pair_failures(runs: Sequence[RunResult]) -> Iterator[PairFailure]:
    """The worst loss of thrust within each burn of each deputy. The other flies on, by the plan
    that it had at the start of that burn."""
    published = [_Published(run) for run in runs]
    for run, own in zip(runs, published, strict=True):
        others = [other for other in published if other is not own]
        for _, pieces in groupby(run.failure_paths.pieces(), lambda piece: piece.burn):
            with suppress(InputError):  # beyond the linear model's range
                yield from _worst_of_a_burn(run, [*pieces], others)


def _worst_of_a_burn(
    run: RunResult, pieces: list[Piece], others: list[_Published]
) -> Iterator[PairFailure]:
    """A coast after a burn is the nominal path until the next, and a failure at its start covers
    what comes later. So only the end of the mission adds a coast of its own."""
    first, last = pieces[0], pieces[-1]
    if first.burn == len(run.burns) - 1:
        final = Piece(last.next_s, last.next_s, last.next_s, last.burn)
        yield from _worst_of(run, [final], others, final.start_s)
    if first.burn >= 0:
        yield from _worst_of(run, pieces, others, first.start_s)


def _worst_of(
    run: RunResult, pieces: list[Piece], others: list[_Published], from_s: float
) -> Iterator[PairFailure]:
    paths = run.failure_paths
    span_s = pieces[-1].end_s + paths.horizon_s - from_s
    count = 2 + int(_SAMPLES_AN_ORBIT * span_s / run.mission.period_s)
    times_s = np.linspace(from_s, from_s + span_s, count)
    theirs_m = np.array([other.positions_m(from_s, times_s) for other in others])
    found = []
    for piece in pieces:
        rows = (times_s >= piece.end_s) & (times_s <= piece.end_s + paths.horizon_s)
        if rows.sum() > 1:
            ends_m = [own_m - theirs_m[:, rows] for own_m in paths.linear(piece, times_s[rows])]
            stops_s, points_m = nearest_failures(piece, paths.horizon_s, times_s[rows], *ends_m)
            k, row = np.unravel_index(dots(points_m, points_m).argmin(), stops_s.shape)
            when_s = float(stops_s[k, row]), float(times_s[rows][row])
            found.append(
                PairFailure(run.mission.name, others[k].name, closest_m(points_m[k]), *when_s)
            )
    yield from sorted(found, key=lambda failure: failure.distance_m)[:1]
