"""How near the deputy comes if its thrust stops for good, at any instant.

The linear model finds the worst failures from the flight's own states. In a run, the worst are
then flown through the truth.
"""

import math
from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from flight.guidance.request import request_for
from flight.kernel import Request, layout
from flight.orbit import mean_from_state
from flight.vectors import Array, Vector, as_vector
from ground_sim.mission.model_limits import most_roe_m
from ground_sim.mission.world import bodies, full_model
from ground_sim.results.closest_approach import closest_m, dots, predict
from ground_sim.simulation.record import Record
from ground_sim.truth.forces import Body
from ground_sim.truth.satellite import Satellite, steps
from ground_sim.truth.trajectory import positions_at

_PIECE_S = 120.0  # of a burn: the failures within it lie on a line, to about 0.2 m
_SAMPLES_AN_ORBIT = 180
_SHARES_AT_THE_HORIZON = np.linspace(0, 1, 60)  # where the paths end, the distance turns sharply
_FEWEST_FLOWN, _MOST_FLOWN = 2, 30
_MODEL_ERROR_SHARE = 0.02  # of the distance, and three times the greatest error seen


class Piece(NamedTuple):
    """A part of a burn, or an instant, and the coast up to the next change of thrust."""

    start_s: float
    end_s: float
    next_s: float
    burn: int  # its index; -1 for the start


class Begin(NamedTuple):
    """The start of a burn, from which its failures are flown."""

    time_s: float
    row: int  # of the trajectory
    request: Request
    thrust_rtn_n: Vector


class Failure(NamedTuple):
    piece: Piece
    stop_s: float
    time_s: float  # of the closest approach
    distance_m: float


def has_left(record: Record, time_s: float, roe_m: Array) -> bool:
    """Whether a change of altitude has taken the deputy beyond the linear model of its first
    chief. No drift is predicted from there."""
    if time_s <= 0 or not record.mission.config.model.any_orbit:
        return False
    a_m, (da_m, along_m, *others_m) = record.mission.mean_chief.a_m, np.abs(roe_m)
    beyond = max(da_m, *others_m) > 2 * most_roe_m(a_m) or along_m > math.tau * a_m
    return bool(beyond or any(time_s >= new_s for new_s in record.truth.new_chiefs_s))


def nearest_failures(
    piece: Piece, horizon_s: float, times_s: Array, first_m: Array, last_m: Array
) -> tuple[Array, Array]:
    """At each time, the failure within a piece that is nearest, and its position. Those at the
    piece's two ends are given."""
    by_m, length_s = last_m - first_m, max(piece.end_s - piece.start_s, 1e-9)
    nearest = -dots(first_m, by_m) / (dots(by_m, by_m) + 1e-30)
    least = np.maximum((times_s - horizon_s - piece.start_s) / length_s, 0)
    shares = np.minimum(np.maximum(nearest, least), 1)
    stops_s = np.maximum(piece.start_s + shares * length_s, times_s - horizon_s)
    return stops_s, first_m + shares[..., None] * by_m


