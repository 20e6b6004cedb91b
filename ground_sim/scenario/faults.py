"""The `[[faults]]` of a scenario: what goes wrong, or is commanded, and when."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ground_sim.scenario.fields import AnyCase, Positive, Section, Six, Span, Time, one_of

Kind = Literal[
    "navigation_outage",
    "navigation_outlier",
    "navigation_bias",
    "missed_burn",
    "degraded_thruster",
    "solver_failure",
    "reboot",
    "abort",
    "hold",
    "resume",
    "new_target",
    "new_window",
    "new_end_time",
]

TELECOMMANDS = ("abort", "hold", "resume", "new_target", "new_window", "new_end_time")

# The key that a kind needs, and that no other kind may have.
_VALUE_KEYS = {
    "offset_m": ("navigation_outlier", "navigation_bias"),
    "scale": ("degraded_thruster",),
    "roe_m": ("new_target",),
    "window_orbits": ("new_window",),
    "end_orbits": ("new_end_time",),
}


class Fault(Section):
    kind: Annotated[Kind, AnyCase]
    at_orbits: Time | Span | None = None  # two values: at random between them
    at_s: Time | Span | None = None
    duration_orbits: Positive | None = None
    duration_s: Positive | None = None
    probability: float = Field(default=1.0, ge=0, le=1)
    offset_m: Six | None = None
    scale: float | None = Field(default=None, ge=0, le=3)
    roe_m: Six | None = None
    window_orbits: Span | None = None
    end_orbits: Positive | None = None

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        one_of(self, "at_orbits", "at_s")
        one_of(self, "duration_orbits", "duration_s", optional=True)
        for key, kinds in _VALUE_KEYS.items():
            if (getattr(self, key) is None) == (self.kind in kinds):
                verb = "needs" if self.kind in kinds else "does not take"
                raise ValueError(f'kind = "{self.kind}" {verb} the key {key}')
        if self.kind in TELECOMMANDS and (self.duration_orbits or self.duration_s):
            raise ValueError(f'kind = "{self.kind}" has no duration; remove it')
        return self
