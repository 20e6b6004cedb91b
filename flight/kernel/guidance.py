"""The binding of `ut_guidance.h`: calls a compiled kernel in this process."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import nullcontext
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from flight.errors import InputError
from flight.kernel import layout
from flight.kernel.calls import NO_SEARCH, NO_THRUSTS, Answer, Call, Memory
from flight.kernel.drift import SCALED_DOWN, Reference, near
from flight.kernel.layout import ffi, pointers
from flight.kernel.libraries import SHIPPED_DIR
from flight.kernel.other_planner import answering
from flight.kernel.plans import (
    STATUSES,
    Chief,
    Choice,
    LowerBound,
    Plan,
    Planner,
    Records,
    Request,
    Status,
    Timing,
)
from flight.kernel.shape import Shape
from flight.vectors import Array, Vector, as_vector


class Guide(ABC):
    """A planner that can answer a whole call of `ut_guide`."""

    @abstractmethod
    def guide(self, call: Call) -> Answer | None:
        """None leaves the call to the app's own kernel, which then asks this planner for plans."""


class SilentPlanner:
    """Stands in for a planner that has failed."""

    def plan(self, request: Request) -> Plan:
        return Plan.failed(Status.NO_ANSWER)

    def choose(self, request: Request, timing: Timing) -> Choice:
        return Choice(Status.NO_ANSWER)


def _copied(records: Records) -> Records:
    """NumPy copies records field by field, which takes as long as a replan."""
    return np.frombuffer(bytearray(records.tobytes()), records.dtype)


@cache
def _open(path: Path) -> tuple[Any, threading.RLock]:
    """A library has one OSQP workspace however often it is opened, so it has one lock."""
    return ffi.dlopen(str(path)), threading.RLock()


