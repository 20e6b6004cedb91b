"""The other satellites: the deputies that fly together, and the burns of their chief."""

import math
from dataclasses import dataclass
from itertools import pairwise

from flight.config.legs import LONGEST_MISSION_S
from flight.errors import InputError
from flight.kernel import layout
from flight.reprs import short_repr
from flight.vectors import Vector, norm

MOST_DEPUTIES = layout.constant("UT_MOST_NEIGHBOURS") + 1
MOST_KNOWN_BURNS = layout.constant("UT_MOST_KNOWN_BURNS")  # of one satellite, in one plan
MOST_CHIEF_BURNS = 200
PASSES = 2  # the turns that each deputy has, before a transfer begins
SHORTEST_BURN_S = 0.01
_MOST_M_S2 = 100.0


@dataclass(frozen=True)
class KnownBurn:
    """Another satellite's. Its thrust is constant in that satellite's RTN frame."""

    start_s: float
    end_s: float
    delta_v_rtn_m_s: Vector

    @property
    def row(self) -> Vector:
        """As a `ut_known_burn`."""
        length_s = self.end_s - self.start_s
        return self.start_s, self.end_s, *(part / length_s for part in self.delta_v_rtn_m_s)

    @property
    def is_valid(self) -> bool:
        length_s = self.end_s - self.start_s
        return (
            abs(self.start_s) <= LONGEST_MISSION_S
            and SHORTEST_BURN_S / 2 <= length_s <= LONGEST_MISSION_S
            and len(self.delta_v_rtn_m_s) == 3
            and norm(self.delta_v_rtn_m_s) < _MOST_M_S2 * length_s
        )

    def share_within(self, start_s: float, end_s: float) -> float:
        length_s = min(end_s, self.end_s) - max(start_s, self.start_s)
        return max(length_s, 0.0) / (self.end_s - self.start_s)


def in_order(burns: tuple[KnownBurn, ...]) -> bool:
    """Whether each is valid, and starts after the one before it has ended."""
    apart = all(before.end_s <= after.start_s for before, after in pairwise(burns))
    return apart and all(burn.is_valid for burn in burns)


def delta_v_within_m_s(burns: tuple[KnownBurn, ...], start_s: float, end_s: float) -> float:
    return math.fsum(norm(b.delta_v_rtn_m_s) * b.share_within(start_s, end_s) for b in burns)


@dataclass(frozen=True)
class Formation:
    """By default, one deputy round a real chief that coasts."""

    names: tuple[str, ...] = ()  # of all the deputies, in the order of their turns
    own: int = 0  # this one's index
    turn_s: float = 60.0  # time to plan, and for the messages to arrive
    virtual_chief: bool = False  # it has no sphere, is no neighbour, and makes no unknown burn
    chief_burns: tuple[KnownBurn, ...] = ()  # that are known from the start

    __repr__ = short_repr

    def __post_init__(self) -> None:
        if len(self.names) > MOST_DEPUTIES:
            raise InputError(f"a formation has at most {MOST_DEPUTIES} deputies")
        if not 0 <= self.own < max(len(self.names), 1):
            raise InputError(f"own = {self.own}: give the index of one of the names")
        if not 1 <= self.turn_s <= 1e4:
            raise InputError(f"turn_s = {self.turn_s}: use 1 to 10000")
        if len(self.chief_burns) > MOST_CHIEF_BURNS or not in_order(self.chief_burns):
            raise InputError(
                f"give at most {MOST_CHIEF_BURNS} chief_burns, in order and apart, each of at "
                f"least {SHORTEST_BURN_S:g} s and below {_MOST_M_S2:g} m/s²"
            )

    @property
    def neighbours(self) -> list[int]:
        return [index for index in range(len(self.names)) if index != self.own]

    @property
    def turns_s(self) -> float:
        """For which a transfer waits, while the deputies plan it."""
        return PASSES * len(self.names) * self.turn_s
