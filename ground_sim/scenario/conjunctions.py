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
    """In GCRF. The covariance is a CDM's lower triangle, row by row."""

    name: Text = ""
    id: Text = ""
    state: Six
    covariance_rtn: Annotated[list[_Entry], Field(min_length=21, max_length=21)]


class Conjunction(Section):
    file: Annotated[str, Field(min_length=1)] | None = None
    hard_body_radius_m: Radius | None = None
    max_probability: Probability = USUAL_LIMIT
    notice_s: Positive | None = None
    deputy: Text | None = None

    tca: Date | None = None
    created: Date | None = None
    first: TrackedObject | None = None
    second: TrackedObject | None = None
    file_warnings: Annotated[list[Sentence], Field(max_length=100)] | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        needs(self, "tca", "first", "second")
        needs(self, "tca", "created", "file_warnings", optional=True)
        if self.file is None and self.tca is None:
            raise ValueError("file is missing; give the path of a CDM")
        one_of(self, "file", "tca")
        return self
