"""The `[schedule]` of a scenario."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from ground_sim.scenario.fields import (
    DateSpan,
    Positive,
    Section,
    Span,
    Text,
    Time,
    one_of,
)
from ground_sim.scenario.legs import DURATION_KEYS, Lasting


class Phase(Section):
    """A burn has the length of the phase in which it starts."""

    until_orbits: Positive
    """The end of the phase."""
    burn_orbits: Positive
    """The length of its burns."""


class Station(Section):
    """A ground station, in whose view the thruster is off."""

    name: Text = ""
    """Its name."""
    latitude_deg: float = Field(ge=-90, le=90)
    """Its geodetic latitude."""
    longitude_deg: float = Field(ge=-360, le=360)
    """Its longitude, positive to the east."""
    altitude_m: float = Field(default=0.0, ge=-500, le=9000)
    """Its height above the ellipsoid."""
    min_elevation_deg: float = Field(default=5.0, ge=0, le=90)
    """The elevation above which it is in contact."""


class Timing(Lasting):
    """When the thruster may fire. The duration is that of `[target]`, and the other keys hold for
    every leg. Unless the burns are given, the app chooses its switching times."""

    burn_orbits: Positive | None = None
    """Gives the burns as a grid of this length."""
    phases: Annotated[list[Phase], Field(min_length=1)] | None = None
    """Gives the burns as [grids of several lengths](#schedulephases). It is refused with legs."""
    burns_s: Annotated[list[Span], Field(min_length=1)] | None = None
    """Gives every burn as `[on, off]`. It is refused with legs."""
    safety_s: Time | None = None
    """The time for computing a plan before each slew. The default is 10."""
    coast_s: Positive | None = None
    """With chosen times, this is the least rest between firings. With given burns it is the coast,
    in place of `safety_s` plus the longer of the warm-up and a settled 180° slew."""
    no_thrust_orbits: list[Span] = []
    """Windows without thrust, each as `[start, end]`."""
    no_thrust_s: list[Span] = []
    """The same in seconds."""
    no_thrust_utc: list[DateSpan] = []
    """The same as dates."""
    no_thrust_in_eclipse: bool = False
    """Forbids thrust in the shadow of the Earth or the Moon, penumbra included."""
    no_thrust_in_contact: Annotated[list[Station], Field(max_length=100)] = []
    """Forbids thrust in view of [these stations](#scheduleno_thrust_in_contact)."""

    @model_validator(mode="after")
    def _alternatives(self) -> Self:
        one_of(self, *DURATION_KEYS, optional=True)
        one_of(self, "burn_orbits", "phases", "burns_s", optional=True)
        if not self.times_chosen:
            one_of(self, "safety_s", "coast_s", optional=True)
        return self

    @property
    def times_chosen(self) -> bool:
        return not (self.burn_orbits or self.phases or self.burns_s)