@dataclass(frozen=True)
class FailurePaths:
    record: Record
    roe_at: Callable[[float], Array]
    end_s: float
    horizon_s: float
    _begins: dict[int, Begin] = field(default_factory=dict, init=False)

    def in_the_model(self, burns: Container[int] | None = None) -> list[Failure]:
        """The worst of each piece: of the start, of the last burn, and of those burns or all."""
        ends = -1, len(self.record.burns) - 1
        pieces = (p for p in self.pieces() if burns is None or p.burn in burns or p.burn in ends)
        return [self._worst(piece, self._modelled) for piece in pieces]

    def on_the_truth(self, modelled: list[Failure]) -> Failure:
        """The worst failure, after the closest modelled ones have been flown through the truth."""
        flown: list[Failure] = []
        error_m = 0.0
        for failure in sorted(modelled, key=lambda failure: failure.distance_m)[:_MOST_FLOWN]:
            least_m = min((other.distance_m for other in flown), default=np.inf)
            surely_further = (1 - _MODEL_ERROR_SHARE) * failure.distance_m - 3 * error_m
            radius_m = self.record.mission.config.chief_sphere_m
            if len(flown) >= _FEWEST_FLOWN and (least_m < radius_m or surely_further > radius_m):
                break
            flown.append(self._worst(failure.piece, self._true))
            error_m = max(error_m, abs(flown[-1].distance_m - failure.distance_m))
        return min(flown, key=lambda failure: failure.distance_m)

    def path_m(self, failure: Failure) -> Array:
        """In the chief's RTN frame, for half an orbit on either side of its closest approach."""
        half_s = self.record.mission.period_s / 2
        first_s = max(failure.time_s - half_s, failure.stop_s)
        times_s = np.linspace(
            first_s, min(failure.time_s + half_s, failure.stop_s + self.horizon_s), 90
        )
        return self._after(failure.piece, min(failure.stop_s, failure.piece.end_s), times_s)

    def pieces(self) -> Iterator[Piece]:
        burns = self.record.burns
        starts_s = [*(burn.start_s for burn in burns), self.end_s]
        yield Piece(0.0, 0.0, starts_s[0], -1)
        for k, burn in enumerate(burns):
            if has_left(self.record, burn.start_s, self.roe_at(burn.start_s)):
                continue
            edges_s = np.linspace(*burn[:2], 2 + int((burn.end_s - burn.start_s) / _PIECE_S))
            for start_s, end_s in pairwise(edges_s.tolist()):
                yield Piece(start_s, end_s, starts_s[k + 1] if end_s == burn.end_s else end_s, k)

    def _worst(self, piece: Piece, paths_m: Callable[[Piece, Array], list[Array]]) -> Failure:
        """`paths_m` gives those of a failure at the piece's start, and at its end."""
        start_s, end_s, until_s = piece.start_s, piece.end_s, piece.next_s + self.horizon_s
        count = 2 + int(_SAMPLES_AN_ORBIT * (until_s - start_s) / self.record.mission.period_s)
        ends_s = start_s + self.horizon_s + (end_s - start_s) * _SHARES_AT_THE_HORIZON
        times_s = np.union1d(np.linspace(end_s, until_s, count), ends_s[ends_s > end_s])
        stops_s, points_m = nearest_failures(
            piece, self.horizon_s, times_s, *paths_m(piece, times_s)
        )
        k = int(dots(points_m, points_m).argmin())
        return Failure(piece, float(stops_s[k]), float(times_s[k]), closest_m(points_m))

    def request_at(self, time_s: float, row: int, roe_m: Vector) -> Request:
        """For a path from a row of the trajectory. The chief makes the burns that it announces."""
        mission, chief = (
            self.record.mission,
            mean_from_state(self.record.truth.trajectory.chief[row]),
        )
        return request_for(
            mission.config,
            mission.config.model.chief(time_s, chief),
            roe_m,
            target_m=roe_m,
            end_s=time_s,
            mass_kg=bodies(self.record.world)[1].mass_kg,
            drag_m_s2=mission.drag_m_s2,
            chief_burns=mission.announced_burns,
        )

    def _begin(self, burn: int) -> Begin:
        if burn not in self._begins:
            path = self.record.truth.trajectory
            time_s = self.record.burns[burn].start_s if burn >= 0 else 0.0
            row = int(path.times_s.searchsorted(time_s - 1e-6))
            request = self.request_at(time_s, row, as_vector(self.roe_at(time_s)))
            thrust_n = self.record.burns[burn].thrust_rtn_n if burn >= 0 else (0.0, 0.0, 0.0)
            self._begins[burn] = Begin(time_s, row, request, thrust_n)
        return self._begins[burn]

    def _after(self, piece: Piece, stop_s: float, times_s: Array) -> Array:
        begin, burns = self._begin(piece.burn), np.zeros(1, layout.BURN)
        burns["start_s"], burns["end_s"] = begin.time_s, stop_s
        burns["thrust_rtn_n"] = begin.thrust_rtn_n
        return predict(self.record.mission.kernel, begin.request, burns, times_s)[1]

    def linear(self, piece: Piece, times_s: Array) -> list[Array]:
        """The paths of the failures at a piece's two ends, with the track drawn straight."""
        begin, kernel = self._begin(piece.burn), self.record.mission.kernel
        off_s = self.record.burns[piece.burn].end_s if piece.burn >= 0 else 0.0
        rows = ((begin.time_s, min(s, off_s), *begin.thrust_rtn_n) for s in piece[:2])
        request = begin.request.changed(far=False)
        return [kernel.predict(request, layout.burns_of([row]), times_s)[1] for row in rows]

    def _modelled(self, piece: Piece, times_s: Array) -> list[Array]:
        return [self._after(piece, stop_s, times_s) for stop_s in (piece.start_s, piece.end_s)]

    def _true(self, piece: Piece, times_s: Array) -> list[Array]:
        """In inertial axes."""
        world, path = self.record.world, self.record.truth.trajectory
        begin, (chief, deputy) = self._begin(piece.burn), bodies(world)
        nodes_s = steps(piece.end_s, float(times_s[-1]))

        def flown(states: Array, body: Body, stop_s: float) -> Array:
            burns = self.record.mission.announced_burns if states is path.chief else ()
            satellite = Satellite(states[begin.row], body, full_model(world), burns=burns)
            satellite.time_s = begin.time_s
            for end_s in piece.start_s, piece.end_s:
                if end_s > satellite.time_s:
                    thrust_n = begin.thrust_rtn_n if end_s <= stop_s else None
                    satellite.fly(steps(satellite.time_s, end_s), thrust_n)
            return np.vstack([satellite.state, satellite.path(nodes_s)])

        coasted, rows_s = flown(path.chief, chief, begin.time_s), np.r_[piece.end_s, nodes_s]
        return [
            positions_at(times_s, rows_s, flown(path.deputy, deputy, stop_s) - coasted)
            for stop_s in (piece.start_s, piece.end_s)
        ]
