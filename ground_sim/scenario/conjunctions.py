"""A conjunction's keys: its message as a file, or as numbers."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from ground_sim.scenario.fields import Date, Positive, Section, Sentence, Six, Text, needs, one_of

MOST_MESSAGES = 32
USUAL_LIMIT = 1e-4

Probability = Annotated[float, Field(ge=1e-12, le=0.1, description="1e-6 is one in a million")]
Radius = Annotated[float, Field(ge=1e-3, le=1e4)]
_Entry = Annotated[float, Field(ge=-1e18, le=1e18)]


class TrackedObject(Section):
    """One of the two objects, as a stored result has it."""

    name: Text = ""
    """Its name."""
    id: Text = ""
    """Its designator."""
    state: Six
    """Its position and velocity in GCRF, in m and m/s."""
    covariance_rtn: Annotated[list[_Entry], Field(min_length=21, max_length=21)]
    """The lower triangle of its covariance, row by row, as in a CDM."""


class Conjunction(Section):
    """Each is one message of [a conjunction](conjunctions.md)."""

    file: Annotated[str, Field(min_length=1)] | None = None
    """A CDM, in KVN or XML."""
    hard_body_radius_m: Radius | None = None
    """The radius of both objects together. The default is the message's own."""
    max_probability: Probability = USUAL_LIMIT
    """The limit on the probability of collision."""
    notice_s: Positive | None = None
    """How long before the closest approach the app is told. The default is from the start."""
    deputy: Text | None = None
    """The one of `[[deputies]]` that is the message's first object. The default is the nearest."""

    tca: Date | None = None
    """The time of closest approach. This and the next four stand in place of `file` in a stored
    result."""
    created: Date | None = None
    """When the message was made."""
    first: TrackedObject | None = None
    """[Our satellite](#conjunctionsfirst-and-second)."""
    second: TrackedObject | None = None
    """The other object."""
    file_warnings: Annotated[list[Sentence], Field(max_length=100)] | None = None
    """The warnings of the file."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        needs(self, "tca", "first", "second")
        needs(self, "tca", "created", "file_warnings", optional=True)
        if self.file is None and self.tca is None:
            raise ValueError("file is missing; give the path of a CDM")
        one_of(self, "file", "tca")
        return self
