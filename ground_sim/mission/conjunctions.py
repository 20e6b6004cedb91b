"""From a conjunction's keys to its encounter: reads the message, and checks its covariances."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from flight import InputError
from flight.config.legs import Leg, has_spiral_before
from flight.messages import NewConjunction
from flight.vectors import Array
from ground_sim.astro.earth import RADIUS_M
from ground_sim.astro.encounter import Encounter, Prediction
from ground_sim.astro.frames import working_from_gcrf
from ground_sim.astro.long_encounters import KeplerOrbit
from ground_sim.astro.times import parse_epoch, utc_text
from ground_sim.orbit_files import cdm, read_conjunctions
from ground_sim.scenario.conjunctions import Conjunction, TrackedObject
from ground_sim.scenario.schema import Scenario
from ground_sim.scenario.validate import checked

_SAME_EVENT_S = 900.0  # the same two objects meet again half an orbit later at the earliest
_ROUNDING = 1e-9  # of an eigenvalue of the correlations
_PRINTED = 1e-2  # the same, with the velocity: four digits leave that much of a singular matrix
_ORBIT_KEYS = "a_km", "u_deg", "ex", "ey", "i_deg", "raan_deg"


@dataclass(frozen=True)
class Notice:
    """One message, on the scenario's clock and in its working frame."""

    key: str
    keys: Conjunction
    number: int  # of its event: the index of that event's first message
    time_s: float  # of its states
    told_s: float
    encounter: Encounter

    @property
    def name(self) -> str:
        return name_of(self.keys.second, "the second object")

    def meets_as(self, other: "Notice") -> bool:
        """Whether both are of one passage of the same second object."""
        same = _identifier(self.keys.second) == _identifier(other.keys.second)
        return same and abs(self.time_s - other.time_s) <= _SAME_EVENT_S

    def is_the_event_of(self, other: "Notice") -> bool:
        firsts = ((_identifier(one.keys.first), one.keys.deputy) for one in (self, other))
        return self.meets_as(other) and len({*firsts}) == 1


@dataclass(frozen=True)
class Screened:
    """A message whose first object has been found on a path of the deputy's."""

    notice: Notice
    encounter: Encounter  # carried onto that path
    chief: Array  # its state then, without dispersions
    telecommand: NewConjunction


def _identifier(tracked: TrackedObject | None) -> str:
    return (tracked.id or tracked.name) if tracked else ""


def name_of(tracked: TrackedObject | None, otherwise: str) -> str:
    return (tracked and (tracked.name or tracked.id)) or otherwise


def with_its_message(keys: Conjunction, radius_key: str) -> tuple[Conjunction, cdm.Message | None]:
    """As numbers, with the warnings about them. Any refusal names the file."""
    if keys.file is None:
        if keys.hard_body_radius_m is None:
            raise InputError(f"{radius_key} is missing; add it")
        encounter_of(keys)
        return keys, None
    found = read_conjunctions(Path(keys.file))
    try:
        message = _newest(found)
        return _as_numbers(keys, message, len(found), radius_key), message
    except InputError as error:
        raise InputError(f"{keys.file}: {error}") from error


def _newest(found: Sequence[cdm.Message]) -> cdm.Message:
    for other in found[1:]:
        pairs = zip(found[0].objects, other.objects, strict=True)
        differs = any(a.identity.differs_from(b.identity, None) for a, b in pairs)
        if differs or abs(other.tca - found[0].tca) > _SAME_EVENT_S:
            raise InputError(
                f"its {len(found)} messages are of several events; put each in a file of its own"
            )
    return max(reversed(found), key=lambda one: utc_text(one.created) if one.created else "")


def _as_numbers(
    keys: Conjunction, message: cdm.Message, count: int, radius_key: str
) -> Conjunction:
    radius_m, warnings = keys.hard_body_radius_m or message.radius_m, [*message.warnings]
    if radius_m is None:
        raise InputError(f"it gives no hard-body radius (COMMENT HBR = 10 [m]); add {radius_key}")
    if message.radius_m and message.radius_m != radius_m:
        warnings.append(f"its hard-body radius is {message.radius_m:g} m, and yours is used")
    warnings += [f"it holds {count} messages of one event, and the newest is used"] * (count > 1)
    table = keys.model_dump(exclude_none=True, exclude={"file"}) | {
        "hard_body_radius_m": radius_m,
        "tca": utc_text(message.tca),
        "created": utc_text(message.created) if message.created else None,
    }
    for role, name, one in zip(("first", "second"), cdm.OBJECTS, message.objects, strict=True):
        if one.covariance_rtn is None:
            raise InputError(
                f"{name} has no covariance in RTN (CR_R to CNDOT_NDOT), and so no probability"
            )
        table[role] = {
            "name": one.identity.name[:200],
            "id": (one.identity.number or one.identity.designator)[:200],
            "state": one.frame.to_gcrf(one.state, message.tca).tolist(),
            "covariance_rtn": one.covariance_rtn[np.tril_indices(6)].tolist(),
        }
    numbers = checked(Conjunction, table)
    warnings += _on_the_covariances(encounter_of(numbers))
    return numbers.model_copy(update={"file_warnings": warnings or None})