class Kernel:
    def __init__(self, path: Path, shape: Shape) -> None:
        self.path, self.shape = path, shape
        self._library, self._lock = _open(path.resolve())
        self._workspace = np.empty(shape.workspace_doubles)
        self._guide_workspace = np.empty(shape.guide_workspace_doubles)
        self._guidance = guidance = np.zeros(1, layout.guidance_of(shape.capacity))
        self._memory = Memory(
            guidance["plan"],
            guidance["search"],
            guidance["slots"][0].view(np.float64).reshape(-1, 3),
            guidance["burns"][0],
            guidance["thrusts"][0].view(np.float64).reshape(-1, 3),
        )

    def guide(self, call: Call, planner: Planner | None = None) -> Answer:
        """With another planner, its own work is not counted."""
        if isinstance(planner, Guide) and (answer := planner.guide(call)):
            return answer
        report, own, capacity = np.zeros(1, layout.REPORT), self._memory, self.shape.capacity
        untold = isinstance(planner, Kernel) and (call.has_rules or call.has_others)
        other = None if planner is self or untold else planner
        with self._lock, answering(self._library, other, capacity) if other else nullcontext():
            for theirs, ours in zip(call.memory, own, strict=True):
                given = np.ascontiguousarray(theirs, ours.dtype)
                ffi.memmove(ours, given, min(given.nbytes, ours.nbytes))  # type: ignore[arg-type]
            own.thrusts[len(call.memory.thrusts) :] = 0.0
            own.plan["slot_count"] = min(len(call.memory.slots), capacity)
            own.plan["burn_count"] = min(len(call.memory.burns), capacity)
            inputs = *call[:5], call.neighbours, call.known_burns, call.conjunctions
            self._library.ut_guide(
                *pointers(*inputs, self._guidance, report, self._guide_workspace)
            )
            slots, burns = own.plan.item()[:2]
            search, thrusts = NO_SEARCH, NO_THRUSTS
            if not report["finished"][0]:
                search = _copied(own.search)
                thrusts = own.thrusts[: search["starts"]["slot_count"][0]].copy()
            left = own.slots[:slots].copy(), _copied(own.burns[:burns])
            return Answer(Memory(_copied(own.plan), search, *left, thrusts), report)

    def plan(self, request: Request) -> Plan:
        if request.far:
            reference = Reference(request)
            return reference.restored(self.plan(reference.request))
        call, result, burns = self._prepare(request)
        with self._lock:
            call()
        return Plan.from_records(result, burns)

    def bare_call(self, request: Request) -> Callable[[], object]:
        """`ut_plan_burns` with its arguments already converted, for timing. It takes no lock."""
        return self._prepare(request)[0]

    def _prepare(self, request: Request) -> tuple[Callable[[], object], Records, Records]:
        result = np.zeros(1, layout.RESULT)
        burns = np.zeros(len(request.slots), layout.BURN)
        arrays = *self._records(request), request.guesses(), result, burns, self._workspace
        return partial(self._library.ut_plan_burns, *pointers(*arrays)), result, burns

    def _records(self, request: Request) -> tuple[Records, Records]:
        request.require_of(self.shape)
        if request.chief_burns:
            raise InputError("only the guidance of a flight app plans for chief_burns")
        return request.plan_request(), request.thrust_slots()

    def choose(self, request: Request, timing: Timing) -> Choice:
        """Slots within the request's own, which are the thrust intervals."""
        choice, capacity = np.zeros(1, layout.CHOICE), self.shape.capacity
        slots, burns = np.zeros(capacity, layout.SLOT), np.zeros(capacity, layout.BURN)
        arrays = *self._records(near(request)), timing.record(), choice, slots, burns
        with self._lock:
            self._timing().ut_choose_slots(*pointers(*arrays, self._workspace))
        return Choice.from_records(choice, slots)

    def lower_bound(
        self, request: Request, rules: tuple[Records, Vector] | None = None
    ) -> LowerBound | None:
        """For any steering within the request's slots. None if none reaches the target. `rules`
        holds a `ut_pointing`, and the mean elements of the orbit that the request is about."""
        request = near(request)
        if request.chief_burns:
            moved_m = self._forced(request, [request.end_s])[0][0]
            aim_m = as_vector(np.subtract(request.target_m, moved_m))
            request = request.changed(target_m=aim_m, chief_burns=())
        bound, given = np.zeros(1, layout.BOUND), self._records(request)
        if rules is None:
            status = self._timing().ut_lower_bound(*pointers(*given, bound))
        elif self.shape.pointing:
            arrays = *given, rules[0], np.array(rules[1]), bound
            status = self._library.ut_lower_bound_with_rules(*pointers(*arrays))
        else:
            raise InputError(f"the kernel {self.shape.name} lacks pointing rules")
        if status:
            return None
        return LowerBound(float(bound["delta_v_m_s"][0]), tuple(bound["lambda"][0].tolist()))

    limit = lower_bound  # its released name

    def _timing(self) -> Any:
        if not self.shape.chosen_times:
            raise InputError(f"the kernel {self.shape.name} lacks chosen switching times")
        return self._library

    def check(self, request: Request, plan: Plan) -> bool:
        """Whether a plan from elsewhere keeps the request's limits and ends where it says."""
        if len(plan.burns) != len(request.slots):
            return False
        arrays = *self._records(request), plan.record(), plan.burns.copy()
        return STATUSES[self._library.ut_check_burns(*pointers(*arrays))] is Status.OK

    def predict(
        self, request: Request, burns: Records | None, times_s: ArrayLike
    ) -> tuple[Array, Array]:
        """Relative elements and RTN positions at ascending times, as `burns` are flown.
        Far from the chief, the position along the track follows the orbit's curve."""
        if request.far:
            reference = Reference(request)
            near_m, positions_m = self.predict(reference.request, burns, times_s)
            roe_m = reference.about_the_chief(near_m, times_s)
            if request.any_orbit:
                positions_m += SCALED_DOWN * self.predict(reference.scaled_down, None, times_s)[1]
            else:
                positions_m[:, :2] += (roe_m - near_m)[:, :2]
            return roe_m, positions_m
        burns = np.zeros(0, layout.BURN) if burns is None else burns
        times = np.ascontiguousarray(times_s, np.float64)
        samples = np.empty(len(times), layout.SAMPLE)
        record = request.plan_request()
        record["slot_count"] = len(burns)
        inputs = pointers(record, np.ascontiguousarray(burns, layout.BURN))
        if self._library.ut_predict_path(*inputs, len(times), *pointers(times, samples)):
            raise InputError("cannot predict: the state or a time is out of range")
        if request.chief_burns:
            moved_m, shifted_m = self._forced(request, times)
            return samples["roe_m"] + moved_m, samples["position_rtn_m"] + shifted_m
        return samples["roe_m"], samples["position_rtn_m"]

    def _forced(self, request: Request, times_s: ArrayLike) -> tuple[Array, Array]:
        """What the chief's burns alone do: as much as the deputy's opposite ones would."""
        unforced = {"drag_m_s2": 0.0, "radiation_m_s2": 0.0, "chief_burns": ()}
        at_rest = request.changed(roe_m=(0.0,) * 6, mass_kg=1.0, **unforced)
        roe_m, positions_m = self.predict(at_rest, layout.burns_of(request.chief_burns), times_s)
        return -roe_m, -positions_m

    def matrices(self, chief: Chief, start_s: float, end_s: float) -> tuple[Array, Array]:
        """Φ and Ψ of roe(end) = Φ roe(start) + Ψ accel_rtn."""
        phi, psi = np.empty((6, 6)), np.empty((6, 3))
        request = np.zeros(1, layout.REQUEST)
        request["chief"], request["ellipse"] = tuple(chief[:4]), tuple(chief[4:]) or 0.0
        about, *outputs = pointers(request, phi, psi)
        if self._library.ut_request_matrices(about, start_s, end_s, *outputs):
            raise InputError(f"cannot propagate from {start_s} s to {end_s} s about {chief}")
        return phi, psi


def load_kernel(shape: Shape) -> Kernel:
    """A kernel that ships with the package. `codegen.kernel_for` also builds any other."""
    path = SHIPPED_DIR / shape.library_name
    if not path.exists():
        raise InputError(f"no kernel {shape.name} is installed: use codegen.kernel_for to build it")
    return Kernel(path, shape)
