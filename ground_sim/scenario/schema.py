"""The scenario's keys, with their ranges. `docs/scenario.md` explains each.

A field's description is the hint that follows a refusal of its value.
"""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from flight.config.pointing import MOST_RULES, NEIGHBOURS
from flight.kernel.shape import MAX_N_DIR
from ground_sim.scenario.conjunctions import MOST_MESSAGES, Conjunction
from ground_sim.scenario.crosslink import Crosslink, Membership
from ground_sim.scenario.faults import Fault
from ground_sim.scenario.fields import (
    Angle,
    AnyCase,
    Date,
    DateSpan,
    Free,
    Positive,
    Section,
    Span,
    Text,
    Time,
    one_of,
)
from ground_sim.scenario.legs import DURATION_KEYS, Altitude, Lasting, Leg
from ground_sim.scenario.operations import Navigation, Operations
from ground_sim.scenario.pointing import Idle, Rule
from ground_sim.scenario.relative_orbits import RELATIVE_KEYS, RelativeOrbit
from ground_sim.scenario.satellites import Chief, Deputy

FORMAT_VERSION = 1
ELEMENT_KEYS = ("a_km", "u_deg", "ex", "ey", "i_deg", "raan_deg")


class Target(RelativeOrbit):
    altitude_km: Altitude = None
    tolerance_m: float | None = Field(default=None, gt=0)
    free: Free | None = None

    @model_validator(mode="after")
    def _one_target(self) -> Self:
        one_of(self, *RELATIVE_KEYS, "altitude_km")
        one_of(self, "rtn_m", "free", optional=True)
        one_of(self, "altitude_km", "free", optional=True)
        return self


class Phase(Section):
    until_orbits: Positive
    burn_orbits: Positive


class Station(Section):
    name: Text = ""
    latitude_deg: float = Field(ge=-90, le=90)
    longitude_deg: float = Field(ge=-360, le=360)
    altitude_m: float = Field(default=0.0, ge=-500, le=9000)
    min_elevation_deg: float = Field(default=5.0, ge=0, le=90)


class Timing(Lasting):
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
        one_of(self, *DURATION_KEYS, optional=True)
        one_of(self, "burn_orbits", "phases", "burns_s", optional=True)
        if not self.times_chosen:
            one_of(self, "safety_s", "coast_s", optional=True)
        return self

    @property
    def times_chosen(self) -> bool:
        return not (self.burn_orbits or self.phases or self.burns_s)


class Guidance(Section):
    """None stands for the planner's own default."""

    planner: Annotated[Literal["qp", "fuel"], AnyCase] = "qp"
    model: Annotated[Literal["near-circular", "any-orbit"], AnyCase] | None = None
    replan_threshold_m: float | None = Field(default=None, ge=0)
    filter: bool | None = None
    n_dir: int = Field(default=12, ge=3, le=MAX_N_DIR)
    gamma_first_deg: Angle = 0.0
    thrust_reserve: float | None = Field(default=None, ge=0, le=0.9, description="0.05 means 5 %")
    correction_orbits: Time = 0.0
    keep_out_radius_m: float = Field(default=0.0, ge=0, le=1e5)
    keep_out_margin_m: float | None = Field(default=None, ge=0, le=1e5)
    passive_safety_orbits: float | None = Field(default=None, ge=0, le=30)
    delta_v_budget_m_s: float | None = Field(default=None, gt=0)
    navigation_timeout_s: Positive = 6000.0
    navigation_age_s: float | None = Field(default=None, ge=0, le=600)
    thrust_scale_sigma: float = Field(default=0.03, ge=0, le=0.5, description="0.03 means 3 %")
    drag_sigma_m_s2: float | None = Field(default=None, ge=0, le=1e-4)
    radiation_sigma_m_s2: float | None = Field(default=None, ge=0, le=1e-4)


_Noise = Annotated[float, Field(ge=0, le=1000)]


class Errors(Section):
    position_sigma_m: float = Field(default=0.0, ge=0, le=1000)
    velocity_sigma_m_s: float = Field(default=0.0, ge=0, le=3)
    roe_sigma_m: _Noise | Annotated[list[_Noise], Field(min_length=6, max_length=6)] = 0.0
    correlation_s: float | None = Field(default=None, ge=0, le=1e6)
    pointing_arcsec: float = Field(default=0.0, ge=0, le=108_000)


