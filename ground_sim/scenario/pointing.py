"""The keys of `[[pointing]]` and `[idle_attitude]`: where the body may point, and wants to."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from flight.config.pointing import NEIGHBOURS, IdleAttitude
from flight.vectors import as_vector
from ground_sim.scenario.fields import AnyCase, Axis, Section, Text, one_of


class Rule(Section):
    """Each [rule](pointing.md) holds throughout every firing. Give one of the two angles."""

    name: Text = ""
    """Its name in the results."""
    axis: Axis
    """A direction in the body, of any length."""
    of: Annotated[Literal["sun", "moon", "earth", "neighbours"], AnyCase]
    """The body from whose centre the angle is measured. The neighbours are the chief and the other
    deputies."""
    min_angle_deg: float | None = Field(default=None, ge=0, le=180)
    """The axis stays at least this far from it."""
    max_angle_deg: float | None = Field(default=None, ge=0, le=180)
    """The axis stays at most this far from it."""
    within_m: float | None = Field(default=None, gt=0, le=1e8)
    """A rule of the neighbours holds only for those that are this near."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        one_of(self, "min_angle_deg", "max_angle_deg")
        if self.within_m and self.of != NEIGHBOURS:
            raise ValueError(f'within_m = {self.within_m:g} goes with of = "neighbours"; remove it')
        return self

    @property
    def keeps_out(self) -> bool:
        return self.min_angle_deg is not None

    @property
    def angle_key(self) -> str:
        return "min_angle_deg" if self.keeps_out else "max_angle_deg"

    @property
    def angle_deg(self) -> float:
        return float(getattr(self, self.angle_key))


class Idle(Section):
    """The attitude [between firings](pointing.md#between-firings)."""

    axis: Axis
    """A direction in the body."""
    of: Annotated[Literal["sun", "earth"], AnyCase] = Field(description='"earth" is nadir pointing')
    """What that axis points at."""
    normal_axis: Axis | None = None
    """This axis lies as near to the orbit's normal as it can."""

    @model_validator(mode="after")
    def _fixes_the_roll(self) -> Self:
        self.for_the_app()
        return self

    def for_the_app(self) -> IdleAttitude:
        normal_axis = as_vector(self.normal_axis) if self.normal_axis else None
        return IdleAttitude(as_vector(self.axis), self.of, normal_axis)
