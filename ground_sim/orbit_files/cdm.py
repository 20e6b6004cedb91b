"""A CCSDS Conjunction Data Message: two objects at their closest approach, with covariances."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from flight.errors import InputError
from flight.vectors import Array
from ground_sim.astro.frames import frame_named
from ground_sim.astro.times import Epoch
from ground_sim.orbit_files.ccsds_keywords import COVARIANCE_KEYS, STATE_KEYS, number, quantity
from ground_sim.orbit_files.ccsds_syntax import COMMENT, SEGMENT, STATE, Entry, Section
from ground_sim.orbit_files.identity import Identity, choose
from ground_sim.orbit_files.orbits import Frame, Orbit, StateVector

OBJECTS = "OBJECT1", "OBJECT2"

_VERSION = "CCSDS_CDM_VERS"
_POSITION_KEYS = 6  # of the covariance
_MISS_AGREEMENT_M, _MISS_AGREEMENT_SHARE = 2.0, 0.01
_RADIUS = re.compile(
    r"[=\s]*(?:combined[ _]|operator[ _])?(?:HBR|hard[ _-]?body[ _]radius)(?:_M|\s*[\[(]m[\])])?"
    r"\s*[=:]\s*(?P<value>[^\s\[]+?)\s*\[?\s*(?P<unit>[a-z]*)\s*\]?",
    re.I,
)
_KNOWN = re.compile(  # in versions 1 and 2 of the standard
    r"CLASSIFICATION|CREATION_DATE|ORIGINATOR|MESSAGE_(FOR|ID)|CONJUNCTION_ID|TCA|MISS_DISTANCE"
    r"|MAHALANOBIS_DISTANCE|RELATIVE_(SPEED|(POSITION|VELOCITY)_[RTN])|APPROACH_ANGLE|HBR"
    r"|(START_|STOP_)?SCREEN_\w+|COLLISION_\w+|SEFI_\w+|(PREVIOUS|NEXT)_MESSAGE_\w+|USER_DEFINED\w*"
    r"|OBJECT(_DESIGNATOR|_NAME|_TYPE)?|CATALOG_NAME|INTERNATIONAL_DESIGNATOR|OPERATOR_\w+"
    r"|EPHEMERIS_NAME|(ODM|ADM)_MSG_LINK|OBS_BEFORE_NEXT_MESSAGE|COVARIANCE_(METHOD|SOURCE)"
    r"|MANEUVERABLE|ORBIT_CENTER|REF_FRAME|(GRAVITY|ATMOSPHERIC)_MODEL|N_BODY_PERTURBATIONS"
    r"|SOLAR_RAD_PRESSURE|EARTH_TIDES|INTRACK_THRUST|TIME_LASTOB_(START|END)|\w+_OD_SPAN|OD_EPOCH"
    r"|(OBS|TRACKS)_(AVAILABLE|USED)|RESIDUALS_ACCEPTED|WEIGHTED_RMS|AREA_\w+|MASS|SEDR"
    r"|C[DR]_AREA_OVER_MASS|THRUST_ACCELERATION|OEB_\w+|RCS\w*|VM_\w+|REFLECTANCE|INCLINATION"
    r"|(APO|PERI)APSIS_\w+|COV_CONFIDENCE\w*|C(DRG|SRP|THR)_\w+|DENSITY_FORECAST_UNCERTAINTY"
    r"|CSCALE_FACTOR\w*|DCP_\w+|SCREENING_DATA_SOURCE|ALT_COV_\w+"
)


class TrackedObject(NamedTuple):
    identity: Identity
    frame: Frame
    state: Array
    covariance_rtn: Array | None  # 6×6


@dataclass(frozen=True)
class Message:
    tca: Epoch
    created: Epoch | None
    objects: tuple[TrackedObject, ...]
    radius_m: float | None  # of the two hard bodies together
    stated_probability: float | None
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class StateAtApproach(StateVector):
    """A prediction, which a flight must pass through if it is to meet the other object."""


@dataclass
class _Part(Section):
    """What comes before the objects, or one of them."""

    radii: list[Entry] = field(default_factory=list)

    def add(self, entry: Entry) -> None:
        if entry.key == STATE:
            raise entry.fault("this is neither KEYWORD = value nor a COMMENT")
        if entry.key == "HBR":
            self.radii.append(entry)
        elif entry.key == COMMENT and (found := _RADIUS.fullmatch(entry.value)):
            self.radii.append(Entry("HBR", found["value"], found["unit"], entry.line))
        elif entry.key not in (COMMENT, SEGMENT) and entry.value:
            self.keep(entry)

    @property
    def radius_m(self) -> float | None:
        """Some providers write 0 or NaN for one that they have not been given."""
        known = [e for e in self.radii if e.value.upper() not in ("NAN", "N/A") and quantity(e)]
        for entry in known:
            if quantity(entry) != quantity(known[0]):
                raise entry.fault(f"line {known[0].line} gives another radius; keep one")
        return quantity(known[0]) if known else None


def messages(entries: Iterable[Entry]) -> list[Message]:
    found: list[list[_Part]] = []
    for entry in entries:
        if entry.key == _VERSION:
            found.append([_Part("the message")])
        elif found and entry.key == "OBJECT":
            expected = OBJECTS[len(found[-1]) - 1 :][:1]
            if (entry.value.upper(),) != expected:
                raise entry.fault("a message has OBJECT1, and then OBJECT2")
            found[-1].append(_Part(expected[0]))
        elif found and not entry.key.startswith("CCSDS_"):
            found[-1][-1].add(entry)
    if not found:
        raise InputError(f"this is no Conjunction Data Message in KVN or XML: it lacks {_VERSION}")
    return [_message(*parts) for parts in found]


def orbits(entries: Iterable[Entry], wanted: str | None) -> list[Orbit]:
    """By default, of each message's first object."""
    place = OBJECTS.index(wanted.upper()) if wanted and wanted.upper() in OBJECTS else None
    named = wanted if place is None else None
    records = [
        StateAtApproach(one.identity, message.tca, one.frame, one.state)
        for message in messages(entries)
        for one in (message.objects if named else [message.objects[place or 0]])
    ]
    return [records[k] for k in choose([record.identity for record in records], named)]


