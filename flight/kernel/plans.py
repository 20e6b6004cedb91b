"""A request to the kernel and its plan. `ut_guidance.h` documents each field."""

from dataclasses import dataclass
from enum import StrEnum
from operator import attrgetter
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from flight.errors import InputError
from flight.kernel import layout
from flight.kernel.libraries import computed, navigation
from flight.kernel.shape import PLANNERS, Shape
from flight.vectors import Array, Vector, less, norm

Records = NDArray[np.void]


class Status(StrEnum):
    """In the order of `enum ut_status`. The last is the link's own."""

    OK = "ok"
    BEST_EFFORT = "best_effort"
    INFEASIBLE = "infeasible"
    ITERATION_LIMIT = "iteration_limit"
    BAD_REQUEST = "bad_request"
    CHECK_FAILED = "check_failed"
    NO_CLEAR_PATH = "no_clear_path"
    NO_ANSWER = "no_answer"


STATUSES = tuple(Status)
_FREE = 1e30
_GIVEN_FIELDS = attrgetter(*(layout.REQUEST.names or ())[2:])  # after the planner and the count
_PASSIVE_FIELDS = attrgetter(*(layout.PASSIVE_REQUEST.names or ())[len(layout.REQUEST.descr) :])


class ChiefOrbit(NamedTuple):
    epoch_s: float
    a_m: float
    u_rad: float
    i_rad: float

    def at(self, time_s: float) -> "ChiefOrbit":
        return ChiefOrbit(*computed(navigation().ut_orbit_at, self, time_s, count=4))


@dataclass(frozen=True)
class Request:
    chief: ChiefOrbit
    roe_m: Vector
    target_m: Vector
    end_s: float
    slots: Array  # one row a slot: start_s, end_s, and the usable share of the thrust
    max_thrust_n: float
    mass_kg: float
    planner: str = "qp"
    drag_m_s2: float = 0.0
    gamma_first_rad: float = 0.0
    miss_weight: float = 0.0
    keep_out_m: float = 0.0
    keep_out_margin_m: float = 0.0
    min_thrust_n: float = 0.0
    min_firing_s: float = 0.0
    max_iterations: int = 0
    run_to_cap: bool = False
    guess_rtn_n: Array | None = None  # one row a slot
    free: tuple[int, ...] = ()  # the elements that are neither steered nor judged
    far: bool = False  # to be planned about the reference orbit of a long drift
    passive_s: float = 0.0
    safe_from_s: float = -1e10
    spread_m: float = 0.0
    spread_m_s: float = 0.0
    spread_m_s2: float = 0.0

    def changed(self, **changes: Any) -> Self:
        """As `dataclasses.replace`, which takes a third as long as a whole plan."""
        other = object.__new__(type(self))
        vars(other).update(vars(self), **changes)
        return other

    def record(self, shape: Shape | None = None) -> Records:
        """For a kernel of that shape, or for one without passive safety."""
        passive = shape is not None and shape.passive_safety
        if self.passive_s and self.keep_out_m and not passive:
            raise InputError("passive_s needs a kernel with passive safety")
        if self.planner not in PLANNERS:
            raise InputError(f"planner = {self.planner!r}: use one of {', '.join(PLANNERS)}")
        if len(self.roe_m) != 6 or len(self.target_m) != 6:
            raise InputError("roe_m and target_m need six values each")
        values = PLANNERS.index(self.planner), len(self.slots), *_GIVEN_FIELDS(self)
        if passive:
            record = np.array([values + _PASSIVE_FIELDS(self)], layout.PASSIVE_REQUEST)
        else:
            record = np.array([values], layout.REQUEST)
        for element in self.free:
            record["target_m"][0, element] = _FREE
        return record

    def miss_m(self, roe_m: Vector) -> float:
        return norm(less(roe_m, self.target_m, self.free))

    def slot_records(self, shape: Shape) -> Records:
        slots = np.zeros((len(self.slots), shape.slot.itemsize // 8))
        if len(slots):
            slots[:, :3] = self.slots
        if shape.keep_out and self.guess_rtn_n is not None:
            slots[:, 3:] = self.guess_rtn_n
        return slots.view(shape.slot).reshape(-1)


@dataclass(frozen=True)
class Plan:
    status: Status
    iterations: int
    osqp_iterations: int
    rounds: int
    delta_v_m_s: float
    lower_bound_m_s: float
    miss_m: float
    final_roe_m: Vector
    burns: Records  # one `layout.BURN` for each slot

    @property
    def reaches(self) -> bool:
        """Whether the plan meets the target as well as the request asked."""
        return self.status in (Status.OK, Status.BEST_EFFORT)

    @property
    def flyable(self) -> bool:
        """Whether the burns are a checked plan, though perhaps one that misses."""
        return self.reaches or self.status is Status.INFEASIBLE

    @classmethod
    def from_records(cls, result: Records, burns: Records) -> Self:
        values: Any = result.item()
        code, iterations, osqp_iterations, rounds, delta_v, bound, miss, final = values
        counts = iterations, osqp_iterations, rounds
        return cls(STATUSES[code], *counts, delta_v, bound, miss, tuple(final.tolist()), burns)

    @classmethod
    def failed(cls, status: Status) -> Self:
        return cls(status, 0, 0, 0, 0.0, 0.0, 0.0, (0.0,) * 6, np.zeros(0, layout.BURN))

    def record(self) -> Records:
        names = layout.RESULT.names or ()
        values = (STATUSES.index(self.status), *(getattr(self, name) for name in names[1:]))
        return np.array([values], layout.RESULT)


class Timing(NamedTuple):
    """`ut_timing.h` documents each field."""

    slew_rate_rad_s: float
    slew_acceleration_rad_s2: float
    safety_s: float
    settling_s: float
    warm_up_s: float
    rest_s: float
    max_firing_s: float
    max_duty: float
    period_s: float
    spare_orbits: float
    firing_share: float = 0.0

    def record(self) -> Records:
        return np.array([self], layout.TIMING)


class Choice(NamedTuple):
    status: Status
    slots_s: tuple[tuple[float, float], ...] = ()

    @classmethod
    def from_records(cls, choice: Records, slots: Records) -> Self:
        code, count, _ = choice.item()
        return cls(STATUSES[code], tuple(slot[:2] for slot in slots[:count].tolist()))


class Limit(NamedTuple):
    delta_v_m_s: float
    multipliers: Vector  # per metre: they give the primer vector
