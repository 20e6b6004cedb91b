"""The `[errors]`, `[truth]` and `[dispersions]` of a scenario."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from ground_sim.scenario.fields import (
    Angle,
    AnyCase,
    Section,
    Span,
    one_of,
)

_Noise = Annotated[float, Field(ge=0, le=1000)]


class Errors(Section):
    """Each error is normal, with this standard deviation."""

    position_sigma_m: float = Field(default=0.0, ge=0, le=1000)
    """The error on each axis of the chief's measured position."""
    velocity_sigma_m_s: float = Field(default=0.0, ge=0, le=3)
    """The same of its velocity."""
    roe_sigma_m: _Noise | Annotated[list[_Noise], Field(min_length=6, max_length=6)] = 0.0
    """The error of the measured relative elements: one value for all, or six."""
    correlation_s: float | None = Field(default=None, ge=0, le=1e6)
    """The time constant of that error. By default it is white."""
    pointing_arcsec: float = Field(default=0.0, ge=0, le=108_000)
    """Each burn is turned by this much about a random axis."""


class Truth(Section):
    """The simulated world, which the app never sees."""

    model: Annotated[Literal["j2", "full"], AnyCase] = "j2"
    """`"j2"` has a point mass and J2. [`"full"`](orbit-files.md#the-full-model) adds a gravity
    field, drag, radiation pressure, the Sun and the Moon, and needs an epoch."""
    gravity_degree: int = Field(default=20, ge=2, le=120)
    """The degree and order of the full model's field."""
    thrust_scale: float = Field(
        default=1.0, ge=0, le=3, description="1.02 means 2 % above the command"
    )
    """The delivered thrust over the commanded."""
    misalignment_deg: Annotated[list[Angle], Field(min_length=2, max_length=2)] = [0.0, 0.0]
    """A fixed turn of the thruster about the body's y and z axes, as carried by the least turn from
    +x to `thrust_axis`."""
    f107: float | None = Field(
        default=None, ge=50, le=350, description="in solar flux units: 70 is a solar minimum"
    )
    """A fixed solar flux F10.7, in place of the table. It needs the full model."""
    ap: float | None = Field(default=None, ge=0, le=400, description="this is Ap, not Kp")
    """A fixed geomagnetic index Ap, likewise."""

    @model_validator(mode="after")
    def _has_air(self) -> Self:
        for key in "f107", "ap":
            if getattr(self, key) is not None and self.model != "full":
                raise ValueError(f'{key} has an effect only with model = "full"; add that')
        return self


class Dispersion(Section):
    """Each entry adds a draw to a numeric key of `chief`, `deputy`, `errors` or `truth`, as in
    `truth.thrust_scale = { sigma = 0.02 }`. The truth gets the drawn value, and the app keeps the
    nominal one. For a list, give one value for all, or one for each."""

    sigma: Annotated[float, Field(ge=0)] | list[Annotated[float, Field(ge=0)]] | None = None
    """The standard deviation of a normal draw."""
    uniform: Span | list[Span] | None = None
    """The least and the greatest offset of a uniform draw."""

    @model_validator(mode="after")
    def _alternatives(self) -> Self:
        one_of(self, "sigma", "uniform")
        return self


def flattened(table: Any) -> Any:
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
