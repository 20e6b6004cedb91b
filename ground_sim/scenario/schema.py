"""A whole scenario: its sections, and the rules between them.

Each key's docstring is its entry in `docs/keys.md`. A field's description is the hint that follows
a refusal of its value.
"""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from flight.config.pointing import MOST_RULES, NEIGHBOURS
from ground_sim.scenario.conjunctions import MOST_MESSAGES, Conjunction
from ground_sim.scenario.crosslink import Crosslink, Membership
from ground_sim.scenario.faults import Fault
from ground_sim.scenario.fields import (
    Date,
    Section,
    Text,
)
from ground_sim.scenario.guidance import Guidance, Processor
from ground_sim.scenario.legs import DURATION_KEYS, Leg, Target
from ground_sim.scenario.operations import Navigation, Operations
from ground_sim.scenario.pointing import Idle, Rule
from ground_sim.scenario.satellites import Chief, Deputy
from ground_sim.scenario.schedule import Timing
from ground_sim.scenario.truth import Dispersion, Errors, Truth, flattened

FORMAT_VERSION = 1
ELEMENT_KEYS = ("a_km", "u_deg", "ex", "ey", "i_deg", "raan_deg")


class Scenario(Section):
    """These stand above the first section."""

    format_version: int = Field(
        default=FORMAT_VERSION,
        ge=1,
        le=FORMAT_VERSION,
        description="a later format needs a later release",
    )
    """The version of this format."""
    name: Text = "Unnamed scenario"
    """The report's title. The default is the file's name."""
    epoch: Date | None = None
    """The date of time zero, in UTC unless it has another suffix. The default is that of the
    chief's file. Eclipses, contacts, the full model, conjunctions, and pointing by the Sun or the
    Moon need it."""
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
    dispersions: Annotated[dict[str, Dispersion], BeforeValidator(flattened)] = {}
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
