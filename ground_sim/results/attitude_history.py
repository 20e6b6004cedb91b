"""The body's attitude throughout a flight, and the true directions to what it must point by."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise
from typing import Self

import numpy as np
from numpy.typing import NDArray

from flight.config.pointing import EARTH, MOON, NEIGHBOURS, SUN
from flight.messages import Slew
from flight.quaternions import rotate, unit
from flight.vectors import Array, Vector, as_vector
from ground_sim.astro.rtn import rtn_from_eci
from ground_sim.astro.sky import moon_m, sun_m
from ground_sim.astro.times import parse_epoch
from ground_sim.simulation.record import Burn, RunRecord
from ground_sim.truth.trajectory import positions_at, states_at

COAST, SLEW, FIRING = PHASES = "coast", "slew", "firing"
_FIRING_STEP_S, _COAST_STEP_S = 10.0, 30.0
_SLEW_STEP_RAD = math.radians(1.0)
_MOST_COAST_SAMPLES, _MOST_SLEW_SAMPLES = 50_000, 200_000

Piece = tuple[str, Array, list[Vector]]  # a phase, its times, and the attitude at each


@dataclass(frozen=True)
class AttitudeHistory:
    """Samples in order. Each firing, slew and hold has both of its ends among them."""

    record: RunRecord
    times_s: Array
    attitudes: Array  # from the body to RTN: as commanded, and with its error in a firing
    phases: NDArray[np.str_]
    pieces: NDArray[np.intp]  # the same for the samples of one firing, slew or hold

    @classmethod
    def of(cls, record: RunRecord) -> Self:
        found = [*_pieces(record)]
        counts = [len(times_s) for _, times_s, _ in found]
        return cls(
            record,
            np.concatenate([np.zeros(0), *(times_s for _, times_s, _ in found)]),
            np.reshape([q for *_, attitudes in found for q in attitudes], (-1, 4)),
            np.repeat(np.array([phase for phase, *_ in found], np.str_), counts),
            np.repeat(np.arange(len(found)), counts),
        )

    @cached_property
    def _deputy(self) -> Array:
        path = self.record.truth.trajectory
        return states_at(self.times_s, path.times_s, path.deputy)

    @cached_property
    def _to_chief_m(self) -> Array:
        """The errors of the interpolation cancel in the difference."""
        path = self.record.truth.trajectory
        return positions_at(self.times_s, path.times_s, path.chief - path.deputy)

    @cached_property
    def _to_rtn(self) -> Array:
        return rtn_from_eci(self._deputy)

    def to_body_m(self, of: str) -> Array:
        """From the deputy, in its RTN frame."""
        if not len(self.times_s):
            return np.zeros((0, 3))
        epoch = self.record.world.epoch
        inertial_m = from_deputy_m(of, epoch, self.times_s, self._deputy, self._to_chief_m)
        return np.asarray(np.einsum("kij,kj->ki", self._to_rtn, inertial_m))

    def to_neighbours_m(self) -> Array:
        """One such array for a real chief, and one for each other deputy."""
        record, own = self.record, self.record.mission.name
        to_chief_m = self.to_body_m(NEIGHBOURS)
        others_m = [
            to_chief_m + np.einsum("kij,kj->ki", self._to_rtn, other.at(self.times_s))
            for other in record.formation
            if other.name != own and len(self.times_s)
        ]
        return np.array([to_chief_m] * (not (record.world.chief.virtual and others_m)) + others_m)

    def axis_rtn(self, axis: Vector) -> Array:
        return np.transpose(rotate(tuple(self.attitudes.T), unit(as_vector(axis))))

    def angles_deg(self, axis: Vector, directions: Array) -> Array:
        return angles_between_deg(self.axis_rtn(axis), directions)


def from_deputy_m(
    of: str, epoch: str | None, times_s: Array, deputy: Array, to_chief_m: Array
) -> Array:
    """The true vector to a body, in the inertial frame."""
    if of == NEIGHBOURS or not len(times_s):
        return to_chief_m
    if of == EARTH:
        return -deputy[:, :3]
    return {SUN: sun_m, MOON: moon_m}[of](parse_epoch(epoch or ""), times_s) - deputy[:, :3]


def angles_between_deg(first: Array, second: Array) -> Array:
    across = np.linalg.norm(np.cross(first, second), axis=1)
    return np.asarray(np.degrees(np.arctan2(across, np.sum(first * second, axis=1))))


def _firing(burn: Burn) -> Piece:
    times_s = _even(burn.start_s, burn.end_s, _FIRING_STEP_S)
    return FIRING, times_s, [burn.attitude] * len(times_s)


def _pieces(record: RunRecord) -> Iterator[Piece]:
    first_s, last_s = record.truth.trajectory.times_s[[0, -1]].tolist()
    commands = [next(same) for _, same in groupby(record.cycles, lambda c: c.command.slew)]
    starts_s = [min(max(c.measurement.time_s, first_s), last_s) for c in commands[1:]]
    coast_step_s = max(_COAST_STEP_S, (last_s - first_s) / _MOST_COAST_SAMPLES)
    turned_rad = math.fsum(c.command.slew.angle_rad for c in commands)
    step_rad = max(_SLEW_STEP_RAD, turned_rad / _MOST_SLEW_SAMPLES)
    burns = [*reversed(record.burns)]

    def held(slew: Slew, start_s: float, end_s: float) -> Iterator[Piece]:
        if end_s > start_s:
            times_s = _even(start_s, end_s, coast_step_s)
            yield COAST, times_s, [*map(slew.attitude_at, times_s.tolist())]

    for cycle, (from_s, to_s) in zip(commands, pairwise([first_s, *starts_s, last_s]), strict=True):
        slew = cycle.command.slew
        start_s, end_s = (min(max(s, from_s), to_s) for s in (slew.start_s, slew.end_s))
        if slew.angle_rad and end_s > start_s:
            yield from held(slew, from_s, start_s)
            times_s = _even(start_s, end_s, step_rad / slew.rate_rad_s)
            yield SLEW, times_s, [*map(slew.attitude_at, times_s.tolist())]
            from_s = end_s
        while burns and burns[-1].start_s < to_s:
            yield from held(slew, from_s, burns[-1].start_s)
            yield _firing(burn := burns.pop())
            from_s = burn.end_s
        yield from held(slew, from_s, to_s)


def _even(start_s: float, end_s: float, step_s: float) -> Array:
    return np.linspace(start_s, end_s, 2 + int((end_s - start_s) / step_s))
