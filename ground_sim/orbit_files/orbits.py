"""What a file says of one object, and the two kinds of orbit that have a single epoch."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np
from sgp4.api import SGP4_ERRORS

from flight.errors import InputError
from flight.vectors import Array, Vector
from ground_sim.astro.frames import gcrf_from
from ground_sim.astro.times import Epoch, utc_text
from ground_sim.orbit_files.identity import Identity

SAME_TIME_S = 1e-6
MOST_COAST_DAYS = 10
SGP4, TWO_BODY, J2_ALONE = -1, 0, 1  # as degrees of a gravity field; others come with all forces

_OTHER_THEORIES = {1: "SGP", 4: "SGP4-XP", 5: "SDP8", 6: "special perturbations"}


class Coast(Protocol):
    def __call__(
        self, epoch: Epoch, state: Array, times_s: Sequence[float], degree: int | None = None
    ) -> Array:
        """States in GCRF, at times that lead away from the epoch. The default degree is the
        scenario's."""


class Located(NamedTuple):
    state_gcrf: Array
    error_m: float = 0.0  # that an interpolation is estimated to add to the elements


class Manoeuvre(NamedTuple):
    start: Epoch
    duration_s: float
    evidence: str
    delta_v_m_s: Vector | None = None  # if that is known
    frame: str = "RTN"

    def __str__(self) -> str:
        return f"{self.evidence} at {utc_text(self.start)[:19]} UTC"

    def overlaps(self, epoch: Epoch, start_s: float, end_s: float) -> bool:
        on_s = self.start - epoch
        return bool(on_s < end_s and on_s + self.duration_s >= start_s)


@dataclass(frozen=True)
class Frame:
    name: str
    frozen_at: Epoch | None = None

    def to_gcrf(self, state: Array, epoch: Epoch) -> Array:
        frozen = self.frozen_at is not None and self.name != "ITRF"
        return gcrf_from(self.name, state, self.frozen_at if frozen else epoch)


@dataclass(frozen=True)
class Orbit(ABC):
    identity: Identity
    epoch: Epoch
    body: Mapping[str, float] = field(default_factory=dict, kw_only=True)  # by a scenario's keys
    manoeuvres: Sequence[Manoeuvre] = field(default=(), kw_only=True)  # those that it lists
    warnings: Sequence[str] = field(default=(), kw_only=True)

    @abstractmethod
    def at(self, epoch: Epoch, coast: Coast) -> Located: ...

    def contradicts(self, twin: Any) -> bool:
        """Whether another of its kind and epoch is a different orbit."""
        return False


@dataclass(frozen=True)
class MeanElements(Orbit):
    """SGP4's elements, which mean something only to SGP4."""

    satellite: Any
    decay: Epoch | None = None

    def at(self, epoch: Epoch, coast: Coast | None = None) -> Located:
        if self.decay is not None and epoch - self.decay > 0:
            raise InputError(
                f"it gives a DECAY_DATE of {utc_text(self.decay)[:10]}, before the epoch"
            )
        code, position_km, velocity_km_s = self.satellite.sgp4_tsince((epoch - self.epoch) / 60)
        state = 1e3 * np.array([*position_km, *velocity_km_s])
        if code or not np.isfinite(state).all():
            reason = SGP4_ERRORS.get(code, "the elements are not valid")
            raise InputError(f"SGP4 fails at {utc_text(epoch)}: {reason}; use newer elements")
        return Located(gcrf_from("TEME", state, epoch))

    def contradicts(self, twin: "MeanElements") -> bool:
        own, other = (orbit.satellite.sgp4_tsince(0.0)[1] for orbit in (self, twin))
        return bool(np.linalg.norm(np.subtract(own, other)) > 1e-3)


@dataclass(frozen=True)
class StateVector(Orbit):
    frame: Frame
    state: Array

    def at(self, epoch: Epoch, coast: Coast) -> Located:
        span_s = epoch - self.epoch
        state = self.frame.to_gcrf(self.state, self.epoch)
        if abs(span_s) < SAME_TIME_S:
            return Located(state)
        if abs(span_s) > MOST_COAST_DAYS * 86400:
            raise InputError(
                f"its state at {utc_text(self.epoch)} is {abs(span_s) / 86400:.0f} days from the "
                f"epoch {utc_text(epoch)}; use one within {MOST_COAST_DAYS} days"
            )
        for manoeuvre in self.manoeuvres:
            if manoeuvre.overlaps(self.epoch, min(span_s, 0), max(span_s, 0)):
                raise InputError(
                    f"its manoeuvre at {utc_text(manoeuvre.start)} lies between its state and the "
                    "epoch; use a state from the epoch's side of it"
                )
        return Located(coast(self.epoch, state, [span_s])[-1])

    def contradicts(self, twin: "StateVector") -> bool:
        own, other = (orbit.frame.to_gcrf(orbit.state, orbit.epoch) for orbit in (self, twin))
        return bool(np.linalg.norm((own - other) * [1, 1, 1, 1e3, 1e3, 1e3]) > 2.0)


def other_theory(ephemeris_type: int) -> str | None:
    """The refusal of elements that SGP4 would run without complaint, and kilometres wrong."""
    if ephemeris_type in (0, 2, 3):
        return None
    return (
        f"ephemeris type {ephemeris_type} marks elements of "
        f"{_OTHER_THEORIES.get(ephemeris_type, 'another theory')}, which SGP4 cannot propagate; "
        "give SGP4's own (type 0), or an OEM from a propagator that can"
    )


def refuse_nameless(records: Sequence[Orbit]) -> None:
    """Several records make one object's history only if something says whose they are."""
    if len(records) > 1 and not all(record.identity.is_known for record in records):
        times = ", ".join(utc_text(record.epoch)[:19] for record in records[:5])
        raise InputError(
            f"its {len(records)} orbits ({times}) have only placeholders for identifiers, and may "
            "be of different objects; give each a name, and pick one with the key object"
        )