def _message(head: _Part, *objects: _Part) -> Message:
    tca = head["TCA"].epoch("UTC")
    if len(objects) < len(OBJECTS):
        raise InputError(f"the message lacks {OBJECTS[len(objects)]}, as if it were cut short")
    tracked = tuple(map(_object, objects))
    _refuse_a_cut(*objects)
    own_m = [radius_m for part in objects if (radius_m := part.radius_m)]
    stated = head.text("COLLISION_PROBABILITY")
    return Message(
        tca,
        head["CREATION_DATE"].epoch("UTC") if head.text("CREATION_DATE") else None,
        tracked,
        head.radius_m or (sum(own_m) if len(own_m) == len(objects) else None),
        number(stated, head["COLLISION_PROBABILITY"]) if stated[:1].isdigit() else None,
        tuple(_warnings(head, objects, tracked)),
    )


def _object(part: _Part) -> TrackedObject:
    if part.text("ORBIT_CENTER").upper() not in ("", "EARTH"):
        raise part["ORBIT_CENTER"].fault("only orbits about the Earth are supported")
    given = part["REF_FRAME"]
    try:
        frame = Frame(frame_named(given.value))
    except InputError as error:
        raise given.fault(error) from error
    names = "OBJECT_NAME", "OBJECT_DESIGNATOR", "INTERNATIONAL_DESIGNATOR"
    state = np.array([quantity(part[key]) for key in STATE_KEYS])
    return TrackedObject(Identity.of(*map(part.text, names)), frame, state, _covariance(part))


def _covariance(part: _Part) -> Array | None:
    """Without any entry of the velocity, those are zero."""
    if not any(key in part.values for key in COVARIANCE_KEYS):
        return None
    has_velocity = any(key in part.values for key in COVARIANCE_KEYS[_POSITION_KEYS:])
    keys = COVARIANCE_KEYS if has_velocity else COVARIANCE_KEYS[:_POSITION_KEYS]
    if missing := [key for key in keys if key not in part.values]:
        raise InputError(f"the covariance of {part.name} lacks {missing[0]}")
    return symmetric([quantity(part[key]) for key in keys])


def symmetric(lower: list[float]) -> Array:
    """6×6, from the first entries of its lower triangle, row by row."""
    triangle = np.zeros((6, 6))
    triangle[np.tril_indices(6)] = np.pad(lower, (0, len(COVARIANCE_KEYS) - len(lower)))
    return np.asarray(triangle + np.tril(triangle, -1).T)


def _refuse_a_cut(first: _Part, second: _Part) -> None:
    """A download that broke off within a number has lost that number's exponent."""
    last = max(second.values.values(), key=lambda entry: entry.line)
    if last.key not in COVARIANCE_KEYS or not (twin := first.values.get(last.key)):
        return
    goes_on = COVARIANCE_KEYS[-1] in first.values and last.key != COVARIANCE_KEYS[-1]
    has_all = all(key in second.values for key in COVARIANCE_KEYS if key in first.values)
    if (goes_on and not has_all) or (twin.unit and not last.unit):
        raise last.fault(f"the covariance of {second.name} ends here, as if it were cut short")


def _warnings(
    head: _Part, objects: tuple[_Part, ...], tracked: tuple[TrackedObject, ...]
) -> Iterator[str]:
    used = *STATE_KEYS, *COVARIANCE_KEYS
    keys = dict.fromkeys(key for part in (head, *objects) for key in part.values)
    if unknown := [key for key in keys if key not in used and not _KNOWN.fullmatch(key)]:
        named = ", ".join(ascii(key)[1:-1][:40] for key in unknown[:9])
        yield f"these keywords are not in the standard, and are not used: {named}"
    for part in objects:
        if part.text("COVARIANCE_METHOD").upper() == "DEFAULT":
            yield f"the covariance of {part.name} is a default, and was not calculated for it"
    if head.text("MISS_DISTANCE") and tracked[0].frame == tracked[1].frame:
        stated_m = quantity(head["MISS_DISTANCE"])
        apart_m = math.dist(tracked[0].state[:3], tracked[1].state[:3])
        if abs(apart_m - stated_m) > _MISS_AGREEMENT_M + _MISS_AGREEMENT_SHARE * apart_m:
            yield (
                f"its MISS_DISTANCE is {stated_m:g} m, but its states are {apart_m:.0f} m apart; "
                "the states are used"
            )
