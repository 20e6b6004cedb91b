"""The keys of `[[pointing]]` and `[idle_attitude]`: where the body may point, and wants to."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from flight.config.pointing import NEIGHBOURS, IdleAttitude
from flight.vectors import as_vector
from ground_sim.scenario.fields import AnyCase, Axis, Section, Text, one_of


class Rule(Section):
    name: Text = ""
    axis: Axis
    of: Annotated[Literal["sun", "moon", "earth", "neighbours"], AnyCase]
    min_angle_deg: float | None = Field(default=None, ge=0, le=180)
    max_angle_deg: float | None = Field(default=None, ge=0, le=180)
    within_m: float | None = Field(default=None, gt=0, le=1e8)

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
    axis: Axis
    of: Annotated[Literal["sun", "earth"], AnyCase] = Field(description='"earth" is nadir pointing')
    normal_axis: Axis | None = None

    @model_validator(mode="after")
    def _fixes_the_roll(self) -> Self:
        self.for_the_app()
        return self

    def for_the_app(self) -> IdleAttitude:
        normal_axis = as_vector(self.normal_axis) if self.normal_axis else None
        return IdleAttitude(as_vector(self.axis), self.of, normal_axis)
