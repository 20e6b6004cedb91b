"""A request to the kernel and its plan. `ut_guidance.h` documents each field."""

from dataclasses import dataclass, replace
from enum import StrEnum
from operator import itemgetter
from typing import Any, NamedTuple, Protocol, Self, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from flight.errors import InputError
from flight.kernel import layout
from flight.kernel.libraries import computed, navigation
from flight.kernel.shape import PLANNERS, Shape
from flight.reprs import short_repr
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
_IN_REQUEST_ORDER = itemgetter(*layout.REQUEST.names or ())
_NO_ELLIPSE = (0.0,) * 4


class ChiefOrbit(NamedTuple):
    epoch_s: float
    a_m: float
    u_rad: float
    i_rad: float

    def at(self, time_s: float) -> "ChiefOrbit":
        return ChiefOrbit(*computed(navigation().ut_orbit_at, self, time_s, count=len(self)))


class AnyOrbit(NamedTuple):
    """A chief for the model of any orbit: a `ut_orbit`, and then its `ut_ellipse`."""

    epoch_s: float
    a_m: float
    u_rad: float
    i_rad: float
    ex: float = 0.0
    ey: float = 0.0
    raan_rad: float = 0.0
    equatorial: float = 0.0

    def at(self, time_s: float) -> "AnyOrbit":
        mean, later = (*self[1:3], *self[4:6], self.i_rad, self.raan_rad), time_s - self.epoch_s
        a_m, u_rad, ex, ey, i_rad, raan_rad = computed(
            navigation(any_orbit=True).ut_elements_after, mean, later, count=6
        )
        return AnyOrbit(time_s, a_m, u_rad, i_rad, ex, ey, raan_rad, self.equatorial)


Chief = ChiefOrbit | AnyOrbit


