"""How near the deputy comes if its thrust stops for good, at any instant.

The linear model finds the worst failures from the flight's own states. In a run, the worst are
then flown through the truth.
"""

from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from flight.guidance.request import request_for
from flight.kernel import ChiefOrbit, layout
from flight.orbit import mean_from_state
from flight.vectors import Array, as_vector
from ground_sim.mission.world import bodies, full_model
from ground_sim.results.closest_approach import closest_m, predict
from ground_sim.simulation.record import Record
from ground_sim.truth.satellite import Satellite, steps
from ground_sim.truth.trajectory import positions_at

_PIECE_S = 120.0  # of a burn: the failures within it lie on a line, to about 0.2 m
_SAMPLES_AN_ORBIT = 180
_SAMPLES_AT_THE_HORIZON = 60  # where a piece's paths end, and the distance turns sharply
_FEWEST_FLOWN, _MOST_FLOWN = 2, 30
_MODEL_ERROR_SHARE = 0.02  # of the distance, and three times the greatest error seen


class Piece(NamedTuple):
    """A part of a burn, or an instant, and the coast up to the next change of thrust."""

    start_s: float
    end_s: float
    next_s: float
    burn: int  # its index; -1 for the start


class Failure(NamedTuple):
    piece: Piece
    stop_s: float
    time_s: float  # of the closest approach
    distance_m: float


@dataclass(frozen=True)
class FailurePaths:
    record: Record
    roe_at: Callable[[float], Array]
    end_s: float
    horizon_s: float

    def in_the_model(self, burns: Container[int] | None = None) -> list[Failure]:
        """The worst of each piece: of the start, of the last burn, and of those burns or all."""
        ends = -1, len(self.record.burns) - 1
        pieces = (p for p in self._pieces() if burns is None or p.burn in burns or p.burn in ends)
        return [self._worst(piece, self._modelled) for piece in pieces]

    def on_the_truth(self, modelled: list[Failure]) -> Failure:
        """The worst failure, after the closest modelled ones have been flown through the truth."""
        flown: list[Failure] = []
        error_m = 0.0
        for failure in sorted(modelled, key=lambda failure: failure.distance_m)[:_MOST_FLOWN]:
            least_m = min((other.distance_m for other in flown), default=np.inf)
            surely_further = (1 - _MODEL_ERROR_SHARE) * failure.distance_m - 3 * error_m
            radius_m = self.record.mission.config.guidance.keep_out_m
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
        return self._modelled(failure.piece, min(failure.stop_s, failure.piece.end_s), times_s)

    def _pieces(self) -> Iterator[Piece]:
        burns = self.record.burns
        starts_s = [*(burn.start_s for burn in burns), self.end_s]
        yield Piece(0.0, 0.0, starts_s[0], -1)
        for k, burn in enumerate(burns):
            edges_s = np.linspace(*burn[:2], 2 + int((burn.end_s - burn.start_s) / _PIECE_S))
            for start_s, end_s in pairwise(edges_s.tolist()):
                yield Piece(start_s, end_s, starts_s[k + 1] if end_s == burn.end_s else end_s, k)

    def _worst(self, piece: Piece, path_m: Callable[[Piece, float, Array], Array]) -> Failure:
        start_s, end_s, until_s = piece.start_s, piece.end_s, piece.next_s + self.horizon_s
        count = 2 + int(_SAMPLES_AN_ORBIT * (until_s - start_s) / self.record.mission.period_s)
        ends_s = np.linspace(start_s, end_s, _SAMPLES_AT_THE_HORIZON) + self.horizon_s
        times_s = np.union1d(np.linspace(end_s, until_s, count), ends_s[ends_s > end_s])
        first_m, last_m = (path_m(piece, stop_s, times_s) for stop_s in (start_s, end_s))
        by_m, length_s = last_m - first_m, max(end_s - start_s, 1e-9)
        nearest = -np.sum(first_m * by_m, axis=1) / (np.sum(by_m * by_m, axis=1) + 1e-30)
        shares = np.clip(nearest, np.clip((times_s - self.horizon_s - start_s) / length_s, 0, 1), 1)
        points_m = first_m + shares[:, None] * by_m
        k = int(np.linalg.norm(points_m, axis=1).argmin())
        stop_s = max(start_s + shares[k] * length_s, times_s[k] - self.horizon_s)
        return Failure(piece, float(stop_s), float(times_s[k]), closest_m(points_m))

    def _begins_s(self, piece: Piece) -> tuple[float, int]:
        """The start of its burn, and the row of the trajectory then."""
        time_s = self.record.burns[piece.burn].start_s if piece.burn >= 0 else 0.0
        return time_s, int(self.record.truth.trajectory.times_s.searchsorted(time_s - 1e-6))

    def _modelled(self, piece: Piece, stop_s: float, times_s: Array) -> Array:
        mission, (time_s, row) = self.record.mission, self._begins_s(piece)
        chief, roe_m = (
            mean_from_state(self.record.truth.trajectory.chief[row]),
            as_vector(self.roe_at(time_s)),
        )
        orbit = ChiefOrbit(time_s, chief.a_m, chief.u_rad, chief.i_rad)
        request = request_for(mission.config, orbit, roe_m, target_m=roe_m, end_s=time_s)
        mass_kg = bodies(self.record.world)[1].mass_kg
        burns = np.zeros(1, layout.BURN)
        if piece.burn >= 0:
            burns[["start_s", "end_s", "thrust_rtn_n"]] = (
                time_s,
                stop_s,
                self.record.burns[piece.burn].thrust_rtn_n,
            )
        request = replace(request, mass_kg=mass_kg, drag_m_s2=mission.drag_m_s2)
        return predict(mission.kernel, request, burns, times_s)[1]

    def _true(self, piece: Piece, stop_s: float, times_s: Array) -> Array:
        """In inertial axes."""
        world, path, (time_s, row) = (
            self.record.world,
            self.record.truth.trajectory,
            self._begins_s(piece),
        )
        states = []
        for start, body, thrusts in zip(
            (path.chief, path.deputy), bodies(world), (False, True), strict=True
        ):
            satellite = Satellite(start[row], body, full_model(world))
            satellite.time_s = time_s
            if stop_s > time_s:
                satellite.fly(
                    steps(time_s, stop_s),
                    self.record.burns[piece.burn].thrust_rtn_n if thrusts else None,
                )
            nodes_s = steps(stop_s, float(times_s[-1]))
            states.append(np.vstack([satellite.state, satellite.path(nodes_s)]))
        return positions_at(times_s, np.r_[stop_s, nodes_s], states[1] - states[0])
