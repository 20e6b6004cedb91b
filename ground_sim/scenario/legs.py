"""The `[[legs]]` of a scenario, and the keys of a duration."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from ground_sim.scenario.fields import DAY_S, Free, Positive, Section, one_of
from ground_sim.scenario.relative_orbits import RELATIVE_KEYS, RelativeOrbit

DURATION_KEYS = ("duration_orbits", "duration_s", "duration_days")
Altitude = Annotated[
    float | None, Field(gt=0, le=200_000, description="the altitude is in kilometres")
]


class Lasting(Section):
    duration_orbits: Positive | None = None
    duration_s: Positive | None = None
    duration_days: Positive | None = None

    @property
    def duration_key(self) -> str | None:
        return next((key for key in DURATION_KEYS if getattr(self, key)), None)

    def seconds(self, period_s: float) -> float:
        """Zero if no duration is given."""
        return (
            self.duration_s
            or (self.duration_orbits or 0) * period_s + (self.duration_days or 0) * DAY_S
        )


class Leg(Lasting, RelativeOrbit):
    altitude_km: Altitude = None
    box_m: (
        Annotated[list[Annotated[float, Field(gt=0, le=1e6)]], Field(min_length=6, max_length=6)]
        | None
    ) = None
    tolerance_m: float | None = Field(default=None, gt=0)
    free: Free | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        one_of(self, *DURATION_KEYS)
        one_of(self, "box_m", "tolerance_m", optional=True)
        one_of(self, *RELATIVE_KEYS, "altitude_km", optional=True)
        one_of(self, "rtn_m", "free", optional=True)
        for key in "box_m", "free":
            one_of(self, "altitude_km", key, optional=True)
        return self