class Truth(Section):
    model: Annotated[Literal["j2", "full"], AnyCase] = "j2"
    gravity_degree: int = Field(default=20, ge=2, le=120)
    thrust_scale: float = Field(
        default=1.0, ge=0, le=3, description="1.02 means 2 % above the command"
    )
    misalignment_deg: Annotated[list[Angle], Field(min_length=2, max_length=2)] = [0.0, 0.0]
    f107: float | None = Field(
        default=None, ge=50, le=350, description="in solar flux units: 70 is a solar minimum"
    )
    ap: float | None = Field(default=None, ge=0, le=400, description="this is Ap, not Kp")

    @model_validator(mode="after")
    def _has_air(self) -> Self:
        for key in "f107", "ap":
            if getattr(self, key) is not None and self.model != "full":
                raise ValueError(f'{key} has an effect only with model = "full"; add that')
        return self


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


class Processor(Section):
    board: Text = "cortex-m7"
    clock_mhz: float = Field(default=100.0, gt=0, le=1e6)
    cycles_per_instruction: float = Field(default=2.0, ge=0.01, le=1e4)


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
    target: Target | None = None
    schedule: Timing = Timing()
    legs: Annotated[list[Leg], Field(min_length=1, max_length=100)] | None = None
    guidance: Guidance = Guidance()
    pointing: Annotated[list[Rule], Field(max_length=MOST_RULES)] | None = None
    idle_attitude: Idle | None = None
    conjunctions: Annotated[list[Conjunction], Field(max_length=MOST_MESSAGES)] | None = None
    processor: Processor | None = None
    operations: Operations | None = None
    navigation: Navigation | None = None
    errors: Errors = Errors()
    truth: Truth = Truth()
    dispersions: Annotated[dict[str, Dispersion], BeforeValidator(_flattened)] = {}
    faults: Annotated[list[Fault], Field(max_length=100)] = []
    crosslink: Crosslink | None = None
    formation: Membership | None = None

    @property
    def members(self) -> tuple[Self]:
        """One deputy is a formation of one."""
        return (self,)

    @property
    def has_neighbours(self) -> bool:
        """Whether it is one of several deputies."""
        return bool(self.formation and len(self.formation.names) > 1)

    @property
    def keeps_apart(self) -> bool:
        """From those: by a sphere, or by a pointing rule."""
        ruled = any(rule.of == NEIGHBOURS for rule in self.pointing or ())
        return self.has_neighbours and bool(self.guidance.keep_out_radius_m or ruled)

    @property
    def named_legs(self) -> dict[str, Leg]:
        """All of them, by their place in the file. That of `[target]` comes first."""
        named = {f"legs[{k}]": leg for k, leg in enumerate(self.legs or ())}
        if self.target is None:
            return named
        lasting = {key: getattr(self.schedule, key) for key in DURATION_KEYS}
        return {"target": Leg.model_construct(**dict(self.target), **lasting), **named}

    @property
    def every_leg(self) -> dict[str, Leg]:
        """With those that its faults load."""
        return self.named_legs | {
            f"faults[{j}].legs[{k}]": leg
            for j, fault in enumerate(self.faults)
            for k, leg in enumerate(fault.legs or ())
        }

    @property
    def altitudes_m(self) -> dict[str, float]:
        """Of those among them that have one."""
        return {key: 1e3 * x.altitude_km for key, x in self.every_leg.items() if x.altitude_km}

    @property
    def named_rules(self) -> dict[str, Rule]:
        return dict(zip(self._rule_names, self.pointing or (), strict=True))

    @property
    def _rule_names(self) -> list[str]:
        """A pointing rule without a name has that of its place in the file."""
        return [rule.name or f"pointing[{k}]" for k, rule in enumerate(self.pointing or ())]

    @property
    def fixes(self) -> Navigation | None:
        """If the app is fed each satellite's own fixes, and not the relative elements."""
        return self.navigation or (
            Navigation() if any(f.needs_fixes for f in self.faults) else None
        )

    @model_validator(mode="after")
    def _has_a_leg(self) -> Self:
        key = self.schedule.duration_key
        if self.target is None and (key or not self.legs):
            advice = f"add it, or remove schedule.{key}" if self.legs else "add it, or [[legs]]"
            raise ValueError(f"target is missing; {advice}")
        if self.target and not key:
            raise ValueError(f"schedule: give one of {', '.join(DURATION_KEYS)}")
        if self.legs and (self.schedule.phases or self.schedule.burns_s):
            raise ValueError(
                "schedule.phases and burns_s describe one manoeuvre; with [[legs]], give "
                "burn_orbits, or leave the times to be chosen"
            )
        if self.guidance.passive_safety_orbits and not self.guidance.keep_out_radius_m:
            raise ValueError("guidance.passive_safety_orbits needs keep_out_radius_m; add that")
        if self.chief.virtual and self.guidance.keep_out_radius_m and not self.has_neighbours:
            raise ValueError("chief.virtual leaves nothing to keep out of; remove the sphere")
        return self

    @model_validator(mode="after")
    def _rules_apply(self) -> Self:
        names = self._rule_names
        for k, rule in enumerate(self.pointing or ()):
            if names[k] in names[:k]:
                raise ValueError(f'pointing[{k}].name = "{names[k]}" is taken; use another')
            if rule.of == NEIGHBOURS and self.chief.virtual and not self.has_neighbours:
                raise ValueError(
                    f"pointing[{k}]: chief.virtual leaves no neighbour; remove the rule"
                )
        return self

    @model_validator(mode="after")
    def _fits_its_formation(self) -> Self:
        for k, fault in enumerate(self.faults):
            if (
                fault.deputy is not None or fault.kind == "crosslink_outage"
            ) and not self.formation:
                raise ValueError(f"faults[{k}] is for one of several deputies; add [[deputies]]")
        names = self.formation.names if self.formation else []
        for k, conjunction in enumerate(self.conjunctions or ()):
            if conjunction.deputy not in (None, *names):
                advice = f"use one of {', '.join(names)}" if names else "add [[deputies]]"
                raise ValueError(f'conjunctions[{k}].deputy = "{conjunction.deputy}": {advice}')
        if self.crosslink and not self.formation:
            raise ValueError("[crosslink] joins several deputies; add [[deputies]], or remove it")
        if self.keeps_apart and self.operations and self.operations.approval_s:
            raise ValueError(
                "operations.approval_s: a deputy that must give way to others cannot wait for the "
                "ground; remove it"
            )
        if self.altitudes_m and (self.has_neighbours or (self.chief.virtual and self.chief.burns)):
            raise ValueError(
                f"{next(iter(self.altitudes_m))}.altitude_km leaves the chief, which the other "
                "deputies and chief.burns keep to; change the formation's altitude by chief.burns"
            )
        return self

    @model_validator(mode="after")
    def _planner_can_fly_it(self) -> Self:
        legs = self.named_legs.values()
        lacks = {
            'be passively safe; use "fuel"': bool(self.guidance.passive_safety_orbits),
            'obey [[pointing]] rules; use "fuel"': bool(self.pointing),
            'keep clear of other deputies; use "fuel"': self.keeps_apart,
            'avoid [[conjunctions]]; use "fuel"': self.conjunctions is not None,
            'keep a box; use "fuel"': any(leg.box_m for leg in legs),
            'leave elements free; use "fuel"': any(leg.free for leg in legs),
            'change the altitude; use "fuel"': bool(self.altitudes_m),
            'choose the switching times; use "fuel", or give schedule.burn_orbits': (
                self.schedule.times_chosen
            ),
        }
        lack = next((words for words, needed in lacks.items() if needed), None)
        if lack is None or self.guidance.planner == "fuel":
            return self
        if "planner" in self.guidance.model_fields_set:
            raise ValueError(f'guidance.planner = "qp" cannot {lack}')
        guidance = self.guidance.model_copy(update={"planner": "fuel"})
        guidance.model_fields_set.discard("planner")  # so that a changed copy chooses afresh
        return self.model_copy(update={"guidance": guidance})
