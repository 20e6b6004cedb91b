"""The `[chief]` and the `[deputy]` of a scenario."""

import math
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from flight.config.formation import MOST_CHIEF_BURNS, SHORTEST_BURN_S
from flight.config.legs import LONGEST_MISSION_S
from ground_sim.astro.frames import frame_named
from ground_sim.scenario.fields import (
    DAY_S,
    Altitude,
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
    """Both `[chief]` and `[deputy]` take these. Give each orbit in only one way."""

    file: str | None = Field(default=None, min_length=1)
    """An [orbit file](orbit-files.md), named relative to the scenario."""
    object: Identifier | None = None
    """The name or number of the satellite in that file."""
    position_m: Three | None = None
    """A Cartesian position at the epoch, from the Earth's centre."""
    velocity_m_s: Three | None = None
    """The velocity that goes with it."""
    frame: Annotated[str, AfterValidator(frame_named)] | None = None
    """The [frame](orbit-files.md#frames-and-time) of that state, such as `"GCRF"` or `"ITRF"`."""
    earth_orientation: bool | None = None
    """Set it to `false` for an Earth-fixed state that ignores UT1 and the pole."""
    name: Text | None = None
    """The name in the exports. The default is that of the file."""
    ids: Annotated[list[Identifier], Field(max_length=2)] | None = None
    """The international designator and the catalogue number, for the exports."""
    radiation_area_m2: Area | None = None
    """The area for radiation pressure. The default is `area_m2`."""
    file_warnings: Annotated[list[Sentence], Field(max_length=20)] | None = None
    """A stored result keeps the warnings of its files here."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        needs(self, "file", "object", optional=True)
        needs(self, "position_m", "velocity_m_s", "frame")
        return self


class ChiefBurn(Section):
    """Each is a constant acceleration in the chief's RTN frame. Give one of the three times."""

    at_s: Time | None = None
    """The start of the burn."""
    at_orbits: Time | None = None
    """The same in orbits."""
    at_days: Time | None = None
    """The same in days."""
    duration_s: float = Field(ge=SHORTEST_BURN_S, le=LONGEST_MISSION_S)
    """The length of the burn."""
    delta_v_rtn_m_s: Three
    """Its whole change of velocity."""
    notice_s: Time | None = None
    """How long before it the app is told. The default is from the start, and 0 means never."""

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
    """The reference satellite. Its elements are osculating, at time zero."""

    a_km: float | None = Field(
        default=None,
        gt=0,
        le=200_000,
        description="the semi-major axis is in kilometres, not metres",
    )
    """The semi-major axis, from the Earth's centre."""
    altitude_km: Altitude = None
    """In place of `a_km`: the mean semi-major axis less 6378.137 km."""
    u_deg: Angle | None = None
    """The mean argument of latitude, ω + M. The default is 0."""
    ex: float | None = Field(default=None, gt=-1, lt=1)
    """e cos ω. The default is 0."""
    ey: float | None = Field(default=None, gt=-1, lt=1)
    """e sin ω. The default is 0."""
    i_deg: float | None = Field(default=None, ge=0, le=180)
    """The inclination."""
    raan_deg: Angle | None = None
    """The right ascension of the ascending node. The default is 0."""
    mass_kg: Mass | None = None
    """Its mass, for the full model. The default is the deputy's, as for the next three."""
    area_m2: Area | None = None
    """Its area for drag."""
    drag_coefficient: Coefficient | None = None
    """Its drag coefficient."""
    radiation_coefficient: Coefficient | None = None
    """Its coefficient of radiation pressure."""
    burns: Annotated[list[ChiefBurn], Field(max_length=MOST_CHIEF_BURNS)] | None = None
    """[Its own manoeuvres](#chiefburns)."""
    ignore_manoeuvres: bool | None = None
    """Set it to `true` to leave out the manoeuvres that its file shows."""
    virtual: bool | None = None
    """With `true`, there is no satellite: it is a reference orbit that feels gravity alone."""
    equatorial: bool | None = None
    """With `true`, the relative elements count from the x axis. That is the default within 1° of
    the equator."""

    @model_validator(mode="after")
    def _one_orbit(self) -> Self:
        one_of(self, "a_km", "altitude_km", "file", "position_m")
        size = "altitude_km" if self.altitude_km else "a_km"
        needs(self, size, "i_deg")
        needs(self, size, "u_deg", "ex", "ey", "raan_deg", optional=True)
        if self.virtual and (self.area_m2 or self.radiation_area_m2):
            raise ValueError("a virtual chief feels gravity alone; remove its area")
        if self.virtual and any(burn.notice_s == 0 for burn in self.burns or ()):
            raise ValueError("a virtual chief is only a plan, so no burn of it can be unannounced")
        return self


class Deputy(Satellite, RelativeOrbit):
    """The satellite that manoeuvres. It also takes the keys of [an orbit](#an-orbit) or of [a
    relative orbit](#a-relative-orbit)."""

    mass_kg: Mass | None = None
    """Its mass at the start. It is required, unless its file gives it."""
    max_thrust_mN: float = Field(ge=1e-4, le=1e4, description="thrust is in millinewtons")
    """The greatest thrust."""
    max_slew_rate_deg_s: float = Field(ge=1e-3, le=180)
    """The greatest rate at which it turns between firings."""
    area_m2: Area = 1.0
    """Its area for drag, in the full model."""
    drag_coefficient: Coefficient = 2.2
    """Its drag coefficient."""
    radiation_coefficient: Coefficient = 1.3
    """Its coefficient of radiation pressure."""
    specific_impulse_s: float = Field(default=1500.0, ge=10, le=1e5)
    """The specific impulse, which sets the propellant."""
    propellant_kg: float | None = Field(default=None, gt=0, le=1e6)
    """The propellant on board. The app keeps to it as a ΔV budget."""
    min_thrust_mN: float = Field(default=0.0, ge=0)
    """The least steady thrust. Make it equal to the greatest for an on-off thruster."""
    min_firing_s: float = Field(default=2.0, ge=0.01, le=1e4)
    """The shortest firing. It needs `min_thrust_mN`."""
    warm_up_s: float | None = Field(default=None, ge=0, le=1e5)
    """How long the thruster is powered before it gives thrust. This overlaps the slew."""
    max_firing_s: float | None = Field(default=None, ge=10, le=1e7)
    """The longest firing. With a minimum thrust, it is at least 1.2 times the shortest."""
    max_duty: float | None = Field(default=None, ge=0.01, le=1, description="0.4 means 40 %")
    """The greatest share of any one orbit in which it fires."""
    max_slew_acceleration_deg_s2: float | None = Field(default=None, ge=1e-6, le=1e3)
    """The angular acceleration with which a slew starts and brakes."""
    settling_s: float | None = Field(default=None, ge=0, le=1e5)
    """The wait from the end of a slew to its firing."""
    thrust_axis: Axis | None = None
    """The direction of the force, in the body. The default is +x."""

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
