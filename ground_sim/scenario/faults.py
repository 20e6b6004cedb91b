"""The `[[faults]]` of a scenario: what goes wrong, or is commanded, and when."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from flight.config.parameters import TUNABLE
from ground_sim.scenario.fields import DAY_S, AnyCase, Positive, Six, Span, Text, Time, one_of
from ground_sim.scenario.legs import DURATION_KEYS, Lasting, Leg
from ground_sim.scenario.operations import Age
from ground_sim.scenario.relative_orbits import RELATIVE_KEYS, RelativeOrbit

KINDS = {
    "navigation_outage": "No measurement arrives.",
    "navigation_outlier": "One measurement is off by `offset_m`.",
    "navigation_bias": "Every measurement is off by `offset_m`.",
    "missed_burn": "A commanded burn gives no thrust.",
    "degraded_thruster": "Burns give `scale` times their thrust. With 0, the thruster is dead.",
    "storm": "The air is `scale` times as dense. It needs the full model.",
    "solver_failure": "The planner does not answer.",
    "reboot": "The app is restored from its checkpoint.",
    "abort": "The ground sends `Abort`.",
    "hold": "The ground sends `Hold`.",
    "resume": "The ground sends `Resume`.",
    "new_target": "The ground sends [a relative orbit](#a-relative-orbit) as the new target.",
    "new_window": "The ground forbids thrust in `window_orbits`.",
    "new_end_time": "The ground moves the end to `end_orbits`.",
    "set_parameter": "The ground sets `parameter` to `value`.",
    "new_legs": "The ground loads `legs` in place of the rest of the mission.",
    "navigation_delay": "Fixes are older by `delay_s`. The run then uses fixes.",
    "wrong_frame": "Fixes are Earth-fixed, but are called inertial. The run then uses fixes.",
    "step_gap": "The app is not stepped. It needs a duration, as do the two outages below.",
    "ground_outage": "Approvals, ephemerides and an operator's telecommands wait for its end.",
    "reject_plan": "The ground rejects a plan that it would have approved.",
    "crosslink_outage": "The deputy neither sends nor hears messages.",
}
if TYPE_CHECKING:
    Kind = str
else:
    Kind = Literal[*KINDS]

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
    """Each needs a `kind` and one of the three times, where two values give a random time between
    them. With a duration, it strikes throughout. Without one, a bias, a delay, a wrong frame, a
    storm and a degraded thruster last to the end, and the others strike once."""

    kind: Annotated[Kind, AnyCase]
    """One of [the kinds](#kinds-of-fault)."""
    at_orbits: Time | Span | None = None
    """When it strikes."""
    at_s: Time | Span | None = None
    """The same in seconds."""
    at_days: Time | Span | None = None
    """The same in days."""
    probability: float = Field(default=1.0, ge=0, le=1)
    """The chance that it strikes at all."""
    offset_m: Six | None = None
    """What is added to the six measured elements."""
    scale: float | None = Field(default=None, ge=0, le=100)
    """A factor on the thrust, or on the air's density."""
    window_orbits: Span | None = None
    """A new window without thrust, as `[start, end]`."""
    end_orbits: Positive | None = None
    """A later end of the last leg."""
    parameter: Annotated[str, AnyCase] | None = None
    """The name of [a parameter](operations.md#telecommands)."""
    value: float | None = None
    """Its new value."""
    legs: Annotated[list[Leg], Field(min_length=1, max_length=100)] | None = None
    """Tables with the keys of `[[legs]]`, from the fault's time on. Results call them `loaded[0]`
    and so on. The transfer that they replace is not judged."""
    delay_s: Age | None = None
    """How much older the fixes are."""
    satellite: Annotated[Literal["chief", "deputy"], AnyCase] | None = None
    """The one satellite whose navigation it strikes. The run then uses fixes."""
    deputy: Text | None = None
    """The one of `[[deputies]]` that it strikes. By default it strikes each at a time of its own
    draw, but a storm or a ground outage strikes all at once."""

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
