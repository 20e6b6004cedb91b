"""The three kinds of orbit that a file can give, and the state that each has at a time."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sgp4.api import SGP4_ERRORS

from flight import InputError
from flight.vectors import Array
from ground_sim.astro.frames import gcrf_from
from ground_sim.astro.times import Epoch, utc_text

Coast = Callable[[Epoch, Array, float], Array]  # from a GCRF state, over so many seconds

SAME_TIME_S = 1e-6
MOST_COAST_DAYS = 10
_NODES = 10
_WIDEST_GAP_S = 600.0
_MOST_ERROR = np.array([1.0] * 3 + [1e-3] * 3)  # of an interpolation, m and m/s


@dataclass(frozen=True)
class Frame:
    name: str
    frozen_at: Epoch | None = None

    def to_gcrf(self, state: Array, epoch: Epoch) -> Array:
        frozen = self.frozen_at is not None and self.name != "ITRF"
        return gcrf_from(self.name, state, self.frozen_at if frozen else epoch)


@dataclass(frozen=True)
class MeanElements:
    """SGP4's elements, which mean something only to SGP4."""

    name: str
    epoch: Epoch
    satellite: Any

    def state_gcrf(self, epoch: Epoch, _coast: Coast) -> Array:
        code, position_km, velocity_km_s = self.satellite.sgp4_tsince((epoch - self.epoch) / 60)
        state = 1e3 * np.array([*position_km, *velocity_km_s])
        if code or not np.isfinite(state).all():
            reason = SGP4_ERRORS.get(code, "the elements are not valid")
            raise InputError(f"SGP4 fails at {utc_text(epoch)}: {reason}; use newer elements")
        return gcrf_from("TEME", state, epoch)


@dataclass(frozen=True)
class StateVector:
    name: str
    epoch: Epoch
    frame: Frame
    state: Array
    manoeuvres: Sequence[tuple[Epoch, float]]  # ignition, and duration in seconds

    def state_gcrf(self, epoch: Epoch, coast: Coast) -> Array:
        span_s = epoch - self.epoch
        state = self.frame.to_gcrf(self.state, self.epoch)
        if abs(span_s) < SAME_TIME_S:
            return state
        if abs(span_s) > MOST_COAST_DAYS * 86400:
            raise InputError(
                f"its state at {utc_text(self.epoch)} is {abs(span_s) / 86400:.0f} days from the "
                f"epoch {utc_text(epoch)}; use one within {MOST_COAST_DAYS} days"
            )
        for ignition, duration_s in self.manoeuvres:
            on_s = ignition - self.epoch
            if on_s < max(span_s, 0) and on_s + duration_s >= min(span_s, 0):
                raise InputError(
                    f"its manoeuvre at {utc_text(ignition)} lies between its state and the "
                    "epoch; use a state from the epoch's side of it"
                )
        return coast(self.epoch, state, span_s)


@dataclass(frozen=True)
class Segment:
    frame: Frame
    times_s: Array  # from the ephemeris's epoch, ascending
    states: Array
    start_s: float  # of the part that may be used
    end_s: float

    def interpolated(self, time_s: float) -> Array:
        """By Lagrange's polynomial. Leaving out its farthest node estimates its error."""
        nearest = np.argsort(np.abs(self.times_s - time_s), kind="stable")[:_NODES]
        offsets_s, states = self.times_s[nearest] - time_s, self.states[nearest]
        if abs(offsets_s[0]) < SAME_TIME_S:
            return np.asarray(states[0])
        state, rougher = _lagrange(offsets_s, states), _lagrange(offsets_s[:-1], states[:-1])
        gap_s = offsets_s[offsets_s > 0].min(initial=math.inf) - offsets_s[offsets_s < 0].max(
            initial=-math.inf
        )
        if gap_s > _WIDEST_GAP_S or (np.abs(state - rougher) > _MOST_ERROR).any():
            raise InputError(
                f"its {len(self.times_s)} states, {gap_s:.0f} s apart here, are too sparse to "
                "interpolate to a metre; give ten a minute apart, or set epoch to the time of one"
            )
        return state


@dataclass(frozen=True)
class Ephemeris:
    name: str
    epoch: Epoch  # of the first state that may be used
    segments: Sequence[Segment]

    def state_gcrf(self, epoch: Epoch, _coast: Coast) -> Array:
        time_s = epoch - self.epoch
        for segment in reversed(self.segments):  # at a shared edge, the later one holds
            if segment.start_s - SAME_TIME_S <= time_s <= segment.end_s + SAME_TIME_S:
                return segment.frame.to_gcrf(segment.interpolated(time_s), epoch)
        spans = " and ".join(
            f"{utc_text(self.epoch + s.start_s)} to {utc_text(self.epoch + s.end_s)}"
            for s in self.segments[:3]
        )
        raise InputError(
            f"it covers {spans} UTC, and is not extrapolated to {utc_text(epoch)}; "
            "set epoch within it"
        )


Orbit = MeanElements | StateVector | Ephemeris


def _lagrange(offsets_s: Array, states: Array) -> Array:
    """The value at offset zero."""
    others = ~np.eye(len(offsets_s), dtype=bool)
    weights = [
        np.prod(offsets_s[other] / (offsets_s[other] - own_s))
        for own_s, other in zip(offsets_s, others, strict=True)
    ]
    return np.asarray(weights @ states)
