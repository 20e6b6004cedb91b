"""The scenario's keys, with their ranges. `docs/scenario.md` explains each.

A field's description is the hint that follows a refusal of its value.
"""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from flight.kernel.shape import MAX_N_DIR
from ground_sim.astro.frames import frame_named
from ground_sim.scenario.faults import Fault
from ground_sim.scenario.fields import (
    Angle,
    AnyCase,
    Area,
    Coefficient,
    Date,
    DateSpan,
    Mass,
    Positive,
    Section,
    Six,
    Span,
    Text,
    Three,
    Time,
    needs,
    number_as_text,
    one_of,
)

FORMAT_VERSION = 1


class Satellite(Section):
    """The ways to give an orbit that both satellites share."""

    file: str | None = Field(default=None, min_length=1)
    object: Annotated[Text | None, BeforeValidator(number_as_text)] = None
    position_m: Three | None = None
    velocity_m_s: Three | None = None
    frame: Annotated[str, AfterValidator(frame_named)] | None = None
    earth_orientation: bool | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        needs(self, "file", "object", optional=True)
        needs(self, "position_m", "velocity_m_s", "frame")
        return self


class Chief(Satellite):
    a_km: float | None = Field(
        default=None,
        gt=0,
        le=50_000,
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

    @model_validator(mode="after")
    def _one_orbit(self) -> Self:
        one_of(self, "a_km", "file", "position_m")
        needs(self, "a_km", "i_deg")
        needs(self, "a_km", "u_deg", "ex", "ey", "raan_deg", optional=True)
        return self


class Deputy(Satellite):
    mass_kg: Mass
    max_thrust_mN: float = Field(ge=1e-4, le=1e4, description="thrust is in millinewtons")
    max_slew_rate_deg_s: float = Field(ge=1e-3, le=180)
    roe_m: Six | None = None
    area_m2: Area = 1.0
    drag_coefficient: Coefficient = 2.2
    radiation_coefficient: Coefficient = 1.3
    specific_impulse_s: float = Field(default=1500.0, ge=10, le=1e5)
    min_thrust_mN: float = Field(default=0.0, ge=0)
    min_firing_s: float = Field(default=2.0, ge=0.01, le=1e4)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        one_of(self, "roe_m", "file", "position_m")
        if self.min_thrust_mN > self.max_thrust_mN:
            raise ValueError(
                f"min_thrust_mN = {self.min_thrust_mN:g} exceeds max_thrust_mN = "
                f"{self.max_thrust_mN:g}; make them equal for an on-off thruster"
            )
        return self


class Target(Section):
    roe_m: Six
    tolerance_m: float | None = Field(default=None, gt=0)


class Phase(Section):
    until_orbits: Positive
    burn_orbits: Positive


class Station(Section):
    name: Text = ""
    latitude_deg: float = Field(ge=-90, le=90)
    longitude_deg: float = Field(ge=-360, le=360)
    altitude_m: float = Field(default=0.0, ge=-500, le=9000)
    min_elevation_deg: float = Field(default=5.0, ge=0, le=90)


class Timing(Section):
    duration_orbits: Positive | None = None
    duration_s: Positive | None = None
    burn_orbits: Positive | None = None
    phases: Annotated[list[Phase], Field(min_length=1)] | None = None
    burns_s: Annotated[list[Span], Field(min_length=1)] | None = None
    safety_s: Time | None = None
    coast_s: Positive | None = None
    no_thrust_orbits: list[Span] = []
    no_thrust_s: list[Span] = []
    no_thrust_utc: list[DateSpan] = []
    no_thrust_in_eclipse: bool = False
    no_thrust_in_contact: Annotated[list[Station], Field(max_length=100)] = []

    @model_validator(mode="after")
    def _alternatives(self) -> Self:
        one_of(self, "duration_orbits", "duration_s")
        one_of(self, "burn_orbits", "phases", "burns_s")
        one_of(self, "safety_s", "coast_s", optional=True)
        return self


class Guidance(Section):
    """None stands for the planner's own default."""

    planner: Annotated[Literal["qp", "fuel"], AnyCase] = "qp"
    replan_threshold_m: float | None = Field(default=None, ge=0)
    filter: bool | None = None
    n_dir: int = Field(default=12, ge=3, le=MAX_N_DIR)
    gamma_first_deg: Angle = 0.0
    thrust_reserve: float | None = Field(default=None, ge=0, le=0.9, description="0.05 means 5 %")
    correction_orbits: Time = 0.0
    keep_out_radius_m: float = Field(default=0.0, ge=0, le=1e5)
    keep_out_margin_m: float | None = Field(default=None, ge=0, le=1e5)
    delta_v_budget_m_s: float | None = Field(default=None, gt=0)
    navigation_timeout_s: Positive = 6000.0
    thrust_scale_sigma: float = Field(default=0.03, ge=0, le=0.5, description="0.03 means 3 %")
    drag_sigma_m_s2: float | None = Field(default=None, ge=0, le=1e-4)


class Errors(Section):
    position_sigma_m: float = Field(default=0.0, ge=0, le=1000)
    velocity_sigma_m_s: float = Field(default=0.0, ge=0, le=3)
    roe_sigma_m: float = Field(default=0.0, ge=0, le=1000)
    pointing_arcsec: float = Field(default=0.0, ge=0, le=108_000)


class Truth(Section):
    model: Annotated[Literal["j2", "full"], AnyCase] = "j2"
    gravity_degree: int = Field(default=20, ge=2, le=120)
    thrust_scale: float = Field(
        default=1.0, ge=0, le=3, description="1.02 means 2 % above the command"
    )
    misalignment_deg: Annotated[list[Angle], Field(min_length=2, max_length=2)] = [0.0, 0.0]


class Dispersion(Section):
    """Added to the key's value: a normal draw, or a uniform one between two offsets."""

    sigma: Annotated[float, Field(ge=0)] | list[Annotated[float, Field(ge=0)]] | None = None
    uniform: Span | list[Span] | None = None

    @model_validator(mode="after")
    def _alternatives(self) -> Self:
        one_of(self, "sigma", "uniform")
        return self


def _flattened(table: Any) -> Any:
    """TOML reads `deputy.mass_kg = {...}` as two nested tables, and the quoted key as one."""
    if not isinstance(table, dict):
        return table
    flat = {}
    for section, entries in table.items():
        if "." in section or not isinstance(entries, dict):
            flat[section] = entries
        else:
            flat |= {f"{section}.{key}": entry for key, entry in entries.items()}
    return flat


class Scenario(Section):
    format_version: int = Field(
        default=FORMAT_VERSION,
        ge=1,
        le=FORMAT_VERSION,
        description="a later format needs a later release",
    )
    name: Text = "Unnamed scenario"
    epoch: Date | None = None
    chief: Chief
    deputy: Deputy
    target: Target
    schedule: Timing
    guidance: Guidance = Guidance()
    errors: Errors = Errors()
    truth: Truth = Truth()
    dispersions: Annotated[dict[str, Dispersion], BeforeValidator(_flattened)] = {}
    faults: Annotated[list[Fault], Field(max_length=100)] = []
