"""A request to the kernel and its plan. `src/ut_guidance.h` documents each field."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from flight.errors import InputError
from flight.kernel import layout
from flight.kernel.shape import PLANNERS, Shape
from flight.orbit.elements import wrap
from flight.orbit.mean import latitude_rate
from flight.vectors import Array, Vector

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


class ChiefOrbit(NamedTuple):
    epoch_s: float
    a_m: float
    u_rad: float
    i_rad: float

    def at(self, time_s: float) -> "ChiefOrbit":
        turned_rad = latitude_rate(self.a_m, self.i_rad) * (time_s - self.epoch_s)
        return self._replace(epoch_s=time_s, u_rad=wrap(self.u_rad + turned_rad))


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

    def record(self) -> Records:
        if self.planner not in PLANNERS:
            raise InputError(f"planner = {self.planner!r}: use one of {', '.join(PLANNERS)}")
        if len(self.roe_m) != 6 or len(self.target_m) != 6:
            raise InputError("roe_m and target_m need six values each")
        own = {"planner": PLANNERS.index(self.planner), "slot_count": len(self.slots)}
        names = layout.REQUEST.names or ()
        values = tuple(own[name] if name in own else getattr(self, name) for name in names)
        return np.array([values], layout.REQUEST)

    def slot_records(self, shape: Shape) -> Records:
        slots = np.zeros((len(self.slots), shape.slot.itemsize // 8))
        slots[:, :3] = np.reshape(self.slots, (len(slots), 3))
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
