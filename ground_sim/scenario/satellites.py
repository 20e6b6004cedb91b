"""The `[chief]` and the `[deputy]` of a scenario."""

import math
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from flight.config.formation import MOST_CHIEF_BURNS, SHORTEST_BURN_S
from flight.config.legs import LONGEST_MISSION_S
from ground_sim.astro.frames import frame_named
from ground_sim.scenario.fields import (
    DAY_S,
    Angle,
    Area,
    Axis,
    Coefficient,
    Identifier,
    Mass,
    Section,
    Sentence,
    Text,
    Three,
    Time,
    needs,
    one_of,
)
from ground_sim.scenario.relative_orbits import RELATIVE_KEYS, RelativeOrbit

_MOST_M_S = 1000.0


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


class ChiefBurn(Section):
    at_s: Time | None = None
    at_orbits: Time | None = None
    at_days: Time | None = None
    duration_s: float = Field(ge=SHORTEST_BURN_S, le=LONGEST_MISSION_S)
    delta_v_rtn_m_s: Three
    notice_s: Time | None = None  # None: always; 0: never

    @model_validator(mode="after")
    def _can_be_flown(self) -> Self:
        one_of(self, "at_s", "at_orbits", "at_days")
        if not 0 < math.hypot(*self.delta_v_rtn_m_s) <= min(_MOST_M_S, 50 * self.duration_s):
            raise ValueError(
                f"delta_v_rtn_m_s is in m/s: give more than zero, at most {_MOST_M_S:g}, and at "
                "most 50 for each second of duration_s"
            )
        return self

    def start_s(self, period_s: float) -> float:
        return (self.at_s or 0.0) + (self.at_orbits or 0.0) * period_s + (self.at_days or 0) * DAY_S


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
    burns: Annotated[list[ChiefBurn], Field(max_length=MOST_CHIEF_BURNS)] | None = None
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
        if self.virtual and any(burn.notice_s == 0 for burn in self.burns or ()):
            raise ValueError("a virtual chief is only a plan, so no burn of it can be unannounced")
        return self


class Deputy(Satellite, RelativeOrbit):
    mass_kg: Mass | None = None  # a file may give it
    max_thrust_mN: float = Field(ge=1e-4, le=1e4, description="thrust is in millinewtons")
    max_slew_rate_deg_s: float = Field(ge=1e-3, le=180)
    area_m2: Area = 1.0
    drag_coefficient: Coefficient = 2.2
    radiation_coefficient: Coefficient = 1.3
    specific_impulse_s: float = Field(default=1500.0, ge=10, le=1e5)
    propellant_kg: float | None = Field(default=None, gt=0, le=1e6)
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
        one_of(self, *RELATIVE_KEYS, "file", "position_m")
        if self.mass_kg is None and self.file is None:
            raise ValueError("mass_kg is missing; add it")
        if (self.propellant_kg or 0.0) >= (self.mass_kg or math.inf):
            raise ValueError("propellant_kg is a part of mass_kg; make it less")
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
