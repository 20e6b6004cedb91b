"""The `[target]` and the `[[legs]]` of a scenario, and the keys of a duration."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from ground_sim.scenario.fields import DAY_S, Altitude, Free, Positive, Section, one_of
from ground_sim.scenario.relative_orbits import RELATIVE_KEYS, RelativeOrbit

DURATION_KEYS = ("duration_orbits", "duration_s", "duration_hours", "duration_days")


class Lasting(Section):
    duration_orbits: Positive | None = None
    """The duration, in periods of the chief's mean orbit at the start."""
    duration_s: Positive | None = None
    """The same in seconds."""
    duration_hours: Positive | None = None
    """The same in hours."""
    duration_days: Positive | None = None
    """The same in days."""

    @property
    def duration_key(self) -> str | None:
        return next((key for key in DURATION_KEYS if getattr(self, key)), None)

    def seconds(self, period_s: float) -> float:
        """Zero if no duration is given."""
        units_s = zip(DURATION_KEYS, (period_s, 1.0, 3600.0, DAY_S), strict=True)
        return float(sum((getattr(self, key) or 0.0) * unit_s for key, unit_s in units_s))


class Target(RelativeOrbit):
    """The end of a single transfer: [a relative orbit](#a-relative-orbit), or an altitude. Its
    duration is in `[schedule]`."""

    altitude_km: Altitude = None
    """The mean semi-major axis less 6378.137 km, to [raise or lower the orbit](altitude.md) to."""
    tolerance_m: float | None = Field(default=None, gt=0)
    """The greatest miss that is `ok`, as the norm of the six elements' errors. With `rtn_m`, it
    holds for the position too. Without it, a run fails only past 50 m plus a tenth of the change,
    or 2 km."""
    free: Free | None = None
    """The elements that are neither steered nor judged."""

    @model_validator(mode="after")
    def _one_target(self) -> Self:
        one_of(self, *RELATIVE_KEYS, "altitude_km")
        one_of(self, "rtn_m", "free", optional=True)
        one_of(self, "altitude_km", "free", optional=True)
        return self


class Leg(Lasting, RelativeOrbit):
    """The legs follow each other, after `[target]` if there is one. Each needs a duration. Its
    target, or the centre of its box, is [a relative orbit](#a-relative-orbit). The default is that
    of the leg before, with its `free`, or else the start."""

    altitude_km: Altitude = None
    """The mean altitude to [raise or lower the orbit](altitude.md) to."""
    box_m: (
        Annotated[list[Annotated[float, Field(gt=0, le=1e6)]], Field(min_length=6, max_length=6)]
        | None
    ) = None
    """The half-widths of a box in the six elements. With it, the leg [keeps
    station](station-keeping.md)."""
    tolerance_m: float | None = Field(default=None, gt=0)
    """As in `[target]`, for a transfer."""
    free: Free | None = None
    """As in `[target]`."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        one_of(self, *DURATION_KEYS)
        one_of(self, "box_m", "tolerance_m", optional=True)
        one_of(self, *RELATIVE_KEYS, "altitude_km", optional=True)
        one_of(self, "rtn_m", "free", optional=True)
        for key in "box_m", "free":
            one_of(self, "altitude_km", key, optional=True)
        return self
