"""The `[crosslink]` of a formation, and a deputy's place in it."""

from typing import Annotated

from pydantic import Field

from ground_sim.scenario.fields import Section, Text
from ground_sim.scenario.operations import Age, AgeRange


class Crosslink(Section):
    delay_s: Age | AgeRange = 1.0  # two values: at random between them
    loss: float = Field(default=0.0, ge=0, le=1, description="0.1 means a tenth of the messages")
    turn_s: float | None = Field(default=None, ge=1, le=1e4)

    @property
    def delays_s(self) -> list[float]:
        return self.delay_s if isinstance(self.delay_s, list) else [self.delay_s] * 2


class Membership(Section):
    """No file gives it: it comes from `[[deputies]]`."""

    names: Annotated[list[Text], Field(min_length=1)]
    own: int