def encounter_of(keys: Conjunction, rotation: Array | None = None) -> Encounter:
    """In GCRF, unless that is turned. Refuses what gives no probability."""
    assert keys.first and keys.second and keys.hard_body_radius_m
    predictions = []
    for name, one in zip(cdm.OBJECTS, (keys.first, keys.second), strict=True):
        state, covariance = np.array(one.state), cdm.symmetric(one.covariance_rtn)
        _check_state(name, state)
        if _least_correlation(covariance[:3, :3]) < -_ROUNDING:
            least_m2 = np.linalg.eigvalsh(covariance[:3, :3])[0]
            raise InputError(
                f"the covariance of {name} is not positive definite: its position has an "
                f"eigenvalue of {least_m2:.3g} m²; ask the provider for another"
            )
        predictions.append(Prediction(state if rotation is None else rotation @ state, covariance))
    encounter = Encounter(predictions[0], predictions[1], keys.hard_body_radius_m)
    _ = encounter.plane
    return encounter


def _check_state(name: str, state: Array) -> None:
    fault = f"the state of {name} describes no orbit round the Earth; check its units"
    if not (RADIUS_M < np.linalg.norm(state[:3]) < 2e9 and np.cross(state[:3], state[3:]).any()):
        raise InputError(fault)
    try:
        KeplerOrbit(state)
    except InputError as error:
        raise InputError(fault) from error


def _least_correlation(covariance: Array) -> float:
    """The least eigenvalue, once each variance has been scaled to one."""
    sigmas = np.sqrt(np.maximum(np.abs(covariance.diagonal()), 1e-30))
    return float(np.linalg.eigvalsh(covariance / np.outer(sigmas, sigmas))[0])


def _on_the_covariances(encounter: Encounter) -> Iterator[str]:
    for name, (_, covariance) in zip(cdm.OBJECTS, (encounter.first, encounter.second), strict=True):
        if not covariance[:3, :3].any():
            yield (
                f"the covariance of {name} is missing: it is all zeros, so the probability takes "
                "that object's position as exact"
            )
        elif _least_correlation(covariance[:3, :3]) < _ROUNDING:
            yield f"the covariance of {name} is not positive definite, but singular; it is used"
        elif not covariance[3:].any():
            yield f"the covariance of {name} lacks the velocity, which is taken as exact"
        elif _least_correlation(covariance) < -_PRINTED:
            yield (
                f"the covariance of {name} is not positive definite once the velocity is included; "
                "the check for a long encounter takes its negative eigenvalues as zero"
            )


def read_messages(scenario: Scenario) -> Scenario:
    """With every message as numbers."""
    if not scenario.conjunctions:
        return scenario
    read = []
    for index, keys in enumerate(scenario.conjunctions):
        try:
            read.append(with_its_message(keys, "hard_body_radius_m")[0])
        except InputError as error:
            raise InputError(f"conjunctions[{index}]: {error}") from error
    return scenario.model_copy(update={"conjunctions": read})


def notices_of(world: Scenario) -> list[Notice]:
    """In the order in which the app is told. A message that is older than one which it already has
    of the same event is left out."""
    if not (listed := world.conjunctions):
        return []
    epoch = parse_epoch(world.epoch or "")
    rotation = working_from_gcrf(epoch)
    notices: list[Notice] = []
    for index, keys in enumerate(listed):
        time_s = parse_epoch(keys.tca or "") - epoch
        told_s = max(time_s - keys.notice_s, 0.0) if keys.notice_s else 0.0
        encounter = encounter_of(keys, rotation)
        new = Notice(f"conjunctions[{index}]", keys, index, time_s, told_s, encounter)
        same = (one.number for one in notices if one.is_the_event_of(new))
        notices.append(replace(new, number=next(same, index)))
    notices.sort(key=lambda one: (one.told_s, one.keys.created or ""))
    return [one for k, one in enumerate(notices) if not _is_outdated(one, notices[:k])]


def _is_outdated(notice: Notice, earlier: Sequence[Notice]) -> bool:
    created = notice.keys.created
    dates = (one.keys.created or "" for one in earlier if one.number == notice.number)
    return bool(created) and any(date > (created or "") for date in dates)


def check_conjunctions(world: Scenario, legs: tuple[Leg, ...]) -> Iterator[str]:
    """Refuses what cannot be flown, and yields the warnings."""
    notices, listed = notices_of(world), world.conjunctions or ()
    for key in world.dispersions if listed else ():
        if key.removeprefix("chief.") in _ORBIT_KEYS:
            raise InputError(
                f"dispersions.{key} would move the satellite away from its [[conjunctions]]; "
                "remove one of the two"
            )
    for notice in notices:
        approach = f"{notice.key}: its closest approach, {notice.keys.tca}, is"
        if notice.time_s <= 0:
            raise InputError(f"{approach} not after the start; set an earlier epoch")
        if notice.time_s > legs[-1].end_s and not world.has_neighbours:
            late_h = (notice.time_s - legs[-1].end_s) / 3600
            raise InputError(f"{approach} {late_h:.3g} h after the end; add a leg, or remove it")
        if has_spiral_before(legs, notice.time_s):
            raise InputError(
                f"{approach} within or after a change of altitude, which cannot avoid "
                "conjunctions; split the scenario there"
            )
    told = {notice.key for notice in notices}
    for index, keys in enumerate(listed):
        key = f"conjunctions[{index}]"
        yield from (f"{key}: {warning}" for warning in keys.file_warnings or ())
        if key not in told:
            yield f"{key} is not used: by then the app has a newer message of the same event"
