"""The `[[faults]]` of a scenario: what goes wrong, or is commanded, and when."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from flight.config.parameters import TUNABLE
from ground_sim.scenario.fields import DAY_S, AnyCase, Positive, Six, Span, Text, Time, one_of
from ground_sim.scenario.legs import DURATION_KEYS, Lasting, Leg
from ground_sim.scenario.operations import Age
from ground_sim.scenario.relative_orbits import RELATIVE_KEYS, RelativeOrbit

Kind = Literal[
    "navigation_outage",
    "navigation_outlier",
    "navigation_bias",
    "missed_burn",
    "degraded_thruster",
    "storm",
    "solver_failure",
    "reboot",
    "abort",
    "hold",
    "resume",
    "new_target",
    "new_window",
    "new_end_time",
    "set_parameter",
    "new_legs",
    "navigation_delay",
    "wrong_frame",
    "step_gap",
    "ground_outage",
    "reject_plan",
    "crosslink_outage",
]

TELECOMMANDS = (
    *("abort", "hold", "resume", "new_target", "new_window", "new_end_time"),
    *("set_parameter", "new_legs"),
)
_OF_ONE_SATELLITE = "navigation_outage", "navigation_delay", "wrong_frame"
_SPANS = "step_gap", "ground_outage", "crosslink_outage"
SHARED_KINDS = "storm", "ground_outage"  # they strike all the deputies at the same time

# The key that a kind needs, and that no other kind may have.
_VALUE_KEYS = {
    "offset_m": ("navigation_outlier", "navigation_bias"),
    "scale": ("degraded_thruster", "storm"),
    "window_orbits": ("new_window",),
    "end_orbits": ("new_end_time",),
    "parameter": ("set_parameter",),
    "value": ("set_parameter",),
    "legs": ("new_legs",),
    "delay_s": ("navigation_delay",),
}


class Fault(Lasting, RelativeOrbit):
    kind: Annotated[Kind, AnyCase]
    at_orbits: Time | Span | None = None  # two values: at random between them
    at_s: Time | Span | None = None
    at_days: Time | Span | None = None
    probability: float = Field(default=1.0, ge=0, le=1)
    offset_m: Six | None = None
    scale: float | None = Field(default=None, ge=0, le=100)
    window_orbits: Span | None = None
    end_orbits: Positive | None = None
    parameter: Annotated[str, AnyCase] | None = None
    value: float | None = None
    legs: Annotated[list[Leg], Field(min_length=1, max_length=100)] | None = None
    delay_s: Age | None = None
    satellite: Annotated[Literal["chief", "deputy"], AnyCase] | None = None
    deputy: Text | None = None  # the name of one of [[deputies]]

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        one_of(self, "at_orbits", "at_s", "at_days")
        one_of(self, *DURATION_KEYS, optional=True)
        if self.kind == "degraded_thruster" and (self.scale or 0) > 3:
            raise ValueError(f"scale = {self.scale:g}: use a value of at most 3")
        if self.kind == "new_target":
            one_of(self, *RELATIVE_KEYS)
        elif self.given_key:
            raise ValueError(f'kind = "{self.kind}" does not take the key {self.given_key}')
        for key, kinds in _VALUE_KEYS.items():
            if (getattr(self, key) is None) == (self.kind in kinds):
                verb = "needs" if self.kind in kinds else "does not take"
                raise ValueError(f'kind = "{self.kind}" {verb} the key {key}')
        if self.kind in TELECOMMANDS and self.duration_key:
            raise ValueError(f'kind = "{self.kind}" has no duration; remove it')
        if self.kind in _SPANS and not self.duration_key:
            raise ValueError(f'kind = "{self.kind}" needs one of {", ".join(DURATION_KEYS)}')
        if self.satellite and self.kind not in _OF_ONE_SATELLITE:
            raise ValueError(f'kind = "{self.kind}" does not take the key satellite')
        if self.deputy is not None and self.kind == "storm":
            raise ValueError("a storm strikes every deputy; remove the key deputy")
        if self.parameter is not None and self.parameter not in TUNABLE:
            raise ValueError(f"parameter is not tunable; use one of {', '.join(TUNABLE)}")
        return self

    @property
    def needs_fixes(self) -> bool:
        return bool(self.satellite) or self.kind in ("navigation_delay", "wrong_frame")

    def between(self, period_s: float) -> tuple[float, float, float]:
        """The earliest and the latest time, and their unit in seconds."""
        times = (self.at_orbits, period_s), (self.at_s, 1.0), (self.at_days, DAY_S)
        at, unit_s = next((at, unit_s) for at, unit_s in times if at is not None)
        first, last = at if isinstance(at, list) else (at, at)
        return first, last, unit_s
