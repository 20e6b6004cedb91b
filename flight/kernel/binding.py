"""Calls a compiled kernel in this process."""

import threading
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from cffi import FFI
from numpy.typing import ArrayLike

from flight.errors import InputError
from flight.kernel import layout
from flight.kernel.messages import STATUSES, ChiefOrbit, Plan, Records, Request, Status
from flight.kernel.shape import SHIPPED_DIR, Shape
from flight.vectors import Array

_ffi = FFI()
_ffi.cdef("""
    int32_t ut_plan(void *, void *, void *, void *, void *);
    int32_t ut_check(void *, void *, void *, void *);
    int32_t ut_predict(void *, void *, int32_t, void *, void *);
    int32_t ut_matrices(void *, double, double, void *, void *);
""")


class Planner(Protocol):
    """Whatever answers a request: a kernel here, or one on another processor."""

    def plan(self, request: Request) -> Plan: ...


def _pointers(*arrays: Any) -> list[Any]:
    return [_ffi.from_buffer(array) for array in arrays]


@cache
def _open(path: Path) -> tuple[Any, threading.Lock]:
    """A library has one OSQP workspace however often it is opened, so it has one lock."""
    return _ffi.dlopen(str(path)), threading.Lock()


class Kernel:
    def __init__(self, path: Path, shape: Shape) -> None:
        self.path, self.shape = path, shape
        self._library, self._lock = _open(path.resolve())
        self._workspace = np.empty(shape.workspace_doubles)

    def plan(self, request: Request) -> Plan:
        call, result, burns = self._prepare(request)
        with self._lock:
            call()
        return Plan.from_records(result, burns)

    def bare_call(self, request: Request) -> Callable[[], object]:
        """`ut_plan` with its arguments already converted, for timing. It takes no lock."""
        return self._prepare(request)[0]

    def _prepare(self, request: Request) -> tuple[Callable[[], object], Records, Records]:
        result = np.zeros(1, layout.RESULT)
        burns = np.zeros(len(request.slots), layout.BURN)
        slots = request.slot_records(self.shape)
        arrays = request.record(), slots, result, burns, self._workspace
        return partial(self._library.ut_plan, *_pointers(*arrays)), result, burns

    def check(self, request: Request, plan: Plan) -> bool:
        """Whether a plan from elsewhere keeps the request's limits and ends where it says."""
        if len(plan.burns) != len(request.slots):
            return False
        slots = request.slot_records(self.shape)
        arrays = request.record(), slots, plan.record(), plan.burns.copy()
        return STATUSES[self._library.ut_check(*_pointers(*arrays))] is Status.OK

    def predict(
        self, request: Request, burns: Records | None, times_s: ArrayLike
    ) -> tuple[Array, Array]:
        """Relative elements and RTN positions at ascending times, as `burns` are flown."""
        burns = np.zeros(0, layout.BURN) if burns is None else burns
        times = np.ascontiguousarray(times_s, np.float64)
        samples = np.empty((len(times), 9))
        record = request.record()
        record["slot_count"] = len(burns)
        inputs = _pointers(record, np.ascontiguousarray(burns, layout.BURN))
        if self._library.ut_predict(*inputs, len(times), *_pointers(times, samples)):
            raise InputError("cannot predict: the state or a time is out of range")
        return samples[:, :6], samples[:, 6:]

    def matrices(self, chief: ChiefOrbit, start_s: float, end_s: float) -> tuple[Array, Array]:
        """Φ and Ψ of roe(end) = Φ roe(start) + Ψ accel_rtn."""
        phi, psi = np.empty((6, 6)), np.empty((6, 3))
        orbit, *outputs = _pointers(np.array(chief, np.float64), phi, psi)
        if self._library.ut_matrices(orbit, start_s, end_s, *outputs):
            raise InputError(f"cannot propagate from {start_s} s to {end_s} s about {chief}")
        return phi, psi


def load_kernel(shape: Shape) -> Kernel:
    """A kernel that ships with the package. `codegen.kernel_for` also builds any other."""
    path = SHIPPED_DIR / shape.library_name
    if not path.exists():
        raise InputError(f"no kernel {shape.name} is installed: use codegen.kernel_for to build it")
    return Kernel(path, shape)
