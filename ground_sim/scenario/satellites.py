"""The `[chief]` and the `[deputy]` of a scenario."""

import math
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from ground_sim.astro.frames import frame_named
from ground_sim.scenario.fields import (
    Angle,
    Area,
    Axis,
    Coefficient,
    Identifier,
    Mass,
    Section,
    Sentence,
    Six,
    Text,
    Three,
    needs,
    one_of,
)


class Satellite(Section):
    """The ways to give an orbit that both satellites share."""

    file: str | None = Field(default=None, min_length=1)
    object: Identifier | None = None
    position_m: Three | None = None
    velocity_m_s: Three | None = None
    frame: Annotated[str, AfterValidator(frame_named)] | None = None
    earth_orientation: bool | None = None
    name: Text | None = None
    ids: Annotated[list[Identifier], Field(max_length=2)] | None = None
    radiation_area_m2: Area | None = None
    file_warnings: Annotated[list[Sentence], Field(max_length=20)] | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        needs(self, "file", "object", optional=True)
        needs(self, "position_m", "velocity_m_s", "frame")
        return self


class Chief(Satellite):
    a_km: float | None = Field(
        default=None,
        gt=0,
        le=200_000,
        description="the semi-major axis is in kilometres, not metres",
    )
    u_deg: Angle | None = None
    ex: float | None = Field(default=None, gt=-1, lt=1)
    ey: float | None = Field(default=None, gt=-1, lt=1)
    i_deg: float | None = Field(default=None, ge=0, le=180)
    raan_deg: Angle | None = None
    mass_kg: Mass | None = None
    area_m2: Area | None = None
    drag_coefficient: Coefficient | None = None
    radiation_coefficient: Coefficient | None = None
    ignore_manoeuvres: bool | None = None
    virtual: bool | None = None
    equatorial: bool | None = None

    @model_validator(mode="after")
    def _one_orbit(self) -> Self:
        one_of(self, "a_km", "file", "position_m")
        needs(self, "a_km", "i_deg")
        needs(self, "a_km", "u_deg", "ex", "ey", "raan_deg", optional=True)
        if self.virtual and (self.area_m2 or self.radiation_area_m2):
            raise ValueError("a virtual chief feels gravity alone; remove its area")
        return self


class Deputy(Satellite):
    mass_kg: Mass | None = None  # a file may give it
    max_thrust_mN: float = Field(ge=1e-4, le=1e4, description="thrust is in millinewtons")
    max_slew_rate_deg_s: float = Field(ge=1e-3, le=180)
    roe_m: Six | None = None
    area_m2: Area = 1.0
    drag_coefficient: Coefficient = 2.2
    radiation_coefficient: Coefficient = 1.3
    specific_impulse_s: float = Field(default=1500.0, ge=10, le=1e5)
    min_thrust_mN: float = Field(default=0.0, ge=0)
    min_firing_s: float = Field(default=2.0, ge=0.01, le=1e4)
    warm_up_s: float | None = Field(default=None, ge=0, le=1e5)
    max_firing_s: float | None = Field(default=None, ge=10, le=1e7)
    max_duty: float | None = Field(default=None, ge=0.01, le=1, description="0.4 means 40 %")
    max_slew_acceleration_deg_s2: float | None = Field(default=None, ge=1e-6, le=1e3)
    settling_s: float | None = Field(default=None, ge=0, le=1e5)
    thrust_axis: Axis | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        one_of(self, "roe_m", "file", "position_m")
        if self.mass_kg is None and self.file is None:
            raise ValueError("mass_kg is missing; add it")
        if self.min_thrust_mN > self.max_thrust_mN:
            raise ValueError(
                f"min_thrust_mN = {self.min_thrust_mN:g} exceeds max_thrust_mN = "
                f"{self.max_thrust_mN:g}; make them equal for an on-off thruster"
            )
        if self.min_thrust_mN and 1.2 * self.min_firing_s > (self.max_firing_s or math.inf):
            raise ValueError(
                f"min_firing_s = {self.min_firing_s:g} and max_firing_s = {self.max_firing_s:g} "
                "leave the planner no room; make the second at least 1.2 times the first"
            )
        return self
