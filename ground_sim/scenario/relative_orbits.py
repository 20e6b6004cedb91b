"""The ways to give a relative orbit: as elements, as a state in RTN, or as a shape."""

from typing import Annotated, Any, Self

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from ground_sim.scenario.fields import Angle, Section, Six, Three, needs

RELATIVE_KEYS = "roe_m", "rtn_m", "projected_circle", "helix"

_Size = Annotated[float, Field(ge=0, le=1e6)]
_Along = Annotated[float, Field(ge=-2e9, le=2e9)]


class ProjectedCircle(Section):
    """A circle in the plane of T and N. With θ as the chief's argument of latitude plus the phase,
    R = ½ρ sin θ, T = ρ cos θ and N = ρ sin θ."""

    radius_m: _Size
    """The radius ρ."""
    phase_deg: Angle = 0.0
    """At 0, the deputy is ahead of the centre when the chief crosses its ascending node."""
    along_m: _Along = 0.0
    """How far the centre lies ahead of the chief."""


class Helix(Section):
    """Parallel δe and δi, which keep the deputy off the chief's track. With θ as above,
    R = −radial sin θ, T = −2 radial cos θ and N = −normal cos θ."""

    radial_m: _Size
    """The amplitude in R."""
    normal_m: _Size
    """The amplitude in N."""
    phase_deg: Angle = 0.0
    """At 0, δe and δi lie along +y, where J2 does not move δi."""
    along_m: _Along = 0.0
    """How far the centre lies ahead of the chief."""


class RelativeOrbit(Section):
    """These keys give the deputy's start in `[deputy]`, and a target in `[target]`, in `[[legs]]`
    and in the fault `new_target`. Give one of the four forms."""

    roe_m: Six | None = None
    """The mean [relative elements](theory.md#relative-elements) a·[δa, δλ, δex, δey, δix, δiy]."""
    rtn_m: Three | None = None
    """The position from the chief, along its R, T and N axes."""
    rtn_m_s: Three | None = None
    """With `rtn_m`: the velocity in the chief's rotating frame. The default is at rest."""
    projected_circle: ProjectedCircle | None = None
    """A [projected circle](#projected_circle)."""
    helix: Helix | None = None
    """A [helix](#helix)."""

    @property
    def given_key(self) -> str | None:
        """In a world, `roe_m` has been worked out beside whichever other form was given."""
        return next((key for key in RELATIVE_KEYS[::-1] if getattr(self, key) is not None), None)

    @model_validator(mode="after")
    def _velocity_has_a_position(self) -> Self:
        needs(self, "rtn_m", "rtn_m_s", optional=True)
        return self

    @model_serializer(mode="wrap")
    def _as_given(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """Elements that were worked out are left out: a changed duration or chief changes them."""
        table: dict[str, Any] = dump(self)
        if self.given_key != "roe_m":
            table.pop("roe_m", None)
        return table