@dataclass(frozen=True)
class Request:
    chief: Chief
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
    radiation_m_s2: float = 0.0  # these two are a `ut_radiation`
    sun_rad: float = 0.0
    chief_burns: tuple[Vector, ...] = ()  # each a `ut_known_burn`: for predictions and the bound

    __repr__ = short_repr

    @property
    def any_orbit(self) -> bool:
        """Whether it needs that model."""
        return isinstance(self.chief, AnyOrbit) or bool(self.radiation_m_s2)

    def changed(self, **changes: Any) -> Self:
        """As `dataclasses.replace`, which takes a third as long as a whole plan."""
        other = object.__new__(type(self))
        vars(other).update(vars(self), **changes)
        return other

    def plan_request(self) -> Records:
        """As a `ut_plan_request`."""
        return np.array([self.values()], layout.REQUEST)

    def values(self) -> tuple[Any, ...]:
        """Those of a `ut_plan_request`, in its order."""
        if self.planner not in PLANNERS:
            raise InputError(f"planner = {self.planner!r}: use one of {', '.join(PLANNERS)}")
        if len(self.roe_m) != 6 or len(self.target_m) != 6:
            raise InputError("roe_m and target_m need six values each")
        if not all(-6 <= element < 6 for element in self.free):
            raise InputError(f"free = {self.free}: the elements are 0 to 5")
        fields = vars(self) | {
            "planner": PLANNERS.index(self.planner),
            "slot_count": len(self.slots),
            "free": sum(1 << element for element in self._free_elements()),
            "has_guess": self.has_guess,
            "chief": self.chief[:4],
            "ellipse": self.chief[4:] or _NO_ELLIPSE,
            "radiation": (self.radiation_m_s2, self.sun_rad if self.radiation_m_s2 else 0.0),
        }
        return tuple(_IN_REQUEST_ORDER(fields))

    @classmethod
    def from_record(cls, record: Records, slots: Array, guess_rtn_n: Array | None) -> Self:
        """The inverse of `plan_request`."""
        fields: dict[str, Any] = dict(zip(layout.REQUEST.names or (), record.item(), strict=True))
        del fields["slot_count"], fields["has_guess"]
        ellipse, orbit = fields.pop("ellipse"), fields["chief"]
        fields["radiation_m_s2"], fields["sun_rad"] = fields.pop("radiation")
        fields |= {name: tuple(fields[name].tolist()) for name in ("roe_m", "target_m")}
        fields |= {
            "planner": PLANNERS[fields["planner"]],
            "chief": AnyOrbit(*orbit, *ellipse) if any(ellipse) else ChiefOrbit(*orbit),
            "run_to_cap": bool(fields["run_to_cap"]),
            "free": tuple(k for k in range(6) if fields["free"] >> k & 1),
        }
        return cls(**fields, slots=slots, guess_rtn_n=guess_rtn_n)

    def _free_elements(self) -> set[int]:
        marked = (k for k, value_m in enumerate(self.target_m) if value_m == layout.FREE)
        return {*(element % 6 for element in self.free), *marked}

    def require_of(self, shape: Shape) -> None:
        """Passive safety and the model. The kernel's own refusal would not name them."""
        if self.any_orbit and not shape.any_orbit:
            raise InputError("an AnyOrbit or radiation_m_s2 needs a kernel for any orbit")
        if self.passive_s and self.keep_out_m and not shape.passive_safety:
            raise InputError("passive_s needs a kernel with passive safety")

    @property
    def has_guess(self) -> bool:
        """Only a sphere has a use for one."""
        return self.guess_rtn_n is not None and bool(self.keep_out_m)

    def miss_m(self, roe_m: Vector) -> float:
        return norm(less(roe_m, self.target_m, self.free))

    def thrust_slots(self) -> Records:
        """Each as a `ut_thrust_slot`."""
        rows = np.zeros((len(self.slots), 3))
        if len(rows):
            rows[:] = self.slots
        return rows.view(layout.SLOT)[:, 0]

    def guesses(self) -> Array:
        """One row a slot, which is zero without a guess."""
        rows = np.zeros((len(self.slots), 3))
        if self.has_guess:
            rows[:] = self.guess_rtn_n
        return rows

    def record(self, shape: Shape | None = None) -> Records:
        """As the released `ut_request` of that shape, or of one without passive safety."""
        shape = shape or Shape(1)
        self.require_of(replace(shape, any_orbit=False))  # it has no place for an ellipse
        record = self.plan_request().view(np.uint8)[: shape.request.itemsize].view(shape.request)
        record["target_m"][0, list(self.free)] = layout.FREE
        return record

    def slot_records(self, shape: Shape) -> Records:
        """Each as the released `ut_slot` of that shape."""
        if not shape.keep_out:
            return self.thrust_slots()
        rows = self.thrust_slots().view(np.float64).reshape(-1, 3)
        return np.hstack([rows, self.guesses()]).view(shape.slot)[:, 0]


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

    __repr__ = short_repr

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
        fields: dict[str, Any] = dict(zip(layout.RESULT.names or (), result.item(), strict=True))
        fields["status"] = STATUSES[fields["status"]]
        fields["final_roe_m"] = tuple(fields["final_roe_m"].tolist())
        return cls(**fields, burns=burns)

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
        return np.array([tuple(getattr(self, n) for n in layout.TIMING.names or ())], layout.TIMING)


class Choice(NamedTuple):
    status: Status
    slots_s: tuple[tuple[float, float], ...] = ()

    @classmethod
    def from_records(cls, choice: Records, slots: Records) -> Self:
        code, count, _ = choice.item()
        return cls(STATUSES[code], tuple(slot[:2] for slot in slots[:count].tolist()))


class Planner(Protocol):
    """Whatever answers a request: a kernel here, or one on another processor."""

    def plan(self, request: Request) -> Plan: ...


@runtime_checkable
class Chooser(Protocol):
    """A planner that also chooses switching times."""

    def choose(self, request: Request, timing: Timing) -> Choice: ...


class LowerBound(NamedTuple):
    """On the ΔV with continuous steering."""

    delta_v_m_s: float
    multipliers: Vector  # per metre: they give the primer vector


Limit = LowerBound  # its released name
