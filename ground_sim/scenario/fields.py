"""The kinds of value that a scenario holds."""

import math
from datetime import date
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from flight.config.legs import LONGEST_MISSION_S
from flight.reprs import call_text
from ground_sim.astro.times import parse_epoch, utc_text

DAY_S = 86400.0
ELEMENTS = ("a", "lambda", "ex", "ey", "ix", "iy")
SYMBOLS = ("δa", "δλ", "δex", "δey", "δix", "δiy")


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)

    def __repr__(self) -> str:
        """With the keys that were given."""
        given = ((key, value) for key, value in self if key in self.model_fields_set)
        return call_text(type(self).__name__, (pair for pair in given if pair[1] is not None))

    __str__ = __repr__


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _printable(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def _number_as_text(value: Any) -> Any:
    return str(value) if isinstance(value, int) else value


def _utc(value: Any) -> str:
    """One spelling for every date, in which the order of the texts is the order in time."""
    text = value.isoformat() if isinstance(value, date) else str(value)
    return f"{utc_text(parse_epoch(text))}Z"


def _ordered(pair: list[Any]) -> list[Any]:
    if pair[0] >= pair[1]:
        raise ValueError("the start must come before the end")
    return pair


def _not_all(free: list[str]) -> list[str]:
    if len(set(free)) == len(ELEMENTS):
        raise ValueError("with every element free there is nothing to steer; leave one out")
    return free


def _has_a_direction(axis: list[float]) -> list[float]:
    if not 1e-6 <= math.hypot(*axis) <= 1e6:
        raise ValueError("give a direction in the body, such as [0, 0, 1]")
    return axis


AnyCase = BeforeValidator(_lower)
Text = Annotated[str, Field(max_length=200), AfterValidator(_printable)]
Sentence = Annotated[str, Field(max_length=10_000), AfterValidator(_printable)]
Identifier = Annotated[Text, BeforeValidator(_number_as_text)]
Positive = Annotated[float, Field(gt=0, le=LONGEST_MISSION_S)]
Time = Annotated[float, Field(ge=0, le=LONGEST_MISSION_S)]
Element = Annotated[Literal["a", "lambda", "ex", "ey", "ix", "iy"], AnyCase]
Free = Annotated[list[Element], AfterValidator(_not_all)]
Angle = Annotated[float, Field(ge=-720, le=720)]
Six = Annotated[list[float], Field(min_length=6, max_length=6)]
Two = Annotated[list[float], Field(min_length=2, max_length=2)]
Span = Annotated[Two, AfterValidator(_ordered)]
Three = Annotated[list[float], Field(min_length=3, max_length=3)]
Axis = Annotated[Three, AfterValidator(_has_a_direction)]
Date = Annotated[str, BeforeValidator(_utc)]
DateSpan = Annotated[list[Date], Field(min_length=2, max_length=2), AfterValidator(_ordered)]
Altitude = Annotated[
    float | None, Field(gt=0, le=200_000, description="the altitude is in kilometres")
]
Mass = Annotated[float, Field(ge=0.1, le=1e6)]
Area = Annotated[float, Field(ge=0, le=1e4)]
Coefficient = Annotated[float, Field(ge=0, le=10)]


def one_of(section: Section, *keys: str, optional: bool = False) -> None:
    """Refuses a section that gives several of these keys, or none."""
    given = [key for key in keys if getattr(section, key) is not None]
    if len(given) > 1:
        both = " and ".join(f"{key} = {_brief(getattr(section, key))}" for key in given)
        raise ValueError(f"{both} exclude each other; keep one")
    if not given and not optional:
        raise ValueError(f"give one of {', '.join(keys)}")


def needs(section: Section, leader: str, *keys: str, optional: bool = False) -> None:
    """Refuses these keys without their leader and, unless optional, the leader without them."""
    led = getattr(section, leader) is not None
    for key in keys:
        value = getattr(section, key)
        if value is not None and not led:
            raise ValueError(
                f"{key} = {_brief(value)} goes with {leader}; add that, or remove this"
            )
        if value is None and led and not optional:
            raise ValueError(f"{key} is missing; add it beside {leader}")


def _brief(value: object) -> str:
    return "[...]" if isinstance(value, list) else str(value)
