"""The `[crosslink]` of a formation, and a deputy's place in it."""

from typing import Annotated

from pydantic import Field

from ground_sim.scenario.fields import Section, Text
from ground_sim.scenario.operations import Age, AgeRange


class Crosslink(Section):
    """The radio between [several deputies](formations.md)."""

    delay_s: Age | AgeRange = 1.0
    """The delay of each message. Two values give a random delay between them."""
    loss: float = Field(default=0.0, ge=0, le=1, description="0.1 means a tenth of the messages")
    """The share of the messages that each receiver misses."""
    turn_s: float | None = Field(default=None, ge=1, le=1e4)
    """The length of a deputy's turn to plan. The default is 360 s divided among the deputies, and
    at least 60; with passive safety it is three times that."""

    @property
    def delays_s(self) -> list[float]:
        return self.delay_s if isinstance(self.delay_s, list) else [self.delay_s] * 2


class Membership(Section):
    """No file gives it: it comes from `[[deputies]]`."""

    names: Annotated[list[Text], Field(min_length=1)]
    own: int
